import type pg from 'pg';
import { messageOf } from '../../common/errors.js';
import type { Proxy as RunningProxy } from '../../proxy/server.js';
import { openClient } from '../database.js';
import type { EmbeddedDatabase } from '../embedded/embedded-database.js';
import { LOOPBACK, SUPERUSER } from '../embedded/postgres-process.js';
import type { ServeSettings } from '../settings/tables.js';
import { runSample } from './sample.js';

const ANY_ADDRESS = ['0.0.0.0', '::'];

function quoteForShell(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

async function sampleText(config: pg.ClientConfig): Promise<string> {
  try {
    const client = await openClient(config);
    return await runSample(client).finally(() => client.end());
  } catch (error) {
    return `The sample did not run: ${messageOf(error)}`;
  }
}

/** The sample, if asked for, and how to connect to the embedded database. Never rejects. */
export async function welcomeText(
  settings: ServeSettings,
  { folder, password }: EmbeddedDatabase,
  { address }: RunningProxy,
): Promise<string> {
  const host = ANY_ADDRESS.includes(address.host) ? LOOPBACK : address.host;
  const { port } = address;
  // The listener is our own, and its certificate need not name this address.
  const ssl = settings['tls-required'] && { rejectUnauthorized: false };
  const login = { host, port, ssl, user: SUPERUSER, password, database: 'postgres' };
  const sample = settings.sample ? `${await sampleText(login)}\n\n` : '';
  // The password stays in its file, because a service manager keeps this output as a log.
  return `${sample}The embedded database is in ${folder.path}. Connect with:

  PGPASSWORD="$(cat ${quoteForShell(folder.passwordFile)})" psql -h ${host} -p ${port} -U ${SUPERUSER} postgres

Press Ctrl-C to stop.`;
}
