import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { runChart } from '../support/chart.js';
import { useStack } from '../support/index.js';

const stack = useStack({
  postgres: { settings: { datestyle: 'German' } },
  setup: "CREATE TABLE flat AS SELECT date '2024-01-01' + i AS day, 5 AS y FROM generate_series(0, 2) AS i",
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
