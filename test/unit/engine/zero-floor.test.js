import assert from 'node:assert/strict';
import { test } from 'node:test';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { trainSeries } from '../../../dist/engine/train.js';
import { DAY, every, MAX_STEPS, noise, range, rowsOf, specOf } from './series-fixtures.js';

function forecastOf(valueAt, overrides, periods = 60) {
  const spec = specOf({ method: 'best', ...overrides });
  const { model } = trainSeries(spec, rowsOf(every(DAY, '2024-01-01', 40), range(40, valueAt)), MAX_STEPS);
  const notes = [];
  const { forecast, lower } = forecastSeries(spec, model, { periods }, 0.95, MAX_STEPS, notes);
  return { last: forecast.at(-1), lowest: Math.min(...lower), said: notes.map(({ what }) => what).join() };
}

const fading = (step) => 1000 - 24 * step + 5 * noise(step);
const wholeFading = (step) => Math.round(fading(step));

test('whole numbers that were never negative stop at 0, and a notice says so only when they do', () => {
  const { last, lowest, said } = forecastOf(wholeFading);
  assert.deepEqual([last, lowest], [0, 0]);
  assert.match(said, /raised to 0.*lower_bound/);
  assert.equal(forecastOf(wholeFading, {}, 1).said, '');
});

test('an exact line and fractions cross 0, with a notice', () => {
  for (const valueAt of [(step) => 1000 - 24 * step, (step) => (step === 7 ? Number.NaN : 39 - step), fading]) {
    const { last, said } = forecastOf(valueAt);
    assert.ok(last < 0);
    assert.match(said, /below 0.*lower_bound/);
  }
  assert.match(forecastOf((step) => -fading(step)).said, /above 0.*upper_bound/);
});

test('a lower_bound, or a history that has crossed 0, lifts the floor and the notice', () => {
  for (const { last, said } of [
    forecastOf(wholeFading, { lowerBound: -50 }),
    forecastOf((step) => wholeFading(step) - 200),
  ]) {
    assert.ok(last < 0);
    assert.equal(said, '');
  }
});
