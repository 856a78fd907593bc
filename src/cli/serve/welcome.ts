import type { Proxy as RunningProxy } from '../../proxy/server.js';
import { openClient } from '../database.js';
import type { EmbeddedDatabase } from '../embedded/embedded-database.js';
import { LOOPBACK, SUPERUSER } from '../embedded/postgres-process.js';
import type { ServeSettings } from '../settings/tables.js';
import { messageOf } from '../usage-error.js';
import { runSample } from './sample.js';

const ANY_ADDRESS = ['0.0.0.0', '::'];

function quoteForShell(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Prints the sample, if asked for, and how to connect to the embedded database. Never rejects. */
export async function welcome(
  settings: ServeSettings,
  database: EmbeddedDatabase,
  { address }: RunningProxy,
): Promise<void> {
  const host = ANY_ADDRESS.includes(address.host) ? LOOPBACK : address.host;
  const { port } = address;
  if (settings.sample) {
    // The listener is our own, and its certificate need not name this address.
    const ssl = settings['tls-required'] && { rejectUnauthorized: false };
    try {
      const client = await openClient({
        host,
        port,
        ssl,
        user: SUPERUSER,
        database: 'postgres',
        password: database.password,
      });
      console.log(`\n${await runSample(client).finally(() => client.end())}`);
    } catch (error) {
      console.log(`\nThe sample did not run: ${messageOf(error)}`);
    }
  }
  // The password stays in its file, because a service manager keeps this output as a log.
  console.log(`
The embedded database is in ${database.folder.path}. Connect with:

  PGPASSWORD="$(cat ${quoteForShell(database.folder.passwordFile)})" psql -h ${host} -p ${port} -U ${SUPERUSER} postgres

Press Ctrl-C to stop.`);
}
