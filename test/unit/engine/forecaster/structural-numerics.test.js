// The structural fit's fast paths, against slow and obvious versions.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Dates } from '../../../../dist/engine/fit/structural/frame.js';
import { NoiseFilter } from '../../../../dist/engine/fit/structural/noise.js';
import { Regression } from '../../../../dist/engine/fit/structural/regression.js';
import { Regressor } from '../../../../dist/engine/fit/structural/regressor.js';
import { RunSquares } from '../../../../dist/engine/fit/structural/run-squares.js';
import { daysOfAnchor } from '../../../../dist/engine/model/algorithm-2/anchors.js';
import { Counts } from '../../../../dist/engine/model/algorithm-2/counts.js';
import { coverSteps } from '../../../../dist/engine/model/algorithm-2/date-window.js';
import { sumOfWaves, WAVES } from '../../../../dist/engine/model/algorithm-2/waves.js';
import { range, runs } from '../series-fixtures.js';
import { assertNear, normals } from './fixtures.js';

const LENGTH = 24;
const dot = (one, other) => one.reduce((total, value, index) => total + value * other[index], 0);
const draw = (next) => Float64Array.from(range(LENGTH, next));

/** Gaussian elimination. */
function solve(matrix, right) {
  const rows = matrix.map((row, index) => [...row, right[index]]);
  for (const [pivot, own] of rows.entries()) {
    for (const row of rows.filter((other) => other !== own)) {
      const factor = row[pivot] / own[pivot];
      for (const column of row.keys()) row[column] -= factor * own[column];
    }
  }
  return rows.map((row, index) => row.at(-1) / row[index]);
}

const filters = fc
  .record({
    wander: fc.constantFrom(1e-4, 0.05, 3),
    persistence: fc.constantFrom(0, 0.6),
    gaps: fc.array(fc.nat(LENGTH - 1), { maxLength: 5 }),
  })
  .map(({ gaps, ...noise }) => new NoiseFilter(noise, Uint8Array.from(range(LENGTH, (step) => !gaps.includes(step)))));

function denseOf(column) {
  const values = new Float64Array(LENGTH);
  new Regressor({}, column, {}).addTo(values, 1);
  return values;
}

test('the news of a column have the sum of squares of generalised least squares about a free level', () => {
  const holds = (filter, seed) => {
    const { wander, persistence } = filter.noise;
    const steps = range(LENGTH).filter((step) => filter.observed[step]);
    const covariance = steps.map((one) =>
      steps.map((other) => wander * Math.min(one, other) + persistence ** Math.abs(one - other)),
    );
    const values = draw(normals(seed));
    const [seen, ones] = [steps.map((step) => values[step]), steps.map(() => 1)];
    const slow =
      dot(seen, solve(covariance, seen)) - dot(ones, solve(covariance, seen)) ** 2 / dot(ones, solve(covariance, ones));
    const news = filter.whiten(values);
    assertNear([dot(news, news)], [slow], 1e-3 * slow);
    assertNear(filter.newsOf(filter.tailsOf(news)), news, 1e-9);
  };
  fc.assert(fc.property(filters, fc.nat(1e6), holds), runs(40));
});

test("a run's square and its product with any news need no filtering of it", () => {
  const holds = (filter, seed, start, length) => {
    const end = Math.min(LENGTH, start + length);
    const news = filter.whiten(draw(normals(seed)));
    const own = filter.whiten(denseOf([start, end, 1]));
    const tails = filter.tailsOf(news);
    const squares = new RunSquares(filter);
    const byLength = new Float64Array(LENGTH + 1);
    squares.ofRuns(start, end - start, 0, byLength);
    const spike = filter.whiten(denseOf([start, start + 1, 1]));
    assertNear(
      [tails[start] - tails[end], byLength[end - start], squares.ofColumn([start, end, 1]), squares.ofSpike(start)],
      [dot(own, news), dot(own, own), dot(own, own), dot(spike, spike)],
      1e-8,
    );
  };
  fc.assert(fc.property(filters, fc.nat(1e6), fc.nat(LENGTH - 1), fc.integer({ min: 1, max: 9 }), holds), runs(60));
});

