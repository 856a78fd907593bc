// The pass that learns across series: it leaks nothing into a fold, and gives the same however it is run.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startProxy, useStack } from '../support/index.js';
import { threadFaults } from '../support/thread-faults.js';
import { createModel } from '../support/training.js';
import { assertNear, noise } from './messy-fixtures.js';

/** Shops that began on different days, most of which end on day 69. */
const shops = (count) => `SELECT shop, i, date '2024-01-01' + i AS ts,
    (50 + shop) * (1 + 0.1 * (i % 7) + 0.003 * i) * (1 + 0.3 * ${noise('1000 * shop + i')}) AS y
  FROM generate_series(1, ${count}) shop, generate_series(shop % 5 * 6, CASE shop % 7 WHEN 5 THEN 61 WHEN 6 THEN 72 ELSE 69 END) i`;

const stack = useStack({
  flags: ['--threads', 2],
  setup: `CREATE TABLE few AS ${shops(14)}; CREATE TABLE many AS ${shops(170)}`,
});

const configOf = (more) => `{'method': 'fast', 'evaluation_config': {'n_splits': 2, 'test_size': 7} ${more}}`;
const train = (client, input, config) =>
  client.query(createModel('m', `SELECT shop, ts, y FROM (${input}) input`, config));

/** Shops 1 to 4 end on day 69, so their folds test from days 56 and 63. Shop 5's test from days 48 and 55. */
async function backtest(input, more = '') {
  await train(stack.client, input, configOf(more));
  const rows = await stack.rows(`SELECT series::int AS shop, fold, forecast, lower_bound, upper_bound
    FROM TABLE(m!SHOW_BACKTEST()) WHERE series::int <= 5`);
  return (shops, fold) =>
    rows
      .filter((row) => shops.includes(row.shop) && row.fold === fold)
      .flatMap((row) => [row.forecast, row.lower_bound, row.upper_bound]);
}

/** A backtest is stored to a precision that goes by its errors. */
const ROUNDING = 1e-4;

const scaledFrom = (table, day) =>
  `SELECT shop, ts, CASE WHEN i >= ${day} THEN y * (2 + (i + shop) % 3) ELSE y END AS y FROM ${table}`;

test("a fold learns from its siblings' earlier rows, and from no value at or after its test window", async () => {
  const folds = await backtest('TABLE few');
  const alone = await backtest('TABLE few', ", 'learn_across_series': 'never'");
  for (const [day, shops, fold] of [
    [56, [1, 2, 3, 4], 1],
    [63, [1, 2, 3, 4], 2],
    [55, [5], 2],
  ]) {
    assert.equal(folds(shops, fold).length, 3 * 7 * shops.length);
    if (shops.length > 1) assert.notDeepEqual(folds(shops, fold), alone(shops, fold));
    assertNear((await backtest(scaledFrom('few', day)))(shops, fold), folds(shops, fold), ROUNDING);
  }
});

for (const table of ['few', 'many']) {
  test(`a fold among ${table} series is the same when rows and series come and go from its test window on`, async () => {
    const changed = `SELECT shop, ts, y FROM ${table} WHERE i < 56 OR shop <= 5 OR shop % 6 > 1 OR shop % 6 = 1 AND i % 3 = 0
      UNION ALL SELECT 10, date '2024-01-01' + i, 900 FROM generate_series(70, 190) i
      UNION ALL SELECT shop, date '2024-01-01' + i, i FROM generate_series(1001, 1030) shop, generate_series(56, 69) i`;
    const before = (await backtest(`TABLE ${table}`))([1, 2, 3, 4], 1);
    assert.equal(before.length, 3 * 7 * 4);
    assert.deepEqual((await backtest(changed))([1, 2, 3, 4], 1), before);
  });
}

test('the forecasts are the same whatever the row order, the threads and the evaluation', async (t) => {
  const single = await startProxy(stack.postgres.upstreamUrl, ['--threads', 1]);
  t.after(() => single.kill());
  const forecasts = async (client, input, config) => {
    await train(client, input, config);
    return (await client.query('CALL m!FORECAST(FORECASTING_PERIODS => 5)')).rows;
  };
  const shuffled = (table) => `TABLE ${table} ORDER BY y`;
  const client = await single.connect();
  assert.deepEqual(
    await forecasts(client, shuffled('few'), "{'evaluate': false}"),
    await forecasts(stack.client, 'TABLE few', '{}'),
  );
  const fast = "{'method': 'fast', 'evaluate': false}";
  assert.deepEqual(await forecasts(client, shuffled('many'), fast), await forecasts(stack.client, 'TABLE many', fast));
});

test('a long first pass reports progress, lets a small statement by, and stops on cancel', async (t) => {
  const faults = threadFaults();
  const proxy = await startProxy(stack.postgres.upstreamUrl, ['--threads', 2], faults.env);
  t.after(() => proxy.kill());
  t.after(() => faults.release());
  const [client, other] = [await proxy.connect(), await proxy.connect()];
  const { pid } = (await client.query('SELECT pg_backend_pid() AS pid')).rows[0];
  const notice = new Promise((resolve) =>
    client.on('notice', ({ message }) => message.startsWith('training') && resolve(message)),
  );
  faults.hangNext();
  faults.hangNext();
  const cancelled = assert.rejects(train(client, 'TABLE many', configOf('')), { code: '57014' });
  await faults.untilHanging(2);
  assert.equal(await notice, 'training: learning what the 170 series have in common');
  await other.query(createModel('small', 'SELECT shop, ts, y FROM few WHERE shop < 4', configOf('')));
  await stack.direct.query('SELECT pg_cancel_backend($1)', [pid]);
  await cancelled;
});
