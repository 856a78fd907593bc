/**
 * The statements that make a model's table, with `%s` for its name. Every model has the same columns, so OR REPLACE
 * can swap the rows and leave the table: its grants stay, and each reader's snapshot holds one whole model.
 */
export const TABLE_DEFINITION: readonly string[] = [
  'CREATE TABLE %s (ordinal integer PRIMARY KEY, series pg_catalog.bytea, data pg_catalog.bytea NOT NULL)',
  // Models are dense already, and compressing them would take longer than training.
  'ALTER TABLE %s ALTER data SET STORAGE EXTERNAL',
  // A hash index takes keys of any length.
  'CREATE INDEX ON %s USING hash (series)',
  "COMMENT ON TABLE %s IS 'A pg-forecast model. Change it only through CREATE and DROP SNOWFLAKE.ML.FORECAST.'",
];

export const POLICY_NAME = 'forecast!granted';
/** For a table under row security: its grants alone then say who may use it. */
export const POLICY_DEFINITION = `CREATE POLICY "${POLICY_NAME}" ON %s USING (true)`;

export function withTable(statement: string, table: string): string {
  return statement.replace('%s', () => table);
}