test('a regression has the ridge solution, also after columns are added and taken out', () => {
  const holds = (filter, seed) => {
    const next = normals(seed);
    const target = draw(next);
    const make = (column) => new Regressor({}, column, { penalty: 0.3 });
    const given = [make([2, 9, 1]), make(draw(next)), make([0, 3, 0.5, 11, 19, 2]), make(draw(next)), make(draw(next))];
    const added = make([6, 15, 1, 20, 22, -1]);
    const assertSolved = (regression) => {
      const { regressors } = regression;
      const news = regressors.map(({ column }) => filter.whiten(Array.isArray(column) ? denseOf(column) : column));
      const products = news.map((one, row) => news.map((other, column) => dot(one, other) + 0.3 * (row === column)));
      const slow = solve(
        products,
        news.map((one) => dot(one, filter.whiten(target))),
      );
      assertNear(
        regressors.map(({ coefficient }) => coefficient),
        slow,
        1e-7,
      );
      assertNear(
        [regressors[0].variance],
        [
          solve(
            products,
            range(news.length, (row) => Number(row === 0)),
          )[0],
        ],
        1e-7,
      );
      assertNear(regression.residualTails(), filter.tailsOf(filter.whiten(regression.residuals())), 1e-7);
    };
    Regression.run(filter, target, given, 2, (regression) => {
      regression.solve();
      assertSolved(regression);
      regression.add(added, regression.trial(added));
      assertSolved(regression);
      regression.remove(given[2]);
      assertSolved(regression);
      regression.solve();
      assertSolved(regression);
    });
  };
  fc.assert(fc.property(filters, fc.nat(1e6), holds), runs(40));
});

test('Easter falls on its known dates, in both churches', () => {
  const known = {
    easter: ['1954-04-18', '1981-04-19', '2008-03-23', '2019-04-21', '2024-03-31', '2038-04-25'],
    'orthodox easter': ['2010-04-04', '2021-05-02', '2024-05-05'],
  };
  for (const [kind, dates] of Object.entries(known)) {
    for (const day of dates.map((date) => Date.parse(date) / 864e5))
      assert.deepEqual(daysOfAnchor({ kind }, [], day, day), [day]);
  }
});

test("a window's share of a step is that of a count of its days", () => {
  const holds = (anchors, from, length, weekdays, stepDays) => {
    const holidays = [{ name: 'fair', isDayOff: true, days: Int32Array.from(anchors).sort() }];
    const first = Int32Array.from(range(12, (step) => 10 + step * stepDays));
    const shares = new Float64Array(12);
    const window = { anchor: { kind: 'days off' }, from, to: from + length, weekdays };
    coverSteps(window, { first, end: first.map((day) => day + stepDays) }, holidays, (step, share) => {
      shares[step] += share;
    });
    const isIn = (day) =>
      (weekdays >> ((day + 3) % 7)) & 1 &&
      anchors.some((anchor) => day - anchor >= from && day - anchor <= from + length);
    assertNear(
      shares,
      Array.from(first, (day) => range(stepDays, (index) => day + index).filter(isIn).length / stepDays),
      1e-12,
    );
  };
  const shape = [
    fc.uniqueArray(fc.nat(110), { maxLength: 6 }),
    fc.integer({ min: -9, max: 9 }),
    fc.nat(9),
    fc.nat(127),
    fc.constantFrom(1, 7),
  ];
  fc.assert(fc.property(...shape, holds), runs(100));
});

test("small counts' quantiles have the mean that they were given", () => {
  for (const [mean, dispersion] of [
    [0.05, 1],
    [0.4, 2.5],
    [3, 1.2],
  ]) {
    const counts = new Counts(dispersion);
    const values = range(20_000, (index) => counts.quantile(mean, (index + 0.5) / 20_000));
    assertNear([values.reduce((total, value) => total + value) / values.length], [mean], 0.01 * mean);
  }
});

test('the quick sum of waves is that which a stored model makes, in days and in weeks', () => {
  const holds = (kind, count, firstDay, length, seed) => {
    const next = normals(seed);
    const coefficients = Float32Array.from(WAVES[kind].tables.slice(0, count), () => Math.max(0, next()));
    const first = Int32Array.from(range(400, (step) => firstDay + length * step));
    const days = { first, end: first.map((day) => day + length) };
    const quick = new Dates(days).addWaves(kind, coefficients, new Float64Array(400));
    assertNear(quick, sumOfWaves(WAVES[kind], coefficients, days), 1e-9);
  };
  const firstDay = fc.integer({ min: -9000, max: 30_000 });
  fc.assert(fc.property(fc.nat(1), fc.nat(104), firstDay, fc.constantFrom(1, 7), fc.nat(), holds), runs(40));
});
