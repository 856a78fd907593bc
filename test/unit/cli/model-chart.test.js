import assert from 'node:assert/strict';
import { test } from 'node:test';
import { modelChart } from '../../../dist/cli/chart/model-chart.js';

const DAYS = ['2024-12-24', '2024-12-25'];
const fields = ['series', 'ts', 'forecast', 'lower_bound', 'upper_bound'].map((name) => ({ name, dataTypeID: 1082 }));

function partsOf(rows) {
  const forecast = { fields, rows: DAYS.map((day) => ['', day, '1', '0', '2']) };
  const parts = { rows: rows.map(([step, name, type, value]) => ['', DAYS[step], name, type, String(value)]) };
  return modelChart({ forecast, parts, backtest: null, anomalies: null, notes: [] }, 'UTC').series[0].parts.parts;
}

test('holidays share one part, which names them, and a component that is left out is 0', () => {
  const parts = partsOf([
    [0, 'Christmas Eve', 'holiday', -3],
    [0, 'trend', 'trend', 10],
    [1, 'Christmas Day', 'holiday', -9],
    [1, 'Stocktaking', 'holiday', -1],
    [1, 'weekly', 'season', 2],
  ]);
  assert.deepEqual(parts, [
    { name: 'trend', values: [10, 0], labels: undefined },
    { name: 'weekly', values: [0, 2], labels: undefined },
    { name: 'holidays', values: [-3, -10], labels: ['Christmas Eve', 'Christmas Day, Stocktaking'] },
  ]);
});

test('the least of many features share one part, so that all still add up', () => {
  const parts = partsOf(Array.from({ length: 10 }, (_, index) => [0, `f${index}`, 'feature', index + 1]));
  assert.equal(parts.length, 9);
  assert.deepEqual(parts.find(({ name }) => name === 'other features').values, [3]);
});
