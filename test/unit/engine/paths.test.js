import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mean, quantile, sorted, sum } from '../../../dist/engine/numeric/statistics.js';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { prospectOf } from '../../../dist/engine/predict/outlook.js';
import { simulateSeries } from '../../../dist/engine/predict/paths.js';
import { addSums, totalRows } from '../../../dist/engine/predict/sums.js';
import { sumSeries } from '../../../dist/engine/predict/totals.js';
import { trainSeries } from '../../../dist/engine/train.js';
import { seededRandom } from '../../support/random.js';
import { DAY, every, iso, MAX_STEPS, range, rowsOf, specOf } from './series-fixtures.js';

const LENGTH = 364;
const STEPS = 28;
const days = every(DAY, '2024-01-01', LENGTH);
const BEST = specOf({ method: 'best' });

function open(values, spec = BEST, times = days.slice(0, values.length)) {
  const { model } = trainSeries(spec, rowsOf(times, values), MAX_STEPS);
  const band = (level) => forecastSeries(spec, model, { periods: STEPS }, level);
  return { band, ...prospectOf(spec, model, { periods: STEPS }, MAX_STEPS) };
}

function pathsOf(series, count = 1024) {
  const { value } = simulateSeries(series, count);
  return range(count, (path) => value.subarray(path * STEPS, (path + 1) * STEPS));
}

function correlation(one, other) {
  const [a, b] = [one, other].map((values) => values.map((value) => value - mean(values)));
  const dot = (left, right) => sum(left.map((value, index) => value * right[index]));
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

const atStep = (paths, step) => paths.map((path) => path[step]);
const between = (value, least, most) =>
  assert.ok(value >= least && value <= most, `${value} is not in ${least}..${most}`);

function totalOf(all, level = 0.8) {
  const sums = all.map((series) => sumSeries(series, { per: null, level, isShared: true }));
  const { forecast, lower, upper } = totalRows(sums.reduce(addSums).totals, level);
  return { forecast: forecast[0], lower: lower[0], upper: upper[0], width: upper[0] - lower[0] };
}

for (const method of ['best', 'fast']) {
  test(`${method}: the paths' quantiles are FORECAST's intervals`, () => {
    const { normal } = seededRandom(1);
    const series = open(
      range(LENGTH, (day) => Math.exp(4 + 0.1 * (day % 7) + 0.2 * normal())),
      specOf({ method }),
    );
    const paths = pathsOf(series, 5000);
    for (const level of [0.5, 0.8, 0.95]) {
      const { lower, upper } = series.band(level);
      for (const step of [0, 9, 27]) {
        const share = (isOut) => mean(atStep(paths, step).map((value) => Number(isOut(value))));
        const tail = (1 - level) / 2;
        between(
          share((value) => value < lower[step]),
          tail - 0.015,
          tail + 0.015,
        );
        between(
          share((value) => value > upper[step]),
          tail - 0.015,
          tail + 0.015,
        );
      }
    }
    assert.deepEqual(pathsOf(series, 3), paths.slice(0, 3));
  });
}

test('bounds and closed days hold on every path', () => {
  const { normal } = seededRandom(2);
  const values = range(LENGTH, (day) => (day % 7 === 6 ? 0 : 50 + 10 * normal()));
  const paths = pathsOf(open(values, specOf({ method: 'best', upperBound: 55 })));
  for (const path of paths) for (const [step, value] of path.entries()) between(value, 0, step % 7 === 6 ? 0 : 55);
  assert.ok(atStep(paths, 0).includes(55));
});

test('errors last on a random walk, and pass on noise', () => {
  const { normal } = seededRandom(3);
  const neighbours = (values) => {
    const paths = pathsOf(open(values));
    return correlation(atStep(paths, 14), atStep(paths, 18));
  };
  let level = 500;
  const walk = range(LENGTH, () => {
    level += normal();
    return level;
  });
  between(neighbours(walk), 0.6, 0.97);
  between(neighbours(range(LENGTH, () => 500 + normal())), -0.1, 0.25);
});

test('series move together as their errors did, by the calendar and not by their lengths', () => {
  const { normal } = seededRandom(4);
  const common = range(LENGTH, normal);
  const following = (weight) => common.map((shock) => 100 + weight * shock + normal());
  const first = atStep(pathsOf(open(following(4))), 5);
  const withFirst = (...series) => correlation(first, atStep(pathsOf(open(...series)), 5));
  between(withFirst(following(4)), 0.7, 1);
  between(withFirst(following(4).slice(37), BEST, days.slice(37)), 0.55, 1);
  between(withFirst(following(-4)), -1, -0.7);
  between(withFirst(following(0)), -0.3, 0.3);
});

test("a total's width grows as the root of the number of unrelated series, and as the number of related ones", () => {
  const { normal } = seededRandom(5);
  const common = range(LENGTH, normal);
  const growth = (weight) => {
    const all = range(16, () => open(common.map((shock) => 100 + weight * shock + normal())));
    return totalOf(all).width / mean(all.map((series) => totalOf([series]).width));
  };
  between(growth(0), 2.8, 5.5);
  between(growth(5), 13, 16);
});

test("a total adds up FORECAST's rows, and its interval is that of SIMULATE's sums", () => {
  const { normal } = seededRandom(6);
  const series = open(range(LENGTH, (day) => 80 + day / 10 + 6 * normal()));
  const total = totalOf([series]);
  assert.equal(total.forecast, sum(series.band(0.8).forecast));
  const sums = sorted(pathsOf(series).map((path) => sum(path)));
  between(total.width / (quantile(sums, 0.9) - quantile(sums, 0.1)), 0.999, 1.001);

  const per = (unit) => totalRows(sumSeries(series, { per: unit, level: 0.8, isShared: false }).totals, 0.8);
  const { lastTimes, steps, ...bySteps } = per('step');
  assert.deepEqual(bySteps, series.band(0.8));
  const months = per('month');
  assert.deepEqual([...months.times, ...months.lastTimes].map(iso), [
    '2024-12-30',
    '2025-01-01',
    '2024-12-31',
    '2025-01-26',
  ]);
  assert.deepEqual(
    [[...months.steps], [...per('week').steps]],
    [
      [2, 26],
      [7, 7, 7, 7],
    ],
  );
});

test('an exact line has one path, and a short series wanders as a random walk', () => {
  const line = open(range(60, (day) => 3 * day));
  between(totalOf([line]).width, 0, 1e-6);
  const paths = pathsOf(open([50.5, 53, 51, 56, 54]));
  between(correlation(atStep(paths, 3), atStep(paths, 15)), 0.35, 0.6);
});

test("a month-to-date total's paths never fall within a month, start again with the next, and fit its intervals", () => {
  const { normal } = seededRandom(7);
  let total = 0;
  const series = open(
    days.map((day) => {
      total = (iso(day).endsWith('-01') ? 0 : total) + 20 + 6 * normal() ** 2;
      return total;
    }),
  );
  const paths = pathsOf(series);
  const falls = (path) => range(STEPS).filter((step) => path[step] < (path[step - 1] ?? total));
  for (const path of paths) assert.deepEqual(falls(path), [2]);
  const { lower, upper } = series.band(0.8);
  between(mean(atStep(paths, 27).map((value) => Number(value >= lower[27] && value <= upper[27]))), 0.7, 0.9);
});
