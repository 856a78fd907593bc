import assert from 'node:assert/strict';
import { test } from 'node:test';
import { to as copyTo } from 'pg-copy-streams';
import { startProxy, useStack } from '../support/index.js';
import { fails, forecastsOf, noticesOf, SALES } from '../support/sales.js';

const stack = useStack({
  flags: ['--max-adhoc-rows', 1000],
  setup: `${SALES};
    CREATE ROLE viewer; GRANT SELECT ON sales, north TO viewer;
    CREATE TABLE plan AS
      SELECT shop, date '2024-01-01' + n AS day, promo,
             CASE WHEN n < 90 THEN 100 * shop + 9 * (n % 7) + 40 * promo::int + hashint4(n + shop) % 9 END AS units
        FROM generate_series(1, 2) shop, generate_series(0, 96) n, LATERAL (SELECT hashint4(n) % 4 = 0 AS promo) p`,
});
const { rows } = stack;
const adHoc = (args, columns = '*') => `SELECT ${columns} FROM TABLE(FORECAST(${args}))`;
const BY_SHOP = "'shop', 'day', 'units'";
const NORTH = "TABLE(north), 'day', 'units'";
const COMPARED = 'series, ts, forecast, lower_bound, upper_bound';

test('its rows are those of CREATE and then FORECAST, in both protocols', async () => {
  const input = 'TABLE(SELECT shop, day, units FROM plan WHERE units > $1)';
  for (const [config, horizon, more = ''] of [
    ["'lower_bound': 110", 'FORECASTING_PERIODS => 9'],
    ["'method': 'fast', 'frequency': '1 week', 'aggregation_target': 'SUM'", "FORECASTING_UNTIL => '2024-05-01'"],
    [
      "'holiday_region': 'US'",
      'FORECASTING_PERIODS => 60',
      ", CUSTOM_HOLIDAYS => TABLE(SELECT 'fair' AS name, day FROM plan WHERE promo)",
    ],
  ]) {
    await rows(`CREATE OR REPLACE FORECAST m(${input}, ${BY_SHOP}, {${config}}${more})`, [0]);
    const expected = await rows(
      `SELECT ${COMPARED} FROM m!FORECAST(${horizon}, CONFIG_OBJECT => {'prediction_interval': 0.8})`,
    );
    const sql = adHoc(`${input}, ${BY_SHOP}, {${config}, 'prediction_interval': 0.8}, ${horizon}${more}`, COMPARED);
    assert.deepEqual(await rows(sql, [0]), expected);
    assert.deepEqual(await rows(sql.replace('$1', '0')), expected);
  }
});

test('with features, the rows after the last known target are the future', async () => {
  await rows(`CREATE OR REPLACE FORECAST m(TABLE(SELECT * FROM plan WHERE units IS NOT NULL), ${BY_SHOP})`);
  const expected = await rows(
    `SELECT ${COMPARED} FROM m!FORECAST(TABLE(SELECT * FROM plan WHERE units IS NULL), 'day')`,
  );
  const ahead = (horizon = '') => rows(adHoc(`TABLE(plan), ${BY_SHOP}${horizon}`, COMPARED));
  const notices = await noticesOf(stack.client, async () => assert.deepEqual(await ahead(), expected));
  assert.deepEqual(
    notices.map(({ message }) => message),
    [],
  );
  const firstTwo = expected.filter((_, row) => row % 7 < 2);
  assert.deepEqual(await ahead(', FORECASTING_PERIODS => 2'), firstTwo);
  assert.deepEqual(await ahead(", FORECASTING_UNTIL => '2024-04-01'"), firstTwo);
  await fails(
    ahead(', FORECASTING_PERIODS => 8'),
    '22023',
    /future rows end at 2024-04-06, short of FORECASTING_PERIODS/,
  );
  await fails(ahead(", FORECASTING_UNTIL => '2024-04-07'"), '22023', /short of FORECASTING_UNTIL/);
  const misspelt =
    "TABLE(SELECT *, 'fair' AS event FROM north UNION ALL SELECT '2024-03-01', NULL, 'Fair'), 'day', 'units'";
  const [{ message }] = await noticesOf(stack.client, () => rows(adHoc(misspelt)));
  assert.match(message, /^1 future row holds a value of "event" that/);
  const stray = rows(adHoc("TABLE(SELECT *, 1 AS till FROM north), 'day', 'units', FORECASTING_PERIODS => 2"));
  assert.match((await fails(stray, '22023', /no rows after its last known target/)).hint, /"till"/);
});

test('include_history adds the known steps, combined as in training, with actual alone set', async () => {
  const columns = 'ts::text, actual, round(forecast) AS forecast, upper_bound IS NULL AS unbounded';
  const input = "TABLE(SELECT * FROM north WHERE units < 128 ORDER BY 1 DESC), 'day', 'units'";
  const config = "{'include_history': true, 'frequency': '1 week', 'aggregation_target': 'SUM'}";
  assert.deepEqual((await rows(adHoc(`${input}, ${config}, FORECASTING_PERIODS => 1`, columns))).map(Object.values), [
    ['2024-01-01', 721, null, true],
    ['2024-01-08', 770, null, true],
    ['2024-01-15', 819, null, true],
    ['2024-01-22', 868, null, true],
    ['2024-01-29', null, 868, false],
  ]);
  const counts = 'count(actual)::int AS past, count(forecast)::int AS ahead, count(*)::int AS all';
  const gappy = "TABLE(SELECT * FROM plan WHERE day <> '2024-02-01')";
  assert.deepEqual(await rows(adHoc(`${gappy}, ${BY_SHOP}, {'include_history': true}`, counts)), [
    { past: 178, ahead: 14, all: 192 },
  ]);
});

