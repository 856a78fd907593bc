// That work stops is tested here; how soon is measured by the speed benchmark.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PASSWORD, useStack, waitFor } from '../support/index.js';
import { fieldsOf, frontend, RawClient, typesOf } from '../support/raw-client.js';
import { create, createByShop, fails, forecastsOf, noisyShops, SALES } from '../support/sales.js';
import { cancelSleeper } from '../support/sleeping.js';

const stack = useStack({
  setup: ({ client }) => client.query(`${SALES}; ${create('kept')}; CREATE TABLE noisy AS ${noisyShops(200, 1500)}`),
});

/** Each takes minutes unless it is stopped, and shows in pg_stat_activity as given. */
const PHASES = {
  reading: {
    sql: create('kept', { input: 'SELECT day, units FROM north, pg_sleep(300)' }),
    activity: "query LIKE 'COPY (%' AND wait_event = 'PgSleep'",
  },
  training: {
    sql: createByShop('kept', { input: 'noisy', config: "{'evaluation_config': {'n_splits': 100, 'test_size': 5}}" }),
    activity: "state = 'active' AND query LIKE '%training model kept%' AND wait_event = 'PgSleep'",
  },
};

async function start(t, phase, before = 'SELECT 1') {
  const client = await RawClient.connect({ port: stack.proxy.port, user: 'postgres', password: PASSWORD });
  t.after(() => client.close());
  client.pid = client.cancelKey.readInt32BE();
  await client.query(before);
  client.send(frontend.query(phase.sql));
  return client;
}

async function isSeen(pid, condition = 'true') {
  return (await stack.direct.query(`SELECT FROM pg_stat_activity WHERE pid = $1 AND ${condition}`, [pid])).rowCount > 0;
}

const reach = (client, phase) => waitFor(() => isSeen(client.pid, phase.activity), phase.activity);
const errorOf = (replies) => fieldsOf(replies.find(({ type }) => type === 'E'));

async function assertOldModelAndFreeWorkers() {
  assert.deepEqual(forecastsOf(await stack.rows('CALL kept!FORECAST(1)')), [160]);
  await stack.rows(
    createByShop('after', { input: 'SELECT * FROM noisy WHERE shop <= 4', config: "{'method': 'fast'}" }),
  );
}

for (const [name, phase] of Object.entries(PHASES)) {
  test(`a cancel stops ${name}, and the connection stays usable`, async (t) => {
    const client = await start(t, phase);
    await reach(client, phase);
    await client.cancel();
    assert.equal(errorOf(await client.until('Z')).C, '57014');
    assert.equal(typesOf(await client.query('CALL kept!FORECAST(1)')), 'TDCZ');
    await assertOldModelAndFreeWorkers();
  });

  test(`pg_cancel_backend stops ${name}, and fails the transaction`, async (t) => {
    const client = await start(t, phase, 'BEGIN; SAVEPOINT before');
    await reach(client, phase);
    const replies = await cancelSleeper(stack.direct, `pid = ${client.pid}`, client.until('Z'));
    assert.deepEqual([errorOf(replies).C, replies.at(-1).body.toString()], ['57014', 'E']);
    assert.equal(typesOf(await client.query('ROLLBACK TO before; CALL kept!FORECAST(1)')), 'CTDCZ');
    await assertOldModelAndFreeWorkers();
  });

  test(`statement_timeout stops ${name}, and fails the transaction`, async (t) => {
    const client = await start(t, phase, "BEGIN; SET statement_timeout = '1s'");
    const replies = await client.until('Z');
    assert.match(errorOf(replies).M, /statement timeout/);
    assert.equal(replies.at(-1).body.toString(), 'E');
    await assertOldModelAndFreeWorkers();
  });

  test(`a client that goes away stops ${name}`, async (t) => {
    const client = await start(t, phase);
    await reach(client, phase);
    client.close();
    await waitFor(async () => !(await isSeen(client.pid)), 'the backend to exit');
    await assertOldModelAndFreeWorkers();
  });

  test(`a terminated backend stops ${name}`, async (t) => {
    const client = await start(t, phase);
    await reach(client, phase);
    await stack.direct.query('SELECT pg_terminate_backend($1)', [client.pid]);
    assert.equal(errorOf(await client.until('E')).C, '57P01');
    assert.equal((await client.rest()).length, 0);
    await assertOldModelAndFreeWorkers();
  });
}

test('pg_cancel_backend stops a prediction in a read-only pipeline, whose unnamed statement is kept', async (t) => {
  await stack.rows(createByShop('"a*/b"', { input: 'SELECT * FROM noisy WHERE shop <= 10' }));
  const client = await start(t, { sql: 'SET default_transaction_read_only = on' });
  await client.until('Z');
  const { parse, bind, execute, sync } = frontend;
  const long = parse({ name: 'long', text: 'CALL "a*/b"!FORECAST(1000000)' });
  client.send(parse({ text: 'SELECT 1' }), long, bind({ statement: 'long' }), execute(), sync());
  await reach(client, { activity: "query LIKE '%a?/b!FORECAST%' AND wait_event = 'PgSleep'" });
  assert.equal(typesOf(await cancelSleeper(stack.direct, `pid = ${client.pid}`, client.until('Z'))), '11EZ');
  client.send(bind(), execute(), sync());
  assert.equal(typesOf(await client.until('Z')), '2DCZ');
});

test('a role that may not call pg_sleep still trains, and is seen to', async (t) => {
  await stack.direct.query(`CREATE ROLE wakeful; GRANT SELECT ON noisy TO wakeful; CREATE SCHEMA AUTHORIZATION wakeful;
    REVOKE EXECUTE ON FUNCTION pg_sleep FROM PUBLIC`);
  const client = await start(t, PHASES.training, 'SET ROLE wakeful');
  await reach(client, { activity: "state = 'active' AND query LIKE '%training model kept%'" });
  await client.cancel();
  assert.equal(errorOf(await client.until('Z')).C, '57014');
});

test('statement_timeout stops a long prediction', async () => {
  await stack.rows(createByShop('wide', { input: 'SELECT * FROM noisy WHERE shop <= 10' }));
  await fails(stack.rows('SET LOCAL statement_timeout = 100; CALL wide!FORECAST(1000000)'), '57014', /timeout/);
  await assertOldModelAndFreeWorkers();
});

test("during a long training, others' work carries on, progress is reported, and idle timeouts do not fire", async (t) => {
  const client = await start(t, PHASES.training, "SET idle_in_transaction_session_timeout = '1s'");
  await reach(client, PHASES.training);
  await assertOldModelAndFreeWorkers();
  assert.match(fieldsOf(await client.next()).M, /^training: .* 200 series/);
  const other = stack.rows(createByShop('other', { input: 'SELECT * FROM noisy WHERE shop <= 8' }));
  await client.cancel();
  assert.equal(errorOf(await client.until('Z')).C, '57014');
  assert.match((await other)[0].status, /created/);
});
