// The methods that follow a forecast, as SQL. Their numbers are tested in test/unit/engine.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { startProxy, useStack } from '../support/index.js';
import { create, createByShop, fails, noticesOf, SALES } from '../support/sales.js';

const CHAIN = `CREATE TABLE chain AS
  SELECT region, item, date '2024-01-01' + n AS day,
         100 + 9 * (n % 7) + hashint4(n) % 10 + hashtext(region || item || n) % 10 AS units
    FROM unnest(ARRAY['south', 'north']) region, generate_series(1, 5) item, generate_series(0, 199) n`;
const byKey = (name, key, config, where = 'true') =>
  createByShop(name, { input: `SELECT ${key} AS shop, day, units FROM chain WHERE ${where}`, config });
const ONE = "region = 'north' AND item = 1";
const promotions = (from, to) => `SELECT date '2024-01-01' + n AS day, n % 9 = 0 AS promo,
  100 + 40 * (n % 9 = 0)::int + hashint4(n) % 4 AS units FROM generate_series(${from}, ${to}) n`;

const stack = useStack({
  flags: ['--threads', 2, '--max-result-rows', 5000, '--max-total-input-bytes', '64MB'],
  setup: ({ client }) =>
    client.query(`${SALES}; ${CHAIN}; ${byKey('tree', '[region, item]')}; ${createByShop('shops')};
      ${create('promoted', { input: promotions(0, 199) })}`),
});
const { rows } = stack;
const lines = async (columns, call) =>
  (await rows(`SELECT concat_ws(' ', ${columns}) AS line FROM TABLE(${call})`)).map(({ line }) => line);
const messagesOf = async (sql) =>
  (await noticesOf(stack.client, () => rows(sql))).map(({ message }) => message).join('\n');

const LATER = `TABLE(${promotions(200, 210)}), 'day'`;
const CALLS = {
  [`FORECAST_TOTALS(${LATER}, PER => 'week')`]: 'ts, last_ts, steps, forecast, lower_bound, upper_bound',
  [`SIMULATE(${LATER})`]: 'path, ts, value',
  [`EXPLAIN_FORECAST(${LATER})`]: 'ts, component, component_type, contribution',
  [`DETECT_ANOMALIES(${LATER}, 'units')`]:
    'ts, y, forecast, lower_bound, upper_bound, is_anomaly, percentile, distance',
  'SHOW_BACKTEST()': 'fold, ts, actual, forecast, lower_bound, upper_bound, baseline',
  'SHOW_ANOMALIES()': 'kind, ts, last_ts, size',
};

test("each method has its columns, and needs the model's USER role", async () => {
  await rows('CREATE ROLE analyst; SET ROLE analyst');
  for (const call of Object.keys(CALLS)) await fails(rows(`CALL promoted!${call}`), '42501');
  await rows('RESET ROLE; GRANT FORECAST ROLE promoted!USER TO analyst; SET ROLE analyst');
  try {
    for (const [call, columns] of Object.entries(CALLS)) {
      const { fields } = await stack.client.query(`CALL promoted!${call}`);
      assert.equal(fields.map(({ name }) => name).join(', '), columns);
    }
  } finally {
    await rows('RESET ROLE');
  }
});

test('FORECASTING_UNTIL takes each series to the same date', async () => {
  await rows(createByShop('uneven', { input: "SELECT * FROM sales WHERE shop = 'north' OR day < '2024-02-28'" }));
  assert.deepEqual(await lines('series, ts', "uneven!FORECAST(FORECASTING_UNTIL => '2024-03-01 12:00')"), [
    'north 2024-03-01',
    'south 2024-02-28',
    'south 2024-02-29',
    'south 2024-03-01',
  ]);
  assert.equal((await rows("CALL uneven!FORECAST('north', FORECASTING_UNTIL => $1)", ['2024-03-05'])).length, 5);
  assert.match(
    await messagesOf("CALL uneven!FORECAST(FORECASTING_UNTIL => date '2024-02-28')"),
    /1 of 2 series have no step/,
  );
  assert.match(await messagesOf('CALL uneven!FORECAST_TOTALS(5, SERIES_LEVEL => 0)'), /do not cover the same steps/);
  assert.deepEqual(await lines('ts, last_ts, steps', 'uneven!FORECAST_TOTALS(5, SERIES_LEVEL => 0)'), [
    '2024-02-28 2024-03-05 7',
  ]);
});

