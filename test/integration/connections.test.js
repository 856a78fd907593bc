import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { startGateway } from '../support/gateway.js';
import { startPostgres, waitFor } from '../support/index.js';
import { fieldsOf, PROTOCOL_3_0, PROTOCOL_3_2, rowsOf, typesOf } from '../support/raw-client.js';
import { isSleeping, startSleeping } from '../support/sleeping.js';

let postgres;
before(async () => {
  postgres = await startPostgres();
});
after(() => postgres.stop());

async function nextError(client) {
  return fieldsOf((await client.until('E')).at(-1)).C;
}

for (const version of [PROTOCOL_3_0, PROTOCOL_3_2]) {
  test(`a cancel stops the statement under protocol 3.${version & 0xffff}, and its key is not logged`, async (t) => {
    const gateway = await startGateway(t, postgres.upstreamUrl);
    const client = await gateway.logIn({ version });
    assert.equal(client.cancelKey.length > 8, version === PROTOCOL_3_2 && postgres.majorVersion >= 18);
    await startSleeping(client, postgres);
    await client.cancel();
    assert.equal(await nextError(client), '57014');
    for (const encoding of ['hex', 'base64']) assert.ok(!gateway.logs().includes(client.cancelKey.toString(encoding)));
  });
}

test('a cancel with the wrong secret does nothing', async (t) => {
  const client = await (await startGateway(t, postgres.upstreamUrl)).logIn();
  const pid = await startSleeping(client, postgres);
  client.cancelKey[7] ^= 1;
  await client.cancel();
  assert.equal(await isSleeping(postgres, pid), true);
});

test('a cancel that lands on another proxy still reaches Postgres', async (t) => {
  const [own, other] = [await startGateway(t, postgres.upstreamUrl), await startGateway(t, postgres.upstreamUrl)];
  const client = await own.logIn();
  await startSleeping(client, postgres);
  await client.cancel(other.port);
  assert.equal(await nextError(client), '57014');
});

test('past the limit comes 53300, cancels still work, and a place that is freed is used again', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl, { limits: { connections: 2 } });
  const [first, second] = [await gateway.logIn(), await gateway.logIn()];
  await assert.rejects(gateway.logIn(), { code: '53300', severity: 'FATAL', message: /max-connections is 2/ });
  await startSleeping(first, postgres);
  await first.cancel();
  assert.equal(await nextError(first), '57014');

  second.close();
  await waitFor(() => gateway.connectionCount() === 1);
  assert.deepEqual(rowsOf(await (await gateway.logIn()).query('SELECT 1')), [['1']]);
});

test('silent sockets do not keep a real client out', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl, { limits: { connections: 1 } });
  const silent = [];
  while (silent.length < 260) silent.push(await gateway.open());
  assert.equal(await nextError(silent[0]), '53300');
  assert.deepEqual(rowsOf(await (await gateway.logIn()).query('SELECT 1')), [['1']]);
});

test('a client that is reset leaves no backend behind', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  const client = await gateway.logIn();
  const [[pid]] = rowsOf(await client.query('SELECT pg_backend_pid()'));
  client.socket.resetAndDestroy();
  await waitFor(async () => (await postgres.query(`SELECT FROM pg_stat_activity WHERE pid = ${pid}`)).length === 0);
  assert.equal(gateway.connectionCount(), 0);
});

test('a drain ends idle sessions, refuses new ones, takes cancels and lets a transaction commit', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  const [idle, writing, sleeping] = [await gateway.logIn(), await gateway.logIn(), await gateway.logIn()];
  await writing.query('BEGIN; CREATE TABLE drained AS SELECT 1 AS n');
  await startSleeping(sleeping, postgres);

  const drained = gateway.drain(600_000);
  assert.equal(await nextError(idle), '57P01');
  await assert.rejects(gateway.logIn(), { code: '57P03' });
  await sleeping.cancel();
  assert.equal(await nextError(sleeping), '57014');
  assert.equal(typesOf(await writing.query('COMMIT')), 'CZ');
  for (const client of [idle, writing, sleeping]) await client.rest();
  await drained;

  assert.deepEqual(await postgres.query('TABLE drained'), [{ n: 1 }]);
  await assert.rejects(gateway.open(), { code: 'ECONNREFUSED' });
});

test('a drain drops what is still open when its time is up', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  const client = await gateway.logIn();
  await client.query('BEGIN');
  await gateway.drain(50);
  await assert.rejects(client.query('COMMIT'), /closed/);
  assert.equal(gateway.connectionCount(), 0);
});
