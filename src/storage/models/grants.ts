/** The privileges on models, as Postgres privileges: EXECUTE on a schema's maker function, and SELECT on a model. */
import { readFile } from 'node:fs/promises';
import { qualify, quoteIdentifier, quoteLiteral } from '../../common/sql-text.js';
import type { Connection } from '../connection.js';
import { DROPPER_FUNCTION, MAKER_FUNCTION, type ModelLocation, type SchemaRights, TABLE_SUFFIX } from './catalog.js';
import { TABLE_DEFINITION } from './table-definition.js';
import { lockName } from './writer.js';

const SQL_FOLDER = new URL('../../../sql/', import.meta.url);

function signature(schema: string, name: string): string {
  return `${qualify(schema, name)}(text, text)`;
}

function roleList(roles: readonly string[]): string {
  return roles.map((role) => (role === 'public' ? 'PUBLIC' : quoteIdentifier(role))).join(', ');
}

/** The roles other than its owner that may execute a function; null if there is no such function. */
async function granteesOf(connection: Connection, functionSignature: string): Promise<string[] | null> {
  const rows = await connection.query(
    `SELECT CASE a.grantee WHEN 0 THEN 'public' ELSE pg_catalog.pg_get_userbyid(a.grantee) END, a.grantee <> p.proowner
       FROM pg_catalog.pg_proc p
       LEFT JOIN pg_catalog.aclexplode(coalesce(p.proacl, pg_catalog.acldefault('f', p.proowner))) a ON true
      WHERE p.oid = pg_catalog.to_regprocedure($1)`,
    [functionSignature],
  );
  return rows.length === 0 ? null : rows.filter(([, isOther]) => isOther === 't').map(([role]) => role as string);
}

async function installFunction(
  connection: Connection,
  schema: SchemaRights,
  name: string,
  file: string,
): Promise<void> {
  const definition = `ARRAY[${TABLE_DEFINITION.map((statement) => quoteLiteral(statement))}]`;
  const body = (await readFile(new URL(file, SQL_FOLDER), 'utf8')).replace(':table_definition', () => definition);
  await connection.query(
    `CREATE OR REPLACE FUNCTION ${qualify(schema.name, name)}(schema_name text, table_name text) RETURNS void
     LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS ${quoteLiteral(body)}`,
  );
  // So that it never runs with a superuser's rights, just because one gave the grant.
  await connection.query(`ALTER FUNCTION ${signature(schema.name, name)} OWNER TO ${quoteIdentifier(schema.owner)}`);
}

export async function grantCreate(
  connection: Connection,
  schema: SchemaRights,
  roles: readonly string[],
): Promise<void> {
  const maker = signature(schema.name, MAKER_FUNCTION);
  await lockName(connection, maker);
  const isNew = (await granteesOf(connection, maker)) === null;
  await installFunction(connection, schema, MAKER_FUNCTION, 'create-model.sql');
  await installFunction(connection, schema, DROPPER_FUNCTION, 'drop-model.sql');
  // A new function is open to PUBLIC, and to whomever default privileges name.
  const unwanted = isNew ? ((await granteesOf(connection, maker)) ?? []) : [];
  if (unwanted.length > 0) await connection.query(`REVOKE ALL ON FUNCTION ${maker} FROM ${roleList(unwanted)}`);
  await connection.query(`GRANT EXECUTE ON FUNCTION ${signature(schema.name, DROPPER_FUNCTION)} TO PUBLIC`);
  await connection.query(`GRANT EXECUTE ON FUNCTION ${maker} TO ${roleList(roles)}`);
}

/** The last REVOKE takes the functions away too, once no model needs them. */
export async function revokeCreate(connection: Connection, schema: string, roles: readonly string[]): Promise<void> {
  const maker = signature(schema, MAKER_FUNCTION);
  await lockName(connection, maker);
  if ((await granteesOf(connection, maker)) === null) return;
  await connection.query(`REVOKE EXECUTE ON FUNCTION ${maker} FROM ${roleList(roles)}`);
  if ((await granteesOf(connection, maker))?.length !== 0) return;
  await connection.query(`DROP FUNCTION ${maker}`);
  const models = await connection.query(
    `SELECT FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
      WHERE n.nspname = $1 AND c.relname LIKE '%${TABLE_SUFFIX}' LIMIT 1`,
    [schema],
  );
  if (models.length === 0) await connection.query(`DROP FUNCTION ${signature(schema, DROPPER_FUNCTION)}`);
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
  privilege: 'USAGE' | 'CREATE' | 'CREATE FORECAST',
): Promise<boolean> {
  const [[has]] =
    privilege === 'CREATE FORECAST'
      ? await connection.query(
          "SELECT pg_catalog.has_function_privilege($1::name, pg_catalog.to_regprocedure($2)::oid, 'EXECUTE')",
          [role, signature(schema, MAKER_FUNCTION)],
        )
      : await connection.query('SELECT pg_catalog.has_schema_privilege($1::name, $2, $3)', [role, schema, privilege]);
  return has === 't';
}

export async function roleMayUse(connection: Connection, role: string, model: ModelLocation): Promise<boolean> {
  const sql = "SELECT pg_catalog.has_table_privilege($1::name, $2, 'SELECT')";
  const [[has]] = await connection.query(sql, [role, model.sql]);
  return has === 't';
}
