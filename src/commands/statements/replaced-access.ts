/** Who may use a table, before and after CREATE OR REPLACE TABLE. */
import { isDeepStrictEqual } from 'node:util';
import { builtIn } from '../../common/sql-text.js';
import { columnsOf, type DependentView } from '../../storage/dependent-views.js';
import { type Grant, giveGrants, grantsOn, rolesOf, takeGrants } from '../../storage/table-grants.js';
import type { Client } from '../client.js';
import { listOf } from './storage-warnings.js';

export interface Access {
  readonly grants: readonly Grant[];
  /** Those through which other roles' views read the table. */
  readonly neededByViews: readonly Grant[];
  readonly hadRowSecurity: boolean;
}

async function reaches(client: Client, { role }: Grant, owner: string): Promise<boolean> {
  if (role === 'public') return true;
  return (await client.query(builtIn`SELECT WHERE pg_has_role($1::name, $2::name, 'USAGE')`, [owner, role])).length > 0;
}

export async function readAccess(client: Client, table: string, views: readonly DependentView[]): Promise<Access> {
  const [grants, [[secured, owner, caller]], superusers] = await Promise.all([
    grantsOn(client, table),
    client.query(
      builtIn`SELECT relrowsecurity, pg_get_userbyid(relowner), current_user FROM pg_class WHERE oid = $1::regclass`,
      [table],
    ),
    client.query(builtIn`SELECT rolname FROM pg_roles WHERE rolsuper`),
  ]);
  // The new table is the caller's, so an owner who is someone else has rights to lose too.
  if (owner !== caller) grants.push({ role: owner as string, privilege: 'ALL', isGrantable: false, column: null });
  const needNone = [caller, ...superusers.flat()];
  const neededByViews: Grant[] = [];
  for (const viewOwner of new Set(views.map((view) => view.owner).filter((role) => !needNone.includes(role)))) {
    for (const grant of grants) if (await reaches(client, grant, viewOwner)) neededByViews.push(grant);
  }
  return { grants, neededByViews, hadRowSecurity: secured === 't' };
}

export async function carryAccess(
  client: Client,
  table: { readonly name: string; readonly sql: string },
  { grants, neededByViews, hadRowSecurity }: Access,
  copyGrants: boolean,
): Promise<void> {
  const [byDefault, columns] = await Promise.all([grantsOn(client, table.sql), columnsOf(client, table.sql)]);
  const fits = ({ column }: Grant): boolean => column === null || columns.some(({ name }) => name === column);
  const kept = (copyGrants ? grants : neededByViews).filter(fits);
  if (copyGrants) await takeGrants(client, table.sql, byDefault);
  await giveGrants(client, table.sql, kept);

  if (hadRowSecurity && kept.length > 0) {
    // The grants alone would show every row.
    await client.query(`ALTER TABLE ${table.sql} ENABLE ROW LEVEL SECURITY`);
    const message = `the new table "${table.name}" has row security but no policies, so other roles see no rows`;
    client.notify('WARNING', message, 'Create its policies again.');
  }
  const held = copyGrants ? kept : [...kept, ...byDefault];
  const lost = grants.filter((grant) => !held.some((other) => isDeepStrictEqual(grant, other)));
  if (lost.length === 0) return;
  const hint = copyGrants
    ? 'They were on columns that it no longer has.'
    : 'To keep them, write COPY GRANTS before AS, or after the columns.';
  client.notify('NOTICE', `${listOf('role', rolesOf(lost))} lost privileges on table "${table.name}"`, hint);
}
