import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { temporaryFolder, useStack } from '../support/index.js';
import { DEBIAN_BIN, runTool } from '../support/postgres-tools.js';

const hba = ['all', 'replication'].map((database) => `host ${database} all 127.0.0.1/32 scram-sha-256`);
const stack = useStack({ postgres: { bin: DEBIAN_BIN, hba, settings: { wal_level: 'logical' } } });
const folder = temporaryFolder();
after(() => folder.remove());

test('pgbench loads its tables and runs in every protocol', async () => {
  await runTool('pgbench', '--initialize', '--quiet', stack.proxy.url);
  for (const protocol of ['simple', 'extended', 'prepared']) {
    const report = await runTool('pgbench', '-n', '-c4', '-t25', `--protocol=${protocol}`, stack.proxy.url);
    assert.match(report, /actually processed: 100\/100/);
  }
  assert.deepEqual(await stack.rows('SELECT count(*)::int AS n FROM pgbench_history'), [{ n: 300 }]);
});

test('pg_dump writes the same dump as without the proxy', async () => {
  await stack.rows('CREATE TABLE dumped AS SELECT n, md5(n::text) FROM generate_series(1, 20000) n');
  // The key on the restrict lines is random.
  const dump = async ({ url }) => (await runTool('pg_dump', url)).replace(/^\\(un)?restrict .*$/gm, '');
  const proxied = await dump(stack.proxy);
  assert.match(proxied, /^20000\t/m);
  assert.ok(proxied === (await dump(stack.postgres)), 'the dumps differ');
});

test('pg_basebackup takes a backup that verifies', async () => {
  const backup = join(folder.path, 'backup');
  await runTool('pg_basebackup', '--no-sync', '--checkpoint=fast', '-D', backup, '-d', stack.proxy.url);
  assert.match(await runTool('pg_verifybackup', backup), /successfully verified/);
});

test('pg_recvlogical streams changes', async () => {
  const receive = (...args) => runTool('pg_recvlogical', '--slot=changes', '-d', stack.proxy.url, ...args);
  await receive('--create-slot');
  await stack.rows('CREATE TABLE streamed AS SELECT 42 AS n');
  const [{ lsn }] = await stack.rows('SELECT pg_current_wal_lsn() AS lsn');
  assert.match(await receive('--start', '--no-loop', `--endpos=${lsn}`, '--file=-'), /INSERT: n\[integer\]:42/);
});
