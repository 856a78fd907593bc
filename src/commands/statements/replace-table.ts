import { randomBytes } from 'node:crypto';
import { qualify, quoteIdentifier } from '../../common/sql-text.js';
import { findSchema } from '../../storage/models/catalog.js';
import { lockName } from '../../storage/models/writer.js';
import type { ReplaceTable, Sql } from '../../syntax/nodes.js';
import { type Completion, type Context, checkDatabase } from '../context.js';
import { renderQuery } from '../render.js';

/** The statement as a plain CREATE TABLE, of the table `name`. */
export function createTableSql({ head, table, rest }: ReplaceTable, name: string): Sql {
  return [...head, { kind: 'text', text: `${name} `, offset: table.offset, verbatim: false }, ...rest];
}

/** The client's transaction makes the swap atomic. The DROP never cascades. */
export async function replaceTable(statement: ReplaceTable, context: Context): Promise<Completion> {
  const { client } = context;
  const { table } = statement;
  checkDatabase(table.database, context, table.offset);
  // Only a table in the schema that CREATE will use is replaced, never one further along search_path.
  const schema = table.schema ?? (statement.temporary ? 'pg_temp' : (await findSchema(client, null)).name);
  const target = qualify(schema, table.name);
  const create = async (name: string): Promise<Completion> => {
    const { sql, parameters } = await renderQuery(createTableSql(statement, name), context);
    return { tag: await client.run(sql, parameters) };
  };

  if (schema !== 'pg_temp') await lockName(client, target);
  // A scan of the catalog, unlike to_regclass, sees what was committed while we waited for the lock.
  const existing = await client.query(
    `SELECT FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relname = $2::name AND (n.nspname = $1::name OR ($1 = 'pg_temp' AND n.oid = pg_catalog.pg_my_temp_schema()))`,
    [schema, table.name],
  );
  if (existing.length === 0) return create(target);
  if (!statement.fromQuery) {
    await client.query(`DROP TABLE ${target}`);
    return create(target);
  }
  // The query may read the table that it replaces.
  const scratch = qualify(schema, `pg_forecast_${randomBytes(8).toString('hex')}`);
  const completion = await create(scratch);
  await client.query(`DROP TABLE ${target}`);
  await client.query(`ALTER TABLE ${scratch} RENAME TO ${quoteIdentifier(table.name)}`);
  return completion;
}