test("a time zone's own dates end the horizon and cut the periods", async () => {
  const input =
    "SELECT timestamptz '2024-03-25 00:00+01' + n * interval '1 hour' AS day, n AS units FROM generate_series(0, 119) n";
  await rows(`SET TimeZone = 'Europe/Berlin'; ${create('hourly', { input })}`);
  assert.deepEqual(
    await lines('ts, steps', "hourly!FORECAST_TOTALS(FORECASTING_UNTIL => '2024-04-01 01:00', PER => 'day')"),
    ['2024-03-30 00:00:00+01 24', '2024-03-31 00:00:00+01 23', '2024-04-01 00:00:00+02 2'],
  );
  await rows('RESET TimeZone');
});

test('every level of a hierarchy adds up, and has an interval of its own', async () => {
  const totals = (level) => rows(`CALL tree!FORECAST_TOTALS(14, SERIES_LEVEL => ${level})`);
  const [[all], regions, items] = [await totals(0), await totals(1), await totals(2)];
  assert.deepEqual([all.series, ...regions.map(({ series }) => series)], [null, ['north'], ['south']]);
  assert.deepEqual(await totals(99999999999), items);
  assert.deepEqual(await rows('CALL tree!FORECAST_TOTALS(14)'), items);
  const [{ sum }] = await rows('SELECT sum(forecast) FROM TABLE(tree!FORECAST(14))');
  const added = (level, read) => level.reduce((total, row) => total + read(row), 0);
  for (const level of [[all], regions, items]) assert.ok(Math.abs(added(level, (row) => row.forecast) - sum) < 1e-8);
  const width = (row) => row.upper_bound - row.lower_bound;
  assert.ok(width(all) < added(items, width) && width(all) > Math.hypot(...items.map(width)));

  const [simulated] = await rows(`SELECT percentile_cont(0.975) WITHIN GROUP (ORDER BY total)
      - percentile_cont(0.025) WITHIN GROUP (ORDER BY total) AS width
    FROM (SELECT sum(value) AS total FROM TABLE(tree!SIMULATE(2, PATHS => 250)) GROUP BY path) paths`);
  const [twoDays] = await rows('CALL tree!FORECAST_TOTALS(2, SERIES_LEVEL => 0)');
  assert.ok(Math.abs(simulated.width / width(twoDays) - 1) < 0.2);
});

test('SQL arrays, NULL keys and keys of other lengths have levels too', async () => {
  const key = (open) => `CASE item WHEN 1 THEN NULL WHEN 2 THEN ${open}region] ELSE ${open}region, item::text] END`;
  for (const [open, north] of [
    ['ARRAY[', '{north}'],
    ['[', '["north"]'],
  ]) {
    await rows(
      byKey('ragged', key(open), "{'method': 'fast'}", "day < '2024-01-20' AND (item > 1 OR region = 'north')"),
    );
    const groups = await lines("coalesce(series::text, 'NULL'), steps", 'ragged!FORECAST_TOTALS(3, SERIES_LEVEL => 1)');
    assert.deepEqual(groups, [`${north} 3`, `${north.replace('north', 'south')} 3`, 'NULL 3']);
  }
});

test('paths and totals do not depend on the threads, or on which series are asked', async (t) => {
  const input = `SELECT [n % 7, region, item, n] AS shop, day, units + n / 7.0 AS units
    FROM chain, generate_series(1, 30) n WHERE day < '2024-02-01'`;
  await rows(createByShop('many', { input, config: "{'method': 'fast', 'evaluate': false}" }));
  const proxy = await startProxy(stack.postgres.upstreamUrl, ['--threads', 1]);
  t.after(() => proxy.kill());
  const other = await proxy.connect();
  for (const call of [
    'FORECAST_TOTALS(9, SERIES_LEVEL => 0)',
    "FORECAST_TOTALS(9, PER => 'week', SERIES_LEVEL => 3)",
    'SIMULATE(2, PATHS => 3)',
  ]) {
    assert.deepEqual((await other.query(`CALL many!${call}`)).rows, await rows(`CALL many!${call}`));
  }
  await other.end();
  assert.deepEqual(
    await rows("CALL tree!SIMULATE(['south', 2], 3)"),
    await rows("SELECT * FROM TABLE(tree!SIMULATE(3)) WHERE series = ['south', 2]"),
  );
});

