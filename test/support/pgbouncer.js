import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../dist/cli/embedded/postgres-process.js';
import { temporaryFolder } from '../../dist/cli/embedded/temporary-folder.js';
import { PASSWORD, urlFor } from './postgres.js';
import { startProcess } from './processes.js';

const iniSection = (name, entries) => [`[${name}]`, ...Object.entries(entries).map((entry) => entry.join(' = '))];

/**
 * Runs Debian's PgBouncer in transaction mode, in front of the database `postgres` on a loopback port. `pools` maps
 * each database name that clients may ask for to its number of server connections.
 */
export async function startPgBouncer(serverPort, pools, settings = {}) {
  const folder = temporaryFolder();
  const port = await freePort();
  const [users, config] = ['users.txt', 'pgbouncer.ini'].map((name) => join(folder.path, name));
  const target = `host=127.0.0.1 port=${serverPort} dbname=postgres`;
  const databases = Object.entries(pools).map(([name, size]) => [name, `${target} pool_size=${size}`]);
  const lines = [
    ...iniSection('databases', Object.fromEntries(databases)),
    ...iniSection('pgbouncer', {
      listen_addr: '127.0.0.1',
      listen_port: port,
      unix_socket_dir: '',
      pool_mode: 'transaction',
      auth_type: 'scram-sha-256',
      auth_file: users,
      // PgBouncer refuses to run as root.
      ...(process.getuid() === 0 && { user: 'nobody' }),
      ...settings,
    }),
  ];
  writeFileSync(config, `${lines.join('\n')}\n`);
  writeFileSync(users, `"postgres" "${PASSWORD}"\n`);
  chmodSync(folder.path, 0o755);

  const running = startProcess('/usr/sbin/pgbouncer', [config]);
  await running.waitForOutput(/process up/);
  return {
    port,
    upstreamUrl: `postgres://127.0.0.1:${port}`,
    urlFor: (login) => urlFor(port, login),
    logs: running.logs,
    async stop() {
      await running.kill();
      folder.remove();
    },
  };
}
