import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startProxy, useStack, waitFor } from '../support/index.js';
import { create, createByShop, fails, forecastsOf, noisyShops, SALES } from '../support/sales.js';

const stack = useStack({ setup: `${SALES}; CREATE TABLE noisy AS ${noisyShops(100, 1500)}` });
const { rows } = stack;
const next = async (model, client = stack.client) =>
  forecastsOf((await client.query(`CALL ${model}!FORECAST(1)`)).rows);
const count = async (sql) => (await stack.direct.query(sql)).rowCount;
const activity = (condition) => waitFor(() => count(`SELECT FROM pg_stat_activity WHERE ${condition}`), condition);
const blocked = () => activity("wait_event_type = 'Lock'");
const SLOW = { input: 'noisy', config: "{'evaluation_config': {'n_splits': 100, 'test_size': 5}}" };
const TRAINING = "query LIKE '/* pg-forecast: training model victim%' AND wait_event = 'PgSleep'";

/** The last statement waits on advisory lock 1 in the middle of writing the new model. */
const STALL_WRITING = `
  CREATE OR REPLACE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql
    AS $$BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END$$;
  CREATE OR REPLACE TRIGGER stall BEFORE INSERT ON "victim!forecast" FOR EACH ROW WHEN (NEW.ordinal = 2) EXECUTE FUNCTION stall()`;

const PHASES = {
  reading: [create('victim', { input: 'SELECT day, units FROM south, pg_advisory_xact_lock(1)' }), blocked],
  training: [createByShop('victim', SLOW), () => activity(TRAINING)],
  writing: [createByShop('victim'), blocked],
};

for (const [phase, [sql, reached]] of Object.entries(PHASES)) {
  test(`a proxy killed during ${phase} leaves the old model, and nothing else`, async () => {
    await rows(create('victim'));
    await stack.direct.query(`${STALL_WRITING}; SELECT pg_advisory_lock(1)`);
    const relations = await count('SELECT FROM pg_class');
    const doomed = await startProxy(stack.postgres.upstreamUrl);
    const client = await doomed.connect();
    const pending = assert.rejects(client.query(sql));
    await reached();
    await doomed.kill('SIGKILL');
    await pending;
    await stack.direct.query('SELECT pg_advisory_unlock(1)');
    await waitFor(
      async () => !(await count(`SELECT FROM pg_stat_activity WHERE pid = ${client.processID}`)),
      'its exit',
    );
    assert.deepEqual(await next('victim'), [160]);
    assert.equal(await count('SELECT FROM pg_class'), relations);
    assert.equal(await count("SELECT FROM pg_locks WHERE locktype = 'advisory'"), 0);
  });
}

test('an error or a timeout in the middle of writing leaves the old model', async () => {
  await stack.direct.query('SELECT pg_advisory_lock(1)');
  await fails(rows(`SET LOCAL lock_timeout = 50; ${createByShop('victim')}`), '55P03');
  await fails(rows(`SET LOCAL statement_timeout = 1500; ${createByShop('victim')}`), '57014');
  await stack.direct.query('SELECT pg_advisory_unlock(1)');
  assert.deepEqual(await next('victim'), [160]);
});

test('of two CREATEs of one name, the second waits for the first', async () => {
  const [first, second] = [await stack.connect(), await stack.connect()];
  const race = async (verb, isolation = 'READ COMMITTED') => {
    await first.query('DROP FORECAST IF EXISTS contested');
    await first.query(`BEGIN; ${create('contested')}`);
    await second.query(`SET default_transaction_isolation = '${isolation}'`);
    const pending = second.query(create('contested', { verb, input: 'south' }));
    pending.catch(() => {});
    await blocked();
    await first.query('COMMIT');
    return pending;
  };
  await fails(race('CREATE FORECAST'), '42710');
  await fails(race('CREATE FORECAST', 'REPEATABLE READ'), '42710');
  assert.match((await race('CREATE FORECAST IF NOT EXISTS')).rows[0].status, /already exists/);
  assert.deepEqual(await next('contested'), [160]);
  await race('CREATE OR REPLACE FORECAST');
  assert.deepEqual(await next('contested'), [380]);
});

test('readers get the whole old model or the whole new one, while it is replaced again and again', async () => {
  const [writer, reader] = [await stack.connect(), await stack.connect()];
  const scaled = (factor) =>
    createByShop('churn', { input: `SELECT shop, day, units * ${factor} AS units FROM sales` });
  await writer.query(scaled(1));
  let writing = true;
  const writes = (async () => {
    for (let factor = 2; factor < 40; factor++) await writer.query(scaled(factor));
  })().finally(() => {
    writing = false;
  });
  while (writing) {
    const [north, south] = await next('churn', reader);
    assert.equal(north / 160, south / 380);
    assert.equal((await reader.query("CALL churn!FORECAST('south', 1)")).rowCount, 1);
  }
  await writes;
});

test('an open OR REPLACE blocks no reader, and REPEATABLE READ keeps the old model after it', async () => {
  const [writer, reader] = [await stack.connect(), await stack.connect()];
  await writer.query(create('steady'));
  await reader.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
  await writer.query(`BEGIN; ${createByShop('steady')}`);
  assert.deepEqual(await next('steady'), [160]);
  await writer.query('COMMIT');
  assert.deepEqual([await next('steady', reader), await next('steady')], [[160], [160, 380]]);
  await fails(reader.query(create('steady')), '40001');
  await reader.query('ROLLBACK');
});

test('a reader that meets a DROP gets the whole model, or a clear error', async () => {
  const [writer, reader, lister] = [await stack.connect(), await stack.connect(), await stack.connect()];
  await writer.query(create('doomed'));
  await writer.query('BEGIN; DROP FORECAST doomed');
  const pending = fails(next('doomed', reader), '42704', /"doomed" does not exist/);
  const listed = lister.query("SHOW FORECAST LIKE 'doomed'");
  await waitFor(async () => (await count("SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock'")) === 2, 'both');
  await writer.query('COMMIT');
  await pending;
  assert.deepEqual((await listed).rows, []);

  await writer.query(create('doomed'));
  await reader.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
  await writer.query(`DROP FORECAST doomed; ${create('doomed', { input: 'south' })}`);
  await fails(next('doomed', reader), '40001', /after this transaction began/);
  await reader.query('ROLLBACK');
});

test('a restart of Postgres during training ends that connection, and the proxy serves the next', async () => {
  const pending = assert.rejects(rows(createByShop('victim', SLOW)));
  await activity(TRAINING);
  await stack.postgres.restart();
  await pending;
  assert.deepEqual(await next('victim', await stack.connect()), [160]);
});
