import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { SqlError, SqlState } from '../../common/errors.js';
import { builtIn, qualify, quoteIdentifier } from '../../common/sql-text.js';
import { PostgresError } from '../../storage/connection.js';
import { columnsOf, type DependentView, describeView, detachView, viewsOver } from '../../storage/dependent-views.js';
import { lockName } from '../../storage/locks.js';
import { findSchema } from '../../storage/models/catalog.js';
import type { ReplaceTable, Sql } from '../../syntax/nodes.js';
import type { Client } from '../client.js';
import { type Completion, type Context, checkDatabase } from '../context.js';
import { renderQuery } from '../render.js';
import { carryAccess, readAccess } from './replaced-access.js';

/** The statement as a plain CREATE TABLE, of the table `name`. */
export function createTableSql({ head, table, rest }: ReplaceTable, name: string): Sql {
  return [...head, { kind: 'text', text: `${name} `, offset: table.offset, verbatim: false }, ...rest];
}

function brokenView(table: string, view: DependentView, detail: string): SqlError {
  const message = `cannot replace table "${table}" because ${describeView(view)} depends on it`;
  const hint = 'Keep the columns that it uses, with their types, or drop it first.';
  return new SqlError(SqlState.dependentObjectsStillExist, message, { detail, hint });
}

/** Runs `swap`, which drops the table and puts another in its place, with the views over it out of the way. */
async function withViewsDetached<T>(
  table: string,
  views: readonly DependentView[],
  client: Client,
  swap: () => Promise<T>,
): Promise<T> {
  const fixed = views.find((view) => !view.mayRedefine);
  if (fixed)
    throw brokenView(
      table,
      fixed,
      'You cannot redefine it, so the new table must come from a query with the same columns.',
    );
  const restorers: (() => Promise<unknown>)[] = [];
  for (const view of views) restorers.push(await detachView(client, view));
  const result = await swap();
  for (const [index, view] of views.entries()) {
    await restorers[index]().catch((error: unknown) => {
      // Class 42 holds the missing columns and operators, and the changed types.
      if (!(error instanceof PostgresError && error.code?.startsWith('42'))) throw error;
      throw brokenView(table, view, `Over the new table: ${error.message}.`);
    });
  }
  return result;
}

/** Keeps the table, and moves the new rows into it. False if they have other columns. */
async function refill(target: string, scratch: string, client: Client): Promise<boolean> {
  const [old, wanted] = await Promise.all([columnsOf(client, target), columnsOf(client, scratch)]);
  if (!isDeepStrictEqual(old, wanted)) return false;
  await client.query(`TRUNCATE ONLY ${target}`);
  await client.query(`INSERT INTO ${target} OVERRIDING SYSTEM VALUE SELECT * FROM ${scratch}`);
  await client.query(`DROP TABLE ${scratch}`);
  return true;
}

/** The client's transaction makes the swap atomic. The DROP never cascades. */
export async function replaceTable(statement: ReplaceTable, context: Context): Promise<Completion> {
  const { client } = context;
  const { name, database, offset } = statement.table;
  checkDatabase(database, context, offset);
  // Only a table in the schema that CREATE will use is replaced, never one further along search_path.
  const schema = statement.table.schema ?? (statement.temporary ? 'pg_temp' : (await findSchema(client, null)).name);
  const target = qualify(schema, name);
  const create = async (table: string): Promise<Completion> => {
    const { sql, parameters } = await renderQuery(createTableSql(statement, table), context);
    return { tag: await client.run(sql, parameters) };
  };

  if (schema !== 'pg_temp') await lockName(client, target);
  // A scan of the catalog, unlike to_regclass, sees what was committed while we waited for the lock.
  const [existing] = await client.query(
    builtIn`SELECT c.oid, c.relkind = 'r' AND pg_get_userbyid(c.relowner) = current_user,
            pg_has_role(c.relowner, 'USAGE') OR pg_has_role(n.nspowner, 'USAGE')
       FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relname = $2::name AND (n.nspname = $1::name OR ($1 = 'pg_temp' AND n.oid = pg_my_temp_schema()))`,
    [schema, name],
  );
  if (existing === undefined) return create(target);
  const [oid, isOwnTable, mayDrop] = existing as string[];
  if (mayDrop !== 't') throw new SqlError(SqlState.insufficientPrivilege, `must be owner of table "${name}"`);

  // The query may read the table that it replaces.
  const scratch = qualify(schema, `pg_forecast_${randomBytes(8).toString('hex')}`);
  const filled = statement.fromQuery ? await create(scratch) : null;
  const views = await viewsOver(client, oid);
  const fixed = views.find((view) => !view.mayRedefine);
  // Only into the caller's own table, since its triggers and checks run.
  if (filled && fixed && isOwnTable === 't' && (await refill(target, scratch, client))) {
    const message = `table "${name}" was emptied and filled again, because you cannot redefine ${describeView(fixed)}`;
    client.notify('NOTICE', message, 'It keeps its grants, indexes, constraints and triggers.');
    return filled;
  }

  const access = await readAccess(client, target, views);
  const completion = await withViewsDetached(name, views, client, async () => {
    await client.query(`DROP TABLE ${target}`);
    if (filled === null) return create(target);
    await client.query(`ALTER TABLE ${scratch} RENAME TO ${quoteIdentifier(name)}`);
    return filled;
  });
  await carryAccess(client, { name, sql: target }, access, statement.copyGrants);
  return completion;
}
