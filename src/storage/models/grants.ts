/** The privileges on models, as Postgres privileges: EXECUTE on a schema's maker function, and SELECT on a model. */
import type { ModelClass } from '../../common/model-class.js';
import { builtIn } from '../../common/sql-text.js';
import type { Connection } from '../connection.js';
import { lockName } from '../locks.js';
import { roleList, roleNameSql } from '../table-grants.js';
import { type ModelLocation, type SchemaRights, TABLE_SUFFIX } from './catalog.js';
import {
  ALTER_FUNCTION,
  type Definer,
  DROPPER_FUNCTION,
  install,
  MAKER_FUNCTIONS,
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

const MAKERS = Object.values(MAKER_FUNCTIONS);
/** For a role's own models, which it can still drop once it may make no more. */
const OPEN_TO_ALL: readonly Definer[] = [DROPPER_FUNCTION, ALTER_FUNCTION];

async function installedMakers(connection: Connection, schema: string): Promise<Definer[]> {
  const grantees = await Promise.all(MAKERS.map((name) => granteesOf(connection, schema, name)));
  return MAKERS.filter((_, index) => grantees[index] !== null);
}

/** Brings all the schema's functions up to date, and adds this maker. */
async function installWith(connection: Connection, schema: SchemaRights, maker: Definer): Promise<void> {
  const makers = new Set([maker, ...(await installedMakers(connection, schema.name))]);
  for (const name of makers) await installMaker(connection, schema, name);
  for (const name of OPEN_TO_ALL) {
    await install(connection, schema, name);
    await connection.query(`GRANT EXECUTE ON FUNCTION ${signature(schema.name, name)} TO PUBLIC`);
  }
}

function lockFunctions(connection: Connection, schema: string): Promise<void> {
  return lockName(connection, signature(schema, DROPPER_FUNCTION));
}

export async function grantCreate(
  connection: Connection,
  schema: SchemaRights,
  modelClass: ModelClass,
  roles: readonly string[],
): Promise<void> {
  const maker = MAKER_FUNCTIONS[modelClass];
  await lockFunctions(connection, schema.name);
  await installWith(connection, schema, maker);
  await connection.query(`GRANT EXECUTE ON FUNCTION ${signature(schema.name, maker)} TO ${roleList(roles)}`);
}

async function holdsModels(connection: Connection, schema: string): Promise<boolean> {
  const models = await connection.query(
    builtIn`SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE n.nspname = $1 AND c.relname ~ '${TABLE_SUFFIX}$' LIMIT 1`,
    [schema],
  );
  return models.length > 0;
}

/** The last REVOKE takes the functions away too, once no model needs them. */
export async function revokeCreate(
  connection: Connection,
  schema: SchemaRights,
  modelClass: ModelClass,
  roles: readonly string[],
): Promise<void> {
  const maker = MAKER_FUNCTIONS[modelClass];
  await lockFunctions(connection, schema.name);
  if ((await withOutdatedDefiners(connection, [schema.name])).length > 0) await installWith(connection, schema, maker);
  if ((await granteesOf(connection, schema.name, maker)) === null) return;
  await connection.query(`REVOKE EXECUTE ON FUNCTION ${signature(schema.name, maker)} FROM ${roleList(roles)}`);
  if ((await granteesOf(connection, schema.name, maker))?.length !== 0) return;
  await connection.query(`DROP FUNCTION ${signature(schema.name, maker)}`);
  if ((await installedMakers(connection, schema.name)).length > 0 || (await holdsModels(connection, schema.name)))
    return;
  await connection.query(
    `DROP FUNCTION IF EXISTS ${OPEN_TO_ALL.map((name) => signature(schema.name, name)).join(', ')}`,
  );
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

export async function roleMayMake(
  connection: Connection,
  role: string,
  schema: string,
  modelClass: ModelClass,
): Promise<boolean> {
  const sql = builtIn`SELECT has_function_privilege($1::name, to_regprocedure($2)::oid, 'EXECUTE')`;
  const [[has]] = await connection.query(sql, [role, signature(schema, MAKER_FUNCTIONS[modelClass])]);
  return has === 't';
}

export async function roleMayUse(connection: Connection, role: string, model: ModelLocation): Promise<boolean> {
  const [[has]] = await connection.query(builtIn`SELECT has_table_privilege($1::name, $2, 'SELECT')`, [
    role,
    model.sql,
  ]);
  return has === 't';
}
