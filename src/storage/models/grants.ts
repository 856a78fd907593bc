/** The privileges on models, as Postgres privileges: EXECUTE on a schema's maker function, and SELECT on a model. */
import { builtIn } from '../../common/sql-text.js';
import type { Connection } from '../connection.js';
import { lockName } from '../locks.js';
import { roleList, roleNameSql } from '../table-grants.js';
import { type ModelLocation, type SchemaRights, TABLE_SUFFIX } from './catalog.js';
import {
  type Definer,
  DROPPER_FUNCTION,
  install,
  MAKER_FUNCTION,
  signature,
  withOutdatedDefiners,
} from './definers.js';

/** The roles other than its owner that may execute a function; null if there is no such function. */
async function granteesOf(connection: Connection, schema: string, name: Definer): Promise<string[] | null> {
  const rows = await connection.query(
    builtIn`SELECT ${roleNameSql('a.grantee')}, a.grantee <> p.proowner
       FROM pg_proc p LEFT JOIN aclexplode(COALESCE(p.proacl, acldefault('f', p.proowner))) a ON true
      WHERE p.oid = to_regprocedure($1)`,
    [signature(schema, name)],
  );
  return rows.length === 0 ? null : rows.filter(([, isOther]) => isOther === 't').map(([role]) => role as string);
}

async function installMaker(connection: Connection, schema: SchemaRights, name: Definer): Promise<void> {
  const isNew = (await granteesOf(connection, schema.name, name)) === null;
  await install(connection, schema, name);
  // A new function is open to PUBLIC, and to whomever default privileges name.
  const unwanted = isNew ? ((await granteesOf(connection, schema.name, name)) ?? []) : [];
  if (unwanted.length === 0) return;
  await connection.query(`REVOKE ALL ON FUNCTION ${signature(schema.name, name)} FROM ${roleList(unwanted)}`);
}

async function installAll(connection: Connection, schema: SchemaRights): Promise<void> {
  await installMaker(connection, schema, MAKER_FUNCTION);
  await install(connection, schema, DROPPER_FUNCTION);
  await connection.query(`GRANT EXECUTE ON FUNCTION ${signature(schema.name, DROPPER_FUNCTION)} TO PUBLIC`);
}

function lockFunctions(connection: Connection, schema: string): Promise<void> {
  return lockName(connection, signature(schema, MAKER_FUNCTION));
}

export async function grantCreate(
  connection: Connection,
  schema: SchemaRights,
  roles: readonly string[],
): Promise<void> {
  await lockFunctions(connection, schema.name);
  await installAll(connection, schema);
  await connection.query(`GRANT EXECUTE ON FUNCTION ${signature(schema.name, MAKER_FUNCTION)} TO ${roleList(roles)}`);
}

/** The last REVOKE takes the functions away too, once no model needs them. */
export async function revokeCreate(
  connection: Connection,
  schema: SchemaRights,
  roles: readonly string[],
): Promise<void> {
  const maker = signature(schema.name, MAKER_FUNCTION);
  await lockFunctions(connection, schema.name);
  if ((await withOutdatedDefiners(connection, [schema.name])).length > 0) await installAll(connection, schema);
  if ((await granteesOf(connection, schema.name, MAKER_FUNCTION)) === null) return;
  await connection.query(`REVOKE EXECUTE ON FUNCTION ${maker} FROM ${roleList(roles)}`);
  if ((await granteesOf(connection, schema.name, MAKER_FUNCTION))?.length !== 0) return;
  await connection.query(`DROP FUNCTION ${maker}`);
  const models = await connection.query(
    builtIn`SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE n.nspname = $1 AND c.relname ~ '${TABLE_SUFFIX}$' LIMIT 1`,
    [schema.name],
  );
  if (models.length === 0) await connection.query(`DROP FUNCTION ${signature(schema.name, DROPPER_FUNCTION)}`);
}

export async function grantUse(connection: Connection, model: ModelLocation, roles: readonly string[]): Promise<void> {
  await connection.query(`GRANT SELECT ON ${model.sql} TO ${roleList(roles)}`);
}

export async function revokeUse(connection: Connection, model: ModelLocation, roles: readonly string[]): Promise<void> {
  await connection.query(`REVOKE SELECT ON ${model.sql} FROM ${roleList(roles)}`);
}

export async function roleHasOnSchema(
  connection: Connection,
  role: string,
  schema: string,
  privilege: 'USAGE' | 'CREATE',
): Promise<boolean> {
  const [[has]] = await connection.query(builtIn`SELECT has_schema_privilege($1::name, $2, $3)`, [
    role,
    schema,
    privilege,
  ]);
  return has === 't';
}

export async function roleMayMake(connection: Connection, role: string, schema: string): Promise<boolean> {
  const sql = builtIn`SELECT has_function_privilege($1::name, to_regprocedure($2)::oid, 'EXECUTE')`;
  const [[has]] = await connection.query(sql, [role, signature(schema, MAKER_FUNCTION)]);
  return has === 't';
}

export async function roleMayUse(connection: Connection, role: string, model: ModelLocation): Promise<boolean> {
  const [[has]] = await connection.query(builtIn`SELECT has_table_privilege($1::name, $2, 'SELECT')`, [
    role,
    model.sql,
  ]);
  return has === 't';
}
