import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { startPostgres, waitFor } from '../support/index.js';
import { createModel, forecastOf, SHOPS, warehouseStatus } from '../support/training.js';
import { warehouseKit } from '../support/warehouse.js';

// Most of each test is spent waiting for something to lapse, so they run side by side, each with its own Redis.
describe('warehouse faults', { concurrency: true }, () => {
  let postgres;
  before(async () => {
    postgres = await startPostgres();
    await postgres.query(SHOPS);
  });
  after(() => postgres?.stop());

  /** Makes the model `name`, and is in the middle of replacing it. `outcome` gives the error, or undefined. */
  async function inMidJob(t, name) {
    const kit = warehouseKit(t, postgres);
    const redis = await kit.redis();
    const [worker, proxy] = await Promise.all([kit.worker(redis.url, 'w'), kit.proxy(redis.url, 'w')]);
    const { client } = proxy;
    await client.query(createModel(name, 'one_shop'));
    const old = await forecastOf(client, name);
    const replace = async () => {
      worker.faults.hangNext();
      const outcome = client.query(createModel(name)).then(
        () => undefined,
        (error) => error,
      );
      await worker.faults.untilHanging();
      return { outcome };
    };
    return { kit, redis, worker, proxy, client, old, replace, ...(await replace()) };
  }

  test('when the proxy dies, its payloads expire and the worker stops', async (t) => {
    const { redis, proxy } = await inMidJob(t, 'orphan');
    await proxy.kill();
    assert.ok((await redis.payloadKeys()).length > 0);
    await waitFor(async () => (await redis.client.keys('*-*-*-*-*')).length === 0, 'every key of a job to go');
  });

  test('a worker that is killed costs a retry', async (t) => {
    const { kit, redis, worker, client, old, outcome } = await inMidJob(t, 'killed');
    const heir = await kit.worker(redis.url, 'w');
    await worker.kill();
    assert.equal(await outcome, undefined);
    const forecast = await forecastOf(client, 'killed');
    assert.equal(forecast.length, 18);
    assert.deepEqual(forecast.slice(0, 3), old);
    await heir.waitForOutput(/queued again/);
  });

  test('Redis down is an error in mid-job and at the start, until it is back', async (t) => {
    const { kit, redis, client, old, outcome } = await inMidJob(t, 'outage');
    await redis.halt();
    assert.match((await outcome).message, /Redis failed/);
    const late = await kit.proxy(redis.url, 'w');
    await assert.rejects(late.client.query(createModel('outage')), { code: '58000', message: /ECONNREFUSED/ });
    assert.deepEqual(await forecastOf(late.client, 'outage'), old);
    await redis.restart();
    await waitFor(() => redis.client.exists('pg-forecast:workers'), 'the worker to come back');
    await Promise.all([client.query(createModel('outage')), late.client.query(createModel('outage2'))]);
  });

  test('losing the last worker is an error, until another comes', async (t) => {
    const { kit, redis, worker, client, old, outcome } = await inMidJob(t, 'alone');
    await worker.kill();
    assert.match((await outcome).message, /no live worker/);
    assert.deepEqual(await forecastOf(client, 'alone'), old);
    assert.equal((await warehouseStatus(client, 'w')).workers, 0);
    await kit.worker(redis.url, 'w');
    await client.query(createModel('alone'));
  });

  test('a Redis that loses its data, is full, or is frozen gives an error', async (t) => {
    const { redis, worker, client, old, outcome, replace } = await inMidJob(t, 'sick');
    await redis.client.flushall();
    assert.match((await outcome).message, /gone from Redis/);
    worker.faults.release();

    const frozen = await replace();
    redis.signal('SIGSTOP');
    assert.match((await frozen.outcome).message, /Redis failed/);
    redis.signal('SIGCONT');
    assert.deepEqual(await forecastOf(client, 'sick'), old);
    await client.query(createModel('sick'));

    await redis.client.config('SET', 'maxmemory', '1');
    await assert.rejects(client.query(createModel('sick')), { code: '58000', message: /OOM/ });
  });

  test('statement_timeout does not wait for a frozen Redis', async (t) => {
    const kit = warehouseKit(t, postgres);
    const redis = await kit.redis();
    const { client } = await kit.proxy(redis.url, 'w');
    redis.signal('SIGSTOP');
    try {
      await client.query("SET statement_timeout = '500ms'");
      await assert.rejects(client.query(createModel('impatient')), { code: '57014' });
      await assert.rejects(client.query('SHOW WAREHOUSES'), { code: '57014' });
    } finally {
      redis.signal('SIGCONT');
    }
  });

  test('a worker that is told to stop hands its job to another', async (t) => {
    const { kit, redis, worker, outcome } = await inMidJob(t, 'handed');
    const heir = await kit.worker(redis.url, 'w');
    assert.equal((await worker.kill('SIGTERM')).code, 0);
    assert.equal(await outcome, undefined);
    assert.doesNotMatch(heir.logs(), /queued again/);
    await redis.halt();
    assert.equal((await heir.kill('SIGTERM')).code, 0);
  });
});