test('totals say when they lack a series, and refuse to mix frequencies', async () => {
  const input = "SELECT * FROM sales UNION ALL SELECT 'broken', '2024-01-01', 'Infinity'";
  await rows(createByShop('lacking', { input, config: "{'on_error': 'skip'}" }));
  assert.match(
    await messagesOf('CALL lacking!FORECAST_TOTALS(2, SERIES_LEVEL => 0)'),
    /lack 1 series that training skipped/,
  );
  await rows(createByShop('mixed', { input: "SELECT * FROM sales WHERE shop = 'north' OR extract(dow FROM day) = 1" }));
  await fails(
    rows('CALL mixed!FORECAST_TOTALS(2, SERIES_LEVEL => 0)'),
    '22023',
    /"north" has 1 day and .*"south" has 1 week/,
  );
  assert.equal((await rows('CALL mixed!FORECAST_TOTALS(2)')).length, 2);
});

test("the backtest's rows give the metrics, and the notice about wild values points to them", async () => {
  const input = `SELECT day, units + 900 * (day = '2024-03-03')::int AS units FROM chain WHERE ${ONE}`;
  assert.match(await messagesOf(create('spiked', { input })), /1 wild value .*SHOW_ANOMALIES\(\)/);
  assert.deepEqual(await lines('kind, ts, round(size / 100)', 'spiked!SHOW_ANOMALIES()'), ['spike 2024-03-03 9']);
  const [{ mae }] = await rows('SELECT avg(abs(actual - forecast)) AS mae FROM TABLE(spiked!SHOW_BACKTEST())');
  const [{ metric_value: stored }] = await rows('CALL spiked!SHOW_EVALUATION_METRICS()');
  assert.ok(Math.abs(mae / stored - 1) < 1e-6);
  await rows(create('untested', { config: "{'evaluate': false}" }));
  assert.match(await messagesOf('CALL untested!SHOW_BACKTEST()'), /backtest is missing/);
});

test('DETECT_ANOMALIES knows the features, and skips a series only if told to', async () => {
  const input = `SELECT day, promo, units + 40 * (day = '2024-07-22')::int AS units FROM (${promotions(200, 220)}) p WHERE day <> '2024-07-20'`;
  const judged = await rows(
    `SELECT ts::text, is_anomaly FROM TABLE(promoted!DETECT_ANOMALIES(TABLE(${input}), 'day', 'units'))`,
  );
  assert.equal(judged.length, 20);
  assert.deepEqual(
    judged.filter((row) => row.is_anomaly),
    [{ ts: '2024-07-22', is_anomaly: true }],
  );

  const two =
    "TABLE(SELECT * FROM (VALUES ('north', date '2024-03-01', 160), ('south', date '2024-02-01', 1)) v (shop, day, units))";
  await fails(rows(`CALL shops!DETECT_ANOMALIES(${two}, 'day', 'units')`), '22023', /"south".*inside the history/);
  const skipping = `shops!DETECT_ANOMALIES(${two}, 'day', 'units', 'shop', {'on_error': 'skip'})`;
  assert.deepEqual(await lines('series, is_anomaly', skipping), ['north f']);
});

test('a model of release 1 detects anomalies and forecasts until a date, and says what else needs training again', async () => {
  const file = new URL('../fixtures/models/format-1-algorithm-1.json.gz', import.meta.url);
  const stored = JSON.parse(gunzipSync(readFileSync(file))).tables['yearly_best!forecast'];
  await rows('CREATE TABLE "old!forecast" (ordinal int4 PRIMARY KEY, series bytea, data bytea NOT NULL)');
  await rows('INSERT INTO "old!forecast" SELECT * FROM json_populate_recordset(NULL::"old!forecast", $1)', [
    JSON.stringify(stored),
  ]);
  const later =
    "TABLE(SELECT ts, forecast + 900 * (ts = '2022-04-22')::int AS y FROM TABLE(old!FORECAST(FORECASTING_UNTIL => '2022-04-23')))";
  assert.deepEqual(await lines('is_anomaly', `old!DETECT_ANOMALIES(${later}, 'ts', 'y')`), ['f', 't', 'f']);
  for (const call of [
    'SHOW_BACKTEST()',
    'SHOW_ANOMALIES()',
    'EXPLAIN_FORECAST(2)',
    'SIMULATE(2)',
    'FORECAST_TOTALS(1)',
  ]) {
    assert.match((await fails(rows(`CALL old!${call}`), '0A000')).hint, /^Train it again/);
  }
});

