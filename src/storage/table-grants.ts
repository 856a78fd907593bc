/** Reads, gives and takes the privileges on a table. Every name here comes from the catalog. */
import { builtIn, quoteIdentifier } from '../common/sql-text.js';
import type { Connection } from './connection.js';

export interface Grant {
  /** `public` means everyone. */
  readonly role: string;
  readonly privilege: string;
  readonly isGrantable: boolean;
  /** Null for the whole table. */
  readonly column: string | null;
}

export function roleList(roles: readonly string[]): string {
  return roles.map((role) => (role === 'public' ? 'PUBLIC' : quoteIdentifier(role))).join(', ');
}

export function roleNameSql(oid: string): string {
  return builtIn`CASE WHEN ${oid} = 0 THEN 'public' ELSE pg_get_userbyid(${oid}) END`;
}

export function rolesOf(grants: readonly Grant[]): string[] {
  return [...new Set(grants.map(({ role }) => role))].sort();
}

/** Those of every role but the table's owner. */
export async function grantsOn(connection: Connection, table: string): Promise<Grant[]> {
  const rows = await connection.query(
    builtIn`SELECT ${roleNameSql('g.grantee')}, g.privilege_type, g.is_grantable, lists.attname
       FROM pg_class c,
            LATERAL (SELECT NULL::name AS attname, c.relacl AS acl UNION ALL
                     SELECT attname, attacl FROM pg_attribute WHERE attrelid = c.oid AND NOT attisdropped) AS lists,
            aclexplode(lists.acl) AS g
      WHERE c.oid = $1::regclass AND g.grantee <> c.relowner`,
    [table],
  );
  return rows.map(([role, privilege, grantable, column]) => ({
    role: role as string,
    privilege: privilege as string,
    isGrantable: grantable === 't',
    column,
  }));
}

function privilegeSql({ privilege, column }: Grant): string {
  return column === null ? privilege : `${privilege} (${quoteIdentifier(column)})`;
}

export async function giveGrants(connection: Connection, table: string, grants: readonly Grant[]): Promise<void> {
  const give = (grant: Grant): string =>
    `GRANT ${privilegeSql(grant)} ON ${table} TO ${roleList([grant.role])}${grant.isGrantable ? ' WITH GRANT OPTION' : ''}`;
  await Promise.all(grants.map((grant) => connection.query(give(grant))));
}

export async function takeGrants(connection: Connection, table: string, grants: readonly Grant[]): Promise<void> {
  const take = (grant: Grant): string =>
    `REVOKE ${privilegeSql(grant)} ON ${table} FROM ${roleList([grant.role])} CASCADE`;
  await Promise.all(grants.map((grant) => connection.query(take(grant))));
}
