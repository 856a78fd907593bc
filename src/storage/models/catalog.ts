/** Finds model tables, and what the caller may do with them, in Postgres's catalogs. */
import { createHash } from 'node:crypto';
import { SqlError, SqlState } from '../../common/errors.js';
import { qualify } from '../../common/sql-text.js';
import type { Connection } from '../connection.js';

/** An unquoted name cannot hold "!", and the names that Postgres derives for indexes and types end otherwise. */
export const TABLE_SUFFIX = '!forecast';
const LONGEST_NAME_BYTES = 63;
const HASH_LENGTH = 12;

export const MAKER_FUNCTION = 'forecast!create';
export const DROPPER_FUNCTION = 'forecast!drop';

export interface ModelLocation {
  readonly name: string;
  readonly schema: string;
  readonly table: string;
  /** The table's quoted, qualified name. */
  readonly sql: string;
}

export interface FoundModel extends ModelLocation {
  /** False for a view, or a table with other columns or with expressions on it, that has a model's name. */
  readonly wellFormed: boolean;
  readonly isOwner: boolean;
  /** The owner, or the role that made it under GRANT CREATE FORECAST. */
  readonly mayManage: boolean;
}

export interface SchemaRights {
  readonly name: string;
  readonly mayUse: boolean;
  readonly mayCreateTables: boolean;
  readonly mayCreateModels: boolean;
  readonly isOwner: boolean;
  readonly owner: string;
}

export function tableNameOf(model: string): string {
  const fits = (name: string): boolean => Buffer.byteLength(name) <= LONGEST_NAME_BYTES;
  if (fits(model + TABLE_SUFFIX)) return model + TABLE_SUFFIX;
  const ending = `~${createHash('sha256').update(model).digest('hex').slice(0, HASH_LENGTH)}${TABLE_SUFFIX}`;
  const characters = [...model].slice(0, LONGEST_NAME_BYTES);
  while (!fits(characters.join('') + ending)) characters.pop();
  return characters.join('') + ending;
}

export function locationOf(schema: string, name: string): ModelLocation {
  const table = tableNameOf(name);
  return { name, schema, table, sql: qualify(schema, table) };
}

export function noSuchModel(name: string, offset?: number): SqlError {
  return new SqlError(SqlState.undefinedObject, `model "${name}" does not exist`, {
    hint: 'SHOW SNOWFLAKE.ML.FORECAST lists the models that you may use, with their schemas.',
    offset,
  });
}

/**
 * A condition on `c`, a row of pg_class. Reading anything but plain columns could run another role's code, and so could
 * planning the read: the planner evaluates the immutable functions in a table's checks, indexes and statistics.
 */
export const IS_WELL_FORMED = `(c.relkind = 'r' AND NOT c.relrowsecurity AND c.relchecks = 0 AND NOT EXISTS (
  SELECT FROM pg_catalog.pg_index i WHERE i.indrelid = c.oid AND (i.indexprs IS NOT NULL OR i.indpred IS NOT NULL)
) AND NOT EXISTS (SELECT FROM pg_catalog.pg_statistic_ext s WHERE s.stxrelid = c.oid) AND ARRAY(
  SELECT a.attname || ' ' || a.atttypid FROM pg_catalog.pg_attribute a
   WHERE a.attrelid = c.oid AND a.attnum BETWEEN 1 AND 3 ORDER BY a.attnum
) = '{ordinal 23,series 17,data 17}')`;

/** A null schema means the first on `search_path` that has the model. */
export async function findModel(
  connection: Connection,
  schema: string | null,
  name: string,
): Promise<FoundModel | null> {
  const schemas = schema === null ? 'pg_catalog.current_schemas(true)' : 'ARRAY[$2::name]';
  const rows = await connection.query(
    `SELECT n.nspname, ${IS_WELL_FORMED}, pg_catalog.pg_has_role(c.relowner, 'USAGE'),
            pg_catalog.has_table_privilege(c.oid, 'DELETE WITH GRANT OPTION')
       FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relname = $1::name AND pg_catalog.array_position(${schemas}, n.nspname) > 0
      ORDER BY pg_catalog.array_position(${schemas}, n.nspname) LIMIT 1`,
    [tableNameOf(name), schema],
  );
  if (rows.length === 0) return null;
  const [found, wellFormed, isOwner, mayManage] = rows[0];
  return {
    ...locationOf(found as string, name),
    wellFormed: wellFormed === 't',
    isOwner: isOwner === 't',
    mayManage: mayManage === 't',
  };
}

/** A null schema means the one that CREATE TABLE would use. */
export async function findSchema(connection: Connection, schema: string | null): Promise<SchemaRights> {
  const rows = await connection.query(
    `SELECT n.nspname, pg_catalog.has_schema_privilege(n.oid, 'USAGE'), pg_catalog.has_schema_privilege(n.oid, 'CREATE'),
            EXISTS (SELECT FROM pg_catalog.pg_proc p
                     WHERE p.pronamespace = n.oid AND p.proname = '${MAKER_FUNCTION}' AND p.prosecdef
                       AND pg_catalog.has_function_privilege(p.oid, 'EXECUTE')),
            pg_catalog.pg_has_role(n.nspowner, 'USAGE'), pg_catalog.pg_get_userbyid(n.nspowner)
       FROM pg_catalog.pg_namespace n WHERE n.nspname = coalesce($1::name, pg_catalog.current_schema())`,
    [schema],
  );
  if (rows.length === 0) {
    const message = schema === null ? 'no schema has been selected to create in' : `schema "${schema}" does not exist`;
    throw new SqlError(SqlState.invalidSchemaName, message);
  }
  const [name, mayUse, mayCreateTables, mayMake, isOwner, owner] = rows[0] as string[];
  return {
    name,
    mayUse: mayUse === 't',
    mayCreateTables: mayCreateTables === 't',
    mayCreateModels: mayCreateTables === 't' || mayMake === 't',
    isOwner: isOwner === 't',
    owner,
  };
}
