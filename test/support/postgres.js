import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, cpSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { giveToServer } from '../../dist/cli/embedded/account.js';
import { embeddedBinaries } from '../../dist/cli/embedded/binaries.js';
import {
  initCluster,
  LOOPBACK,
  SUPERUSER,
  setPassword,
  startCluster,
} from '../../dist/cli/embedded/postgres-process.js';
import { temporaryFolder } from '../../dist/cli/embedded/temporary-folder.js';

import { waitFor } from './wait-for.js';

export const PASSWORD = 'test-password';

const TEMPLATES = fileURLToPath(new URL('../../node_modules/.cache/pg-forecast', import.meta.url));
const TRUST_ALL = [`host all all ${LOOPBACK}/32 trust`, `host replication all ${LOOPBACK}/32 trust`];
const FAST_SETTINGS = { fsync: 'off', shared_buffers: '32MB', autovacuum: 'off', timezone: 'UTC', jit: 'off' };

/** A connected node-postgres client. A lost connection fails its queries, not the test process. */
export async function connect(url, options = {}) {
  const client = new pg.Client({ connectionString: url, ...options });
  client.on('error', () => {});
  await client.connect();
  return client;
}

/** Runs SQL on a connection of its own, and gives the rows of the last statement. */
export async function queryOnce(url, sql, values) {
  const client = await connect(url);
  try {
    return [await client.query(sql, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

export function urlFor(port, { user = SUPERUSER, password = PASSWORD, database = 'postgres' } = {}) {
  const [name, secret, path] = [user, password, database].map(encodeURIComponent);
  return `postgres://${name}:${secret}@${LOOPBACK}:${port}/${path}`;
}

/** Copying a cluster is several times as fast as initdb, so one is kept per server version. */
async function fillFromTemplate(cluster) {
  const version = execFileSync(join(cluster.binFolder, 'postgres'), ['--version']);
  const template = join(TEMPLATES, createHash('sha256').update(version).digest('hex').slice(0, 16));
  if (existsSync(template)) return cpSync(template, cluster.dataFolder, { recursive: true });

  await initCluster(cluster, ['--no-sync', '--wal-segsize=1']);
  await setPassword(cluster, PASSWORD);
  mkdirSync(TEMPLATES, { recursive: true });
  const draft = temporaryFolder(TEMPLATES);
  cpSync(cluster.dataFolder, draft.path, { recursive: true });
  try {
    renameSync(draft.path, template);
  } catch {
    // Another test file got there first.
  }
  draft.remove();
}

function configure(dataFolder, { hba = TRUST_ALL, settings = {}, ssl }) {
  writeFileSync(join(dataFolder, 'pg_hba.conf'), `${[hba].flat().join('\n')}\n`);
  if (ssl) {
    writeFileSync(join(dataFolder, 'server.crt'), ssl.cert);
    writeFileSync(join(dataFolder, 'server.key'), ssl.key, { mode: 0o600 });
  }
  const all = { ...FAST_SETTINGS, ...(ssl && { ssl: 'on' }), ...settings };
  const lines = Object.entries(all).map(([name, value]) => `${name} = '${String(value).replaceAll("'", "''")}'\n`);
  appendFileSync(join(dataFolder, 'postgresql.conf'), lines.join(''));
}

async function fillFromPrimary(primary, { dataFolder }) {
  const client = await connect(primary.url);
  try {
    await client.query("SELECT pg_backup_start('standby', true)");
    const filter = (path) => basename(path) !== 'postmaster.pid' && basename(dirname(path)) !== 'pg_wal';
    cpSync(primary.dataFolder, dataFolder, { recursive: true, filter });
    const { rows } = await client.query('SELECT labelfile FROM pg_backup_stop(false)');
    writeFileSync(join(dataFolder, 'backup_label'), rows[0].labelfile);
    writeFileSync(join(dataFolder, 'standby.signal'), '');
  } finally {
    await client.end();
  }
}

async function startServer(options, fill) {
  const bin = options.bin ?? process.env.PG_FORECAST_TEST_PG_BIN;
  const binaries = bin ? { folder: bin, release() {} } : embeddedBinaries();
  const folder = temporaryFolder();
  const cluster = { binFolder: binaries.folder, dataFolder: folder.path };
  await fill(cluster);
  configure(folder.path, options);
  giveToServer(folder.path);

  let running = await startCluster(cluster);
  const { port } = running;
  const standbys = [];
  const server = {
    host: LOOPBACK,
    port,
    url: urlFor(port),
    /** For `--upstream`: no user, password or database. */
    upstreamUrl: `postgres://${LOOPBACK}:${port}`,
    dataFolder: folder.path,
    majorVersion: Number(readFileSync(join(folder.path, 'PG_VERSION'), 'utf8')),
    urlFor: (login) => urlFor(port, login),
    connect: (login) => connect(urlFor(port, login)),
    query: (sql, values) => queryOnce(server.url, sql, values),
    logs: () => running.output(),
    /** Takes the server down and keeps its data and port. SIGQUIT does it as a crash would. */
    halt: (signal) => running.stop(signal),
    async restart() {
      await running.stop();
      running = await startCluster(cluster, port);
    },
    /** A hot standby, whose `caughtUp()` waits until it has replayed all that the primary has written. */
    async startStandby() {
      const settings = { primary_conninfo: server.url, ...options.settings };
      const standby = await startServer({ ...options, settings }, (copy) => fillFromPrimary(server, copy));
      standbys.push(standby);
      standby.caughtUp = async () => {
        const [{ lsn }] = await server.query('SELECT pg_current_wal_lsn() AS lsn');
        const replayed = 'SELECT pg_last_wal_replay_lsn() >= $1 AS done';
        await waitFor(async () => (await standby.query(replayed, [lsn]))[0].done, 'the standby to catch up');
      };
      await waitFor(() => standby.query('SELECT 1').catch(() => false), 'the standby to take connections');
      return standby;
    },
    /** Stops the server and its standbys for good, and removes their data. */
    async stop() {
      await Promise.all(standbys.map((standby) => standby.stop()));
      await running.stop('SIGQUIT');
      folder.remove();
      binaries.release();
    },
  };
  return server;
}

/**
 * A throwaway Postgres on a free loopback port. Options:
 * - `hba`: the lines of pg_hba.conf (default: trust)
 * - `settings`: for postgresql.conf
 * - `ssl`: `{ cert, key }` as PEM text
 * - `bin`: a folder of Postgres binaries (default: PG_FORECAST_TEST_PG_BIN, or else the embedded ones)
 */
export function startPostgres(options = {}) {
  // With segments this small, a standby needs the primary to keep some.
  return startServer({ ...options, settings: { wal_keep_size: '64MB', ...options.settings } }, fillFromTemplate);
}
