import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fitForecaster, siblingOptions } from '../../../../dist/engine/fit/forecaster.js';
import { Cohort } from '../../../../dist/engine/fit/pooled/learn.js';
import { Likeness } from '../../../../dist/engine/fit/pooled/likeness.js';
import { NoiseFilter, USUAL_NOISE } from '../../../../dist/engine/fit/structural/noise.js';
import { decodeLessons, encodeLessons } from '../../../../dist/engine/learn.js';
import { median } from '../../../../dist/engine/numeric/statistics.js';
import { wordsOfKey } from '../../../../dist/engine/rows/key-words.js';
import { DAY, every, range } from '../series-fixtures.js';
import { assertNear, normals, predict, seriesOf } from './fixtures.js';

/** The forecasts of a fourth store's products, which have `age` of the `length` steps. */
function newStore({ products, length, age, step, steps, truth }) {
  const next = normals(length);
  const times = every(step, '2021-01-04', length);
  const all = range(4 * products, (place) => {
    const [store, product] = [Math.floor(place / products), place % products];
    const from = store === 3 ? length - age : 0;
    const values = range(length - from, (index) => truth(product, from + index, store) * (1 + 0.04 * next()));
    return { ...seriesOf(values, { times: times.slice(from) }), keyWords: wordsOfKey(`${store}/${product}`) };
  });
  const lessons = decodeLessons(encodeLessons([new Cohort(all, 'fast', () => {}).lesson(null)]), 0);
  return all.slice(3 * products).map((series) => {
    const options = siblingOptions({ learnAcrossSeries: 'always' }, lessons, series);
    return predict(fitForecaster(series, 'fast', options).forecaster, steps, [], series.timeline, 0.95).forecast;
  });
}

for (const [name, days, width] of [
  ['weeks', 7, 7],
  ['days', 1, 14],
]) {
  test(`in ${name}, each of more products than there are prototypes keeps its own busy time of year`, () => {
    const [products, length, steps] = [24, Math.round(1150 / days), Math.round(364 / days)];
    const peakOf = (product) => 10 + 14.5 * product;
    const truth = (product, step) => {
      const distance = (((step - length) * days + 5 * 365.25) % 365.25) - peakOf(product);
      return 100 + 80 * Math.exp(-((distance / width) ** 2));
    };
    const forecasts = newStore({ products, length, age: Math.round(42 / days), step: days * DAY, steps, truth });
    const misses = forecasts.map(
      (forecast, product) => forecast.indexOf(Math.max(...forecast)) * days - peakOf(product),
    );
    assert.ok(misses.filter((miss) => Math.abs(miss) <= width).length >= 22, String(misses));
    assert.ok(Math.abs(median(misses)) < 2, `late by ${median(misses)} days`);
  });
}

test("a new store's products grow and fall as they do elsewhere", () => {
  const truth = (product, week) => 100 * Math.exp((0.1 * ((product % 5) - 2) * week) / 52);
  const forecasts = newStore({ products: 15, length: 170, age: 26, step: 7 * DAY, steps: 26, truth });
  const errors = forecasts.map((forecast, product) => Math.abs(forecast[25] / truth(product, 195) - 1));
  assert.ok(errors.reduce((total, error) => total + error) / 15 < 0.04, String(errors));
});

test('a store whose four months show none of the seasons of its kin is not given them', () => {
  const truth = (product, day, store) =>
    100 * Math.exp(store === 3 ? 0 : 0.6 * Math.sin(2 * Math.PI * (day / 365.25 + product / 4)));
  for (const forecast of newStore({ products: 4, length: 1100, age: 120, step: DAY, steps: 120, truth }))
    assertNear(forecast, Array(120).fill(100), 15);
});

test('three rows that fit an unlikely prototype exactly do not make it likely', () => {
  const filter = new NoiseFilter(USUAL_NOISE, Uint8Array.of(1, 1, 1));
  const [rows, near] = [Float64Array.of(0, 0.04, 0.14), Float64Array.of(0, 0.13, 0.17)];
  const [, ofNear] = new Likeness(filter, filter.whiten(rows), 0.04).weigh([1, 20], [rows, near], 3);
  assert.ok(ofNear > 0.8, String(ofNear));
});
