import assert from 'node:assert/strict';
import { afterEach, test } from 'node:test';
import { useStack, waitFor } from '../support/index.js';
import { threadFaults } from '../support/thread-faults.js';
import { createModel, forecastOf, SHOPS, warehouseStatus } from '../support/training.js';

const faults = threadFaults();
const stack = useStack({ flags: ['--threads', 1], env: faults.env, setup: SHOPS });
afterEach(() => faults.release());

test('a thread that dies fails its statement, leaves the old model, and is replaced', async () => {
  await stack.client.query(createModel('kept', 'one_shop'));
  const before = await forecastOf(stack.client, 'kept');
  faults.exitNext();
  await assert.rejects(stack.client.query(createModel('kept')), { code: '58000', message: /worker thread died/ });
  faults.exitNext();
  await assert.rejects(forecastOf(stack.client, 'kept'), { code: '58000' });
  assert.deepEqual(await forecastOf(stack.client, 'kept'), before);
  await stack.client.query(createModel('kept'));
  assert.equal((await forecastOf(stack.client, 'kept')).length, 18);
});

test("trainings and forecasts pass someone's endless training, which then ends well", async () => {
  const other = await stack.connect();
  faults.hangNext();
  const long = other.query(createModel('long', 'one_shop'));
  await faults.untilHanging();
  await stack.client.query(createModel('small'));
  assert.equal((await forecastOf(stack.client, 'small')).length, 18);
  const { rows } = await stack.client.query('SELECT count(*)::int FROM TABLE(small!FORECAST(1000))');
  assert.deepEqual(rows, [{ count: 6000 }]);
  faults.release();
  await long;
  assert.equal((await forecastOf(other, 'long')).length, 3);
});

test('a client that goes away frees a thread that is deep in one series', async () => {
  const leaver = await stack.connect();
  faults.hangNext();
  const training = leaver.query(createModel('abandoned'));
  await faults.untilHanging();
  leaver.connection.stream.destroy();
  await assert.rejects(training);
  await waitFor(async () => {
    const { queued, running } = await warehouseStatus(stack.client, 'local');
    return queued + running === 0;
  }, 'the threads to be free');
});
