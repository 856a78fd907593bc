/** What a database does to every new table, ours included: default privileges, row security and publications. */
import { builtIn } from '../../common/sql-text.js';
import type { Connection } from '../connection.js';
import { type Grant, grantsOn, roleNameSql, rolesOf, takeGrants } from '../table-grants.js';
import { TABLE_SUFFIX } from './catalog.js';
import { LACKS_OUR_POLICY } from './table-checks.js';
import { POLICY_DEFINITION, withTable } from './table-definition.js';

async function names(connection: Connection, sql: string, parameters: readonly string[]): Promise<string[]> {
  return (await connection.query(sql, parameters)).map(([name]) => name as string);
}

/** Those who made a model under GRANT CREATE FORECAST. */
export function makersOf(grants: readonly Grant[]): string[] {
  return rolesOf(grants.filter(({ privilege, isGrantable }) => privilege === 'DELETE' && isGrantable));
}

/** Under row security, lets the table's grants decide who may use it. True if they did not before. */
export async function admitGrantees(connection: Connection, table: string): Promise<boolean> {
  const sql = builtIn`SELECT FROM pg_class c WHERE c.oid = $1::regclass AND ${LACKS_OUR_POLICY}`;
  if ((await connection.query(sql, [table])).length === 0) return false;
  await connection.query(withTable(POLICY_DEFINITION, table));
  return true;
}

/** Takes back what default privileges gave on a new table: at most SELECT stays, and not where row security denies it. */
export async function closeNewTable(connection: Connection, table: string, keepReaders: boolean): Promise<void> {
  const isSecured = await admitGrantees(connection, table);
  const grants = await grantsOn(connection, table);
  const mayStay = ({ privilege }: Grant): boolean => privilege === 'SELECT' && keepReaders && !isSecured;
  await takeGrants(
    connection,
    table,
    grants.filter((grant) => !mayStay(grant)),
  );
}

/** Release 1 and a restore leave default privileges on a model. Gives the roles that could write to it. */
export async function takeStrayWrites(connection: Connection, table: string): Promise<string[]> {
  const grants = await grantsOn(connection, table);
  const makers = makersOf(grants);
  const stray = grants.filter(({ role, privilege }) => privilege !== 'SELECT' && !makers.includes(role));
  await takeGrants(connection, table, stray);
  return rolesOf(stray);
}

/** The roles that can read the table, and that its owner's default privileges name. */
export function defaultReaders(connection: Connection, table: string): Promise<string[]> {
  return names(
    connection,
    builtIn`SELECT DISTINCT ${roleNameSql('held.grantee')}
       FROM pg_class c, aclexplode(c.relacl) AS held, pg_default_acl d, aclexplode(d.defaclacl) AS given
      WHERE c.oid = $1::regclass AND NOT ${LACKS_OUR_POLICY} AND d.defaclrole = c.relowner AND d.defaclobjtype = 'r'
        AND (d.defaclnamespace = 0 OR d.defaclnamespace = c.relnamespace) AND held.grantee <> c.relowner
        AND held.grantee = given.grantee AND held.privilege_type = 'SELECT' AND given.privilege_type = 'SELECT'
      ORDER BY 1`,
    [table],
  );
}

/** The tables under row security that this transaction has read. Its locks show them, behind views and functions too. */
export function securedTablesRead(connection: Connection): Promise<string[]> {
  return names(
    connection,
    builtIn`SELECT c.relname FROM pg_locks l JOIN pg_class c ON c.oid = l.relation
      WHERE l.pid = pg_backend_pid() AND l.mode = 'AccessShareLock' AND c.relrowsecurity AND c.relname !~ '${TABLE_SUFFIX}'
      ORDER BY 1`,
    [],
  );
}

export function publicationsOf(connection: Connection, schema: string, table: string): Promise<string[]> {
  return names(
    connection,
    builtIn`SELECT pubname FROM pg_publication_tables WHERE schemaname = $1 AND tablename = $2 ORDER BY 1`,
    [schema, table],
  );
}