test('a bad argument says what to write', async () => {
  for (const [call, pattern] of [
    ["tree!FORECAST_TOTALS(3, PER => 'weeks')", /did you mean "week".*'quarter'/],
    ['tree!FORECAST_TOTALS(3, SERIES_LEVEL => -1)', /whole number of 0 or more/],
    ['shops!FORECAST_TOTALS(3, SERIES_LEVEL => 1)', /keys that are arrays.*SERIES_LEVEL => 0/],
    ['tree!SIMULATE(3, PATHS => 0.5)', /PATHS must be a whole number of 1 or more/],
    ['tree!FORECAST(3, PATHS => 5)', /has no argument PATHS/],
    [
      "tree!FORECAST(FORECASTING_PERIODS => 3, FORECASTING_UNTIL => '2030-01-01')",
      /UNTIL cannot be given with FORECASTING_PERIODS/,
    ],
    ['tree!FORECAST(FORECASTING_UNTIL => 30)', /must be a date.*'2030-12-31'/],
    ["tree!FORECAST(FORECASTING_UNTIL => 'infinity')", /must be a date/],
    ['tree!FORECAST(FORECASTING_UNTIL => NULL)', /cannot be NULL/],
    ["tree!FORECAST(FORECASTING_UNTIL => '2024-07-18')", /first step after the history, 2024-07-19/],
    ["promoted!SIMULATE(FORECASTING_UNTIL => '2030-01-01')", /future values.*Instead of FORECASTING_UNTIL/],
    ["tree!DETECT_ANOMALIES(TABLE(chain), 'day')", /needs the argument TARGET_COLNAME/],
  ]) {
    const { message, hint } = await fails(rows(`CALL ${call}`), '22023');
    assert.match(`${message} ${hint}`, pattern);
  }
});

test('what would pass a limit is refused before it is computed', async () => {
  for (const [call, flag] of [
    ['SIMULATE(1000, PATHS => 1000000000)', 'max-result-rows'],
    ["FORECAST(FORECASTING_UNTIL => '200000-01-01')", 'max-result-rows'],
    ['EXPLAIN_FORECAST(5000000)', 'max-result-rows'],
    ["FORECAST_TOTALS(5000000, PER => 'step')", 'max-result-rows'],
    ['FORECAST_TOTALS(5000000)', 'max-total-input-bytes'],
    ["FORECAST_TOTALS(4000, PER => 'day', SERIES_LEVEL => 0)", 'max-total-input-bytes'],
  ]) {
    await fails(rows(`CALL tree!${call}`), '54000', new RegExp(flag));
  }
  assert.equal((await rows('CALL tree!FORECAST_TOTALS(1000, SERIES_LEVEL => 0)')).length, 1);
});

test('a long total stops at statement_timeout', async () => {
  await rows("SET statement_timeout = '200ms'");
  await fails(rows('CALL many!FORECAST_TOTALS(20000, SERIES_LEVEL => 0)'), '57014');
  await rows('RESET statement_timeout');
});

test('a holiday that the model knows is explained by its name, and is no anomaly', async () => {
  await rows(`CREATE VIEW feasts AS SELECT day, 500 + hashint4(n) % 10
      - 300 * (to_char(day, 'MM Dy') = '11 Thu' AND extract(day FROM day) BETWEEN 22 AND 28)::int AS units
    FROM generate_series(0, 1800) n, LATERAL (SELECT date '2020-01-01' + n AS day) days`);
  const input = "SELECT * FROM feasts WHERE day < '2024-11-25'";
  await rows(create('festive', { input, config: "{'holiday_region': 'US', 'evaluate': false}" }));
  const [part] = await rows(`SELECT ts::text, component, round(contribution / 30) * 30 AS size
    FROM TABLE(festive!EXPLAIN_FORECAST(7)) WHERE component_type = 'holiday' ORDER BY contribution LIMIT 1`);
  assert.deepEqual(part, { ts: '2024-11-28', component: 'Thanksgiving Day', size: -300 });
  const later = "TABLE(SELECT day, least(units, 200) AS units FROM feasts WHERE day IN ('2024-11-26', '2024-11-28'))";
  assert.deepEqual(await lines('is_anomaly', `festive!DETECT_ANOMALIES(${later}, 'day', 'units')`), ['t', 'f']);
});
