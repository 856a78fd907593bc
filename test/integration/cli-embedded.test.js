import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { embeddedBinaries } from '../../dist/cli/embedded/binaries.js';
import { readPostmasterFile, startCluster } from '../../dist/cli/embedded/postgres-process.js';
import { signalProcess } from '../../dist/cli/embedded/reaper.js';
import { queryOnce, runCli, startCli, temporaryFolder, urlFor, waitFor } from '../support/index.js';

// The tests share one data folder, in order. Its parent is private, which is the hard case for root.
const home = temporaryFolder();
const dataFolder = join(home.path, '.pg-forecast');
const cluster = join(dataFolder, 'postgres');
const passwordFile = join(dataFolder, 'password');
const SERVE = ['serve', '--port', '0', '--threads', '1'];
const OPTIONS = { cwd: home.path, env: { LC_ALL: 'xx_XX.ISO-8859-1', PGPORT: 'nonsense' } };

after(() => home.remove());

async function start(t, flags = []) {
  const proxy = startCli([...SERVE, ...flags], OPTIONS);
  t.after(() => proxy.stop());
  const [, port] = await proxy.waitForOutput(/psql -h 127\.0\.0\.1 -p (\d+)/);
  const password = readFileSync(passwordFile, 'utf8').trim();
  const query = (sql) => queryOnce(urlFor(port, { password }), sql);
  return { ...proxy, port, password, query, server: readPostmasterFile(cluster) };
}

test('the first start makes a private database, forecasts the sample, and stops cleanly', async (t) => {
  const proxy = await start(t, ['--sample']);
  assert.equal(
    proxy.stdout().match(/^(airport|downtown|seaside) +\d{4}-\d\d-\d\d( +\d+\.\d){3}$/gm)?.length,
    9,
    proxy.stdout(),
  );
  assert.ok(!(proxy.stdout() + proxy.logs()).includes(proxy.password));
  assert.equal(statSync(passwordFile).mode & 0o777, 0o600);
  for (const port of [proxy.port, proxy.server.port]) {
    await assert.rejects(queryOnce(urlFor(port, { password: 'wrong' }), 'SELECT 1'), { code: '28P01' });
  }
  const facts = "SELECT current_setting('listen_addresses') AS address, upper('é') AS upper, 2::number::int AS compat";
  assert.deepEqual(await proxy.query(facts), [{ address: '127.0.0.1', upper: 'É', compat: 2 }]);
  await proxy.query("CREATE TABLE kept AS SELECT 'mine' AS note");

  const second = await runCli(SERVE, OPTIONS);
  assert.match(second.stderr, /^pg-forecast: another pg-forecast is already using .*\n$/);
  assert.equal(second.code, 1);

  assert.equal((await proxy.stop()).code, 0);
  assert.equal(signalProcess(proxy.server.pid, 0), false);
});

test('data and models persist, and killing the proxy stops Postgres too', async (t) => {
  const proxy = await start(t);
  assert.deepEqual(await proxy.query('TABLE kept'), [{ note: 'mine' }]);
  assert.equal((await proxy.query('CALL sample_model!FORECAST(FORECASTING_PERIODS => 2)')).length, 6);
  await proxy.kill();
  await waitFor(() => !existsSync(join(cluster, 'postmaster.pid')), 'Postgres to stop');
});

test('a server left running does not block the next start, and a lost password is replaced', async (t) => {
  const binaries = embeddedBinaries();
  t.after(binaries.release);
  const orphan = await startCluster({ binFolder: binaries.folder, dataFolder: cluster });
  t.after(() => orphan.stop());
  const first = await start(t);
  assert.equal(await orphan.exited, 0);
  await first.stop();

  rmSync(passwordFile);
  const second = await start(t);
  assert.notEqual(second.password, first.password);
  assert.deepEqual(await second.query('TABLE kept'), [{ note: 'mine' }]);
});

test('the proxy fails when its Postgres stops', async (t) => {
  const proxy = await start(t);
  process.kill(proxy.server.pid, 'SIGQUIT');
  const { code, stderr } = await proxy.exited;
  assert.match(stderr, /the embedded Postgres stopped unexpectedly/);
  assert.equal(code, 1);
});

test('a folder of another major version, or of other files, is refused', async () => {
  writeFileSync(join(cluster, 'PG_VERSION'), '17\n');
  assert.match((await runCli(SERVE, OPTIONS)).stderr, /holds data of Postgres 17, but the embedded one is 18/);
  assert.match((await runCli([...SERVE, '--data-dir', home.path])).stderr, /holds other files/);
});
