// Small inputs that ask a worker for gigabytes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { create, fails, forecastsOf, SALES } from '../support/sales.js';

const stack = useStack({
  flags: ['--max-input-bytes', '32MB', '--max-total-input-bytes', '64MB'],
  setup: ({ rows }) => rows(`${SALES}; ${create('line')}`),
});

test('the steps that fill gaps count as input, with their features', async () => {
  const features = Array.from({ length: 20 }, (_, index) => `n * ${index} % 7 AS f${index}`);
  const input = `SELECT timestamp '2024-01-01' + n * interval '53 hours' AS day, n AS units, ${features} FROM generate_series(0, 99) n`;
  const sparse = stack.rows(create('big', { input, config: "{'frequency': '1 second'}" }));
  await fails(
    sparse,
    '54000',
    /spans 18889201 steps of 1 second.* memory for 93206 steps: max-input-bytes is 33554432/,
  );
});

test('a long series that is mostly rows has room', async () => {
  const input = 'SELECT to_timestamp(n) AS day, 7 AS units FROM generate_series(1, 300000) n WHERE n % 1000 <> 500';
  await stack.rows(create('dense', { input, config: "{'evaluate': false}" }));
  assert.deepEqual(forecastsOf(await stack.rows('CALL dense!FORECAST(1)')), [7]);
});

test('the history of a forecast with no model counts against the limit', async () => {
  const input = `SELECT shop, to_timestamp(n * 10000) AS day, 1 AS units FROM generate_series(1, 6) shop, generate_series(0, 16) n`;
  const config = "{'frequency': '1 second', 'aggregation_target': 'SUM', 'method': 'fast', 'include_history': true}";
  const call = `FORECAST(INPUT_DATA => TABLE(${input}), SERIES_COLNAME => 'shop', TIMESTAMP_COLNAME => 'day',
    TARGET_COLNAME => 'units', FORECASTING_PERIODS => 1, CONFIG_OBJECT => ${config})`;
  await fails(stack.rows(`SELECT count(*) FROM TABLE(${call})`), '54000', /max-total-input-bytes/);
});

test('a long horizon is refused before it is computed, and gives its share back', async () => {
  await fails(stack.rows('CALL line!FORECAST(10000000)'), '54000', /max-total-input-bytes/);
  const far = "TABLE(SELECT date '40000-01-01' AS day, 1 AS units), 'day'";
  for (const call of [`FORECAST(${far})`, `SHOW_EVALUATION_METRICS(${far}, 'units')`]) {
    await fails(stack.rows(`CALL line!${call}`), '54000', /steps after the history.*max-total-input-bytes/);
  }
  assert.deepEqual(forecastsOf(await stack.rows('CALL line!FORECAST(1)')), [160]);
});
