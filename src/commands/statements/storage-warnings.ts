/** What the owner of a model should know of the database round it. */
import type { ModelClass } from '../../common/model-class.js';
import { quoteIdentifier } from '../../common/sql-text.js';
import type { ModelLocation } from '../../storage/models/catalog.js';
import { reinstallHint, withOutdatedDefiners } from '../../storage/models/definers.js';
import { defaultReaders, publicationsOf, securedTablesRead } from '../../storage/models/exposure.js';
import { roleList } from '../../storage/table-grants.js';
import type { Client } from '../client.js';

export function listOf(noun: string, names: readonly string[]): string {
  return `${noun}${names.length === 1 ? '' : 's'} ${names.map((name) => `"${name}"`).join(', ')}`;
}

export async function warnOfOutdatedFunctions(client: Client, schemas: readonly string[]): Promise<void> {
  for (const schema of await withOutdatedDefiners(client, schemas)) {
    const message = `schema "${schema}" has outdated pg-forecast functions, through which one role can get another's model dropped`;
    client.notify('WARNING', message, reinstallHint(schema));
  }
}

export async function warnOfPublications(client: Client, schema: string, table: string): Promise<void> {
  const publications = await publicationsOf(client, schema, table);
  if (publications.length === 0) return;
  client.notify(
    'WARNING',
    `the new table "${table}" is in ${listOf('publication', publications)}: a subscriber that lacks it stops replicating`,
    'Create the table on each subscriber, as docs/deployment.md shows.',
  );
}

export async function warnOfSecuredInput(client: Client, model: ModelLocation, modelClass: ModelClass): Promise<void> {
  const readers = await defaultReaders(client, model.sql);
  const tables = readers.length > 0 ? await securedTablesRead(client) : [];
  if (tables.length === 0) return;
  const name = `${quoteIdentifier(model.schema)}.${quoteIdentifier(model.name)}`;
  client.notify(
    'WARNING',
    `default privileges let ${listOf('role', readers)} read model "${model.name}", which holds values from ${listOf('table', tables)}, under row security`,
    `Row security does not carry over to a model. REVOKE ${modelClass} ROLE ${name}!USER FROM ${roleList(readers)}.`,
  );
}
