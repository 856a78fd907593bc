import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { runChart } from '../support/chart.js';
import { useStack } from '../support/index.js';
import { create, createByShop, SALES } from '../support/sales.js';

const stack = useStack({
  postgres: { settings: { datestyle: 'German' } },
  setup: `${SALES}; CREATE TABLE flat AS SELECT date '2024-01-01' + i AS day, 5 AS y FROM generate_series(0, 2) AS i`,
});

async function chartData(t, query) {
  const { file, stderr } = await runChart(t, stack.proxy.url, query);
  assert.equal(stderr, '');
  return JSON.parse(/type="application\/json">([^<]*)</.exec(readFileSync(file, 'utf8'))[1]);
}

test('a script is charted from its last result', async (t) => {
  const { series, timeKind } = await chartData(
    t,
    `CREATE FORECAST m(INPUT_DATA => TABLE(flat), TIMESTAMP_COLNAME => 'day', TARGET_COLNAME => 'y');
     CALL m!FORECAST(FORECASTING_PERIODS => 2);
     SELECT day AS ts, y AS actual, NULL AS forecast, NULL AS lower_bound, NULL AS upper_bound FROM flat
     UNION ALL SELECT ts, NULL, forecast, lower_bound, upper_bound FROM TABLE(RESULT_SCAN(-1));
     RESET work_mem`,
  );
  assert.equal(timeKind, 'date');
  assert.equal(series[0].ts[4], Date.UTC(2024, 0, 5) / 1000);
  assert.deepEqual(series[0].actual, [5, 5, 5, null, null]);
  assert.deepEqual(series[0].forecast, [null, null, null, 5, 5]);
});

test("a timestamptz is shown in the session's zone, and a timestamp as it stands", async (t) => {
  const noonAs = (type) =>
    chartData(t, `SET timezone = 'Asia/Tokyo'; SELECT ${type} '2024-01-01 12:00' AS ts, 1 AS actual`);
  const zoned = await noonAs('timestamptz');
  assert.deepEqual([zoned.timeZone, zoned.series[0].ts], ['Asia/Tokyo', [Date.UTC(2024, 0, 1, 3) / 1000]]);
  const plain = await noonAs('timestamp');
  assert.deepEqual([plain.timeZone, plain.series[0].ts], ['UTC', [Date.UTC(2024, 0, 1, 12) / 1000]]);
});

test('a failing query gives one line and no file', async (t) => {
  const { code, stderr, file } = await runChart(t, stack.proxy.url, 'TABLE absent');
  assert.equal(stderr, 'pg-forecast: relation "absent" does not exist (SQLSTATE 42P01)\n');
  assert.equal(code, 1);
  assert.equal(existsSync(file), false);
});

const rounded = (values) => values.filter((value) => value !== null).map(Math.round);
const dayOf = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 10);

test('a model is drawn with no query: its forecast, backtest and anomalies', async (t) => {
  const input = 'SELECT [shop, 1] AS shop, day, CASE units WHEN 110 THEN 9000 ELSE units END AS units FROM sales';
  await stack.rows(createByShop('"By shop"', { input }));
  const [north, south] = (await chartData(t, ['--model', 'public."By shop"'])).series;
  assert.deepEqual([north.name, rounded(south.forecast).length, rounded(south.forecast)[0]], ['["north", 1]', 28, 380]);
  assert.deepEqual([dayOf(south.backtest.ts.at(-1)), south.backtest.actual.at(-1)], ['2024-02-29', 382]);
  const sums = south.parts.ts.map((_, step) => south.parts.parts.reduce((sum, { values }) => sum + values[step], 0));
  assert.deepEqual(rounded(sums), rounded(south.forecast));
  assert.deepEqual(rounded(south.actual), south.backtest.actual);
  assert.deepEqual(
    [north, south].map(({ anomalies }) => anomalies.map(({ kind, from }) => [kind, dayOf(from)])),
    [[['spike', '2024-01-11']], []],
  );
  const { series } = await chartData(t, ['--model', '"By shop"', '--series', '["south",1]', '--periods', '2']);
  assert.deepEqual(
    series.map(({ forecast }) => rounded(forecast)),
    [[380, 378]],
  );
});

test('--future gives a model with features its rows', async (t) => {
  await stack.rows(createByShop('priced', { input: 'SELECT *, 1 AS price FROM sales' }));
  const future = "SELECT DISTINCT shop, date '2024-03-01' AS due, 1 AS price FROM sales;";
  const { series } = await chartData(t, ['--model', 'priced', '--future', future, '--series', 'south,north']);
  assert.deepEqual(
    series.map(({ forecast }) => rounded(forecast)),
    [[160], [380]],
  );
  const { stderr } = await runChart(t, stack.proxy.url, ['--model', 'priced']);
  assert.match(stderr, /features: "price"; give a row for each future step with --future/);
});

test('a mistake about the model gives one line that says what to write', async (t) => {
  await stack.rows(`${createByShop('shops')}; ${create('line')}`);
  for (const [flags, expected, url = stack.proxy.url] of [
    [[], /either --model or --query/],
    [['--model', 'shops; DROP TABLE sales'], /--model takes a name/],
    [['--model', 'shops', '--series', 'nroth'], /no series "nroth"; did you mean "north"/],
    [['--model', 'line', '--series', 'north'], /no series column/],
    [['--model', 'line'], /needs the proxy's URL/, stack.postgres.url],
  ]) {
    const { code, stderr, file } = await runChart(t, url, flags);
    assert.match(stderr, expected);
    assert.deepEqual([code, stderr.split('\n').length, existsSync(file)], [1, 2, false]);
  }
});

test('a model of the first release is drawn without what it cannot answer', async (t) => {
  const fixture = readFileSync(new URL('../fixtures/models/format-1-algorithm-1.json.gz', import.meta.url));
  const [table, rows] = Object.entries(JSON.parse(gunzipSync(fixture)).tables).find(([name]) => !/feature/.test(name));
  await stack.rows(`CREATE TABLE "${table}" (ordinal int4 PRIMARY KEY, series bytea, data bytea NOT NULL)`);
  await stack.rows(`INSERT INTO "${table}" SELECT * FROM json_populate_recordset(NULL::"${table}", $1)`, [
    JSON.stringify(rows),
  ]);
  const { file, stdout, stderr } = await runChart(t, stack.proxy.url, ['--model', table.split('!')[0]]);
  assert.match(stdout, /^Wrote .* [1-9]\d* forecast rows/);
  for (const text of [stderr, readFileSync(file, 'utf8')]) assert.match(text, /drawn without the backtest: .*again/);
});
