import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mean, meanSize } from '../../../dist/engine/numeric/statistics.js';
import { explainSeries } from '../../../dist/engine/predict/explain.js';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { prospectOf } from '../../../dist/engine/predict/outlook.js';
import { trainSeries } from '../../../dist/engine/train.js';
import { seededRandom } from '../../support/random.js';
import { DAY, every, MAX_STEPS, range, rowsOf, specOf } from './series-fixtures.js';

const LENGTH = 1100;
const STEPS = 364;
const days = every(DAY, '2021-01-04', LENGTH + STEPS);
const PROMO = [{ name: 'promo', kind: 'numeric', aggregation: 'MEAN' }];
const WEEK = [-0.4, -0.5, -0.4, -0.2, 0.3, 1, 0.2];

/** Each component's contribution at every step, once it is checked that they add up to the forecast. */
function explained(spec, values, features = []) {
  const cut = (from, to) => features.map((feature) => feature.slice(from, to));
  const { length } = values;
  const { model } = trainSeries(spec, rowsOf(days.slice(0, length), values, cut(0, length)), MAX_STEPS);
  const horizon = { future: rowsOf(days.slice(length, length + STEPS), [], cut(length, length + STEPS)) };
  const rows = explainSeries(prospectOf(spec, model, horizon, MAX_STEPS), () => {});
  const parts = {};
  for (const [row, name] of rows.names.entries()) {
    parts[`${rows.types[row]} ${name}`] ??= new Float64Array(STEPS);
    parts[`${rows.types[row]} ${name}`][(rows.times[row] - days[length]) / DAY] += rows.contributions[row];
  }
  assert.equal(new Set(rows.times).size, STEPS);
  for (const [step, value] of forecastSeries(spec, model, horizon, 0.9).forecast.entries()) {
    const total = Object.values(parts).reduce((sum, part) => sum + part[step], 0);
    assert.ok(Math.abs(total - value) < 1e-9 * (1 + Math.abs(value)), `${total} is not ${value}`);
  }
  return parts;
}

function assertWithinATenth(name, found, truth) {
  assert.ok(found, `${name} is missing`);
  const error = meanSize(truth.map((value, step) => found[step] - value)) / meanSize(truth);
  assert.ok(error < 0.1, `${name} is off by ${error}`);
}

for (const method of ['best', 'fast']) {
  const { normal, uniform } = seededRandom(1);
  const promo = days.map(() => Number(uniform() < 0.1));
  const wave = (day) => Math.sin((2 * Math.PI * day) / 365.2425);
  const ahead = (valueAt) => range(STEPS, (step) => valueAt(LENGTH + step));

  test(`${method}: parts that add come out within a tenth of their size`, () => {
    const truth = {
      'trend trend': (day) => 500 + day / 20,
      'season weekly': (day) => 60 * WEEK[day % 7],
      'season yearly': (day) => 80 * wave(day),
      'feature promo': (day) => 120 * promo[day],
    };
    const values = range(LENGTH, (day) => Object.values(truth).reduce((sum, part) => sum + part(day), 5 * normal()));
    const parts = explained(specOf({ method, features: PROMO }), values, [promo]);
    for (const [name, valueAt] of Object.entries(truth)) assertWithinATenth(name, parts[name], ahead(valueAt));
    for (const [name, part] of Object.entries(parts)) assert.ok(name in truth || meanSize(part) < 3, name);
  });

  test(`${method}: parts that multiply do too`, () => {
    const level = (day) => 200 * Math.exp(day / 2000);
    const usual = (day) => level(day) * (1 + 0.2 * WEEK[day % 7]) * (1 + 0.2 * wave(day));
    const values = range(LENGTH, (day) => usual(day) * (1 + 0.5 * promo[day]) * (1 + 0.01 * normal()));
    const parts = explained(specOf({ method, features: PROMO }), values, [promo]);
    assertWithinATenth('trend', parts['trend trend'], ahead(level));
    const sizes = {
      'season weekly': (day) => 0.2 * WEEK[day % 7] * level(day),
      'season yearly': (day) => 0.2 * wave(day) * level(day),
      'feature promo': (day) => 0.5 * promo[day] * usual(day),
    };
    for (const [name, valueAt] of Object.entries(sizes)) {
      assertWithinATenth(name, [meanSize(parts[name])], [meanSize(ahead(valueAt))]);
    }
  });

  test(`${method}: parts add up under a bound, and on closed days`, () => {
    const values = range(140, (day) => (day % 7 === 6 ? 0 : 100 + 30 * WEEK[day % 7] + normal()));
    const parts = explained(specOf({ method, upperBound: 120 }), values);
    assert.ok(Math.abs(parts['other bounds'][5] + 10) < 2 && mean(parts['other bounds'].subarray(0, 5)) === 0);
  });
}

test('a series of zeros, and one too short to fit, still have a row for every step', () => {
  for (const values of [range(40, () => 0), [3, 5, 4]]) {
    assert.deepEqual(Object.keys(explained(specOf({ method: 'best' }), values)), ['trend trend']);
  }
});