test('a prepared statement follows its parameters, wherever they stand', async () => {
  const text = adHoc(`TABLE(SELECT day, units FROM sales WHERE shop = $1), 'day', 'units', FORECASTING_UNTIL => $2`);
  const run = (...values) => rows({ name: 'filtered', text, values });
  assert.deepEqual(forecastsOf(await run('north', '2024-03-02')), [160, 161]);
  assert.deepEqual(forecastsOf(await run('south', '2024-03-01')), [380]);
  await fails(run('nowhere', '2024-03-01'), '22023', /the input has no rows/);

  const types = 'series, pg_typeof(ts)::text AS type, round(forecast) AS forecast';
  const bound = (input, ...values) => rows(adHoc(`${input}, $1, $2, $3, FORECASTING_PERIODS => $4`, types), values);
  assert.deepEqual((await bound('TABLE(sales)', 'shop', 'day', 'units', 1))[1], {
    series: 'south',
    type: 'date',
    forecast: 380,
  });
  assert.deepEqual(await bound('TABLE($5)', null, 'day', 'units', 1, 'north'), [
    { series: null, type: 'timestamp without time zone', forecast: 160 },
  ]);
  const zoned = 'SELECT day::timestamptz, units FROM north';
  await fails(bound('TABLE($5)', null, 'day', 'units', 1, zoned), '22023', /holds timestamptz values/);
  const texts = "TABLE(SELECT day::text, units FROM north), 'day', 'units', FORECASTING_PERIODS => $1";
  assert.deepEqual(await rows(adHoc(texts, 'ts::text'), [1]), [{ ts: '2024-03-01 00:00:00' }]);
});

test('it needs only SELECT, in a read-only transaction or on a standby, and stores nothing', async (t) => {
  const sql = adHoc(`${NORTH}, FORECASTING_PERIODS => 1`);
  await rows('BEGIN READ ONLY; SET LOCAL ROLE viewer');
  assert.deepEqual(forecastsOf(await rows(sql)), [160]);
  assert.deepEqual(await rows('SELECT txid_current_if_assigned() AS wrote'), [{ wrote: null }]);
  assert.match((await stack.client.query(copyTo(`COPY (${sql}) TO STDOUT`)).toArray()).join(''), /^2024-03-01\t\\N\t1/);
  await fails(rows(adHoc(`TABLE(plan), ${BY_SHOP}`)), '42501');
  await rows('ROLLBACK');

  const standby = await stack.postgres.startStandby();
  const proxy = await startProxy(standby.upstreamUrl);
  t.after(() => proxy.kill());
  assert.deepEqual(forecastsOf(await proxy.query(sql)), [160]);
});

test('on_error skips a series, with no word of logs that do not exist', async () => {
  const input = "TABLE(TABLE sales UNION ALL SELECT 'west', date '2024-01-01', 'Infinity')";
  const sql = adHoc(`${input}, ${BY_SHOP}, {'on_error': 'skip'}, FORECASTING_PERIODS => 1`);
  const [warning] = await noticesOf(stack.client, async () =>
    assert.deepEqual(forecastsOf(await rows(sql)), [160, 380]),
  );
  assert.match(warning.message, /^skipped 1 of 3 series; series "west"/);
  assert.equal(warning.hint, undefined);
});

test('max-adhoc-rows limits the input, and 0 turns it off', async (t) => {
  const sized = (count) =>
    adHoc(
      `TABLE(SELECT current_date + generate_series(1, ${count}) AS day, 1 AS units), 'day', 'units', FORECASTING_PERIODS => 1`,
    );
  assert.deepEqual(forecastsOf(await rows(sized(1000))), [1]);
  await fails(rows(sized(1001)), '54000', /max-adhoc-rows is 1000/);
  await fails(
    rows(adHoc(`${NORTH}, {'include_history': true}, FORECASTING_PERIODS => 90000000`)),
    '54000',
    /max-result-rows/,
  );
  const proxy = await startProxy(stack.postgres.upstreamUrl, ['--max-adhoc-rows', 0]);
  t.after(() => proxy.kill());
  await fails(proxy.query(sized(2)), '54000', /turned off: max-adhoc-rows is 0/);
});

test('a mistake says what to write', async () => {
  const both = `${NORTH}, FORECASTING_PERIODS => 1, FORECASTING_UNTIL => '2025-01-01'`;
  await fails(rows(adHoc(NORTH)), '22023', /needs FORECASTING_PERIODS or FORECASTING_UNTIL/);
  await fails(rows(adHoc(`${NORTH}, 7`)), '22023', /horizon must be given by name/);
  for (const sql of [`CALL FORECAST(${NORTH})`, 'SELECT * FROM FORECAST(INPUT_DATA => TABLE(north))']) {
    assert.match((await fails(rows(sql), '42601')).hint, /FROM TABLE\(FORECAST/);
  }
  await fails(rows(adHoc(both)), '22023', /cannot both be given/);
  await fails(rows(adHoc(`${NORTH}, {'history': true}, FORECASTING_PERIODS => 1`)), '22023', /mean "include_history"/);
  await fails(
    rows(`CREATE VIEW v AS ${adHoc(`${NORTH}, FORECASTING_PERIODS => 1`)}`),
    '0A000',
    /a forecast with no model/,
  );
  await rows(`SHOW FORECAST; SELECT 1 FROM TABLE(SNOWFLAKE.ML.FORECAST(${NORTH}, FORECASTING_PERIODS => 1))`);
  await fails(rows('SELECT * FROM TABLE(RESULT_SCAN(-1))'), '55000', /not kept/);
});
