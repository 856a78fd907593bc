import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FoldForecaster } from '../../../dist/engine/evaluation/fold-forecaster.js';
import { planFolds } from '../../../dist/engine/evaluation/folds.js';
import { metricNames, toMetrics } from '../../../dist/engine/evaluation/metrics.js';
import { combineWindows, scoreWindow } from '../../../dist/engine/evaluation/score.js';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { scoreSeries } from '../../../dist/engine/predict/score.js';
import { summarizeSeries } from '../../../dist/engine/predict/summary.js';
import { buildHistory } from '../../../dist/engine/rows/history.js';
import { trainSeries } from '../../../dist/engine/train.js';
import { DAY, every, MAX_STEPS, noise, range, rowsOf, specOf } from './series-fixtures.js';

const DEFAULTS = { splits: 2, testSize: null, gap: 0, maxTrainSize: null, level: 0.95 };
const DAILY = { unit: 'day', count: 1 };
const days = every(DAY, '2024-01-01', 120);
const sales = range(120, (day) => 50 + day / 4 + 10 * (day % 7) + 5 * noise(day));

function assertClose(actual, expected) {
  assert.ok(Math.abs(actual - expected) <= 1e-9 * Math.abs(expected), `${actual} is not ${expected}`);
}

function train(spec, from = 0, to = days.length) {
  return trainSeries(spec, rowsOf(days.slice(from, to), sales.slice(from, to)), MAX_STEPS).model;
}

function bandAround(forecast, width) {
  return { forecast, lower: forecast.map((value) => value - width), upper: forecast.map((value) => value + width) };
}

test('the seven metrics match values worked out on paper', () => {
  // Errors are 2, 1, 5 and 0, and the interval of +-1.5 misses by 0.5 and 3.5. The NULL step is not scored.
  const score = scoreWindow([10, 0, Number.NaN, 20, 25], bandAround([12, 1, 99, 25, 25], 1.5), 0.8);
  const metrics = toMetrics(combineWindows([score]), 0.8);
  const expected = {
    MAE: 2,
    MAPE: (0.2 + 0.25 + 0) / 3,
    MDA: 2 / 3,
    MSE: 7.5,
    SMAPE: (4 / 22 + 2 + 10 / 45 + 0) / 4,
    'COVERAGE_INTERVAL=0.8': 0.5,
    'WINKLER_ALPHA=0.2': 3 + (10 * 4) / 4,
  };
  assert.deepEqual(
    metrics.map(({ name }) => name),
    Object.keys(expected),
  );
  for (const { name, value, deviation, note } of metrics) {
    assertClose(value, expected[name]);
    assert.equal(deviation, null);
    assert.equal(note, name === 'MAPE' ? 'MAPE leaves out 1 actual value of zero.' : null);
  }
  assert.equal(metricNames(0.95).at(-1), 'WINKLER_ALPHA=0.05');
});

test('the deviation over folds is the sample one, and undefined metrics say why', () => {
  const windows = [1, 2, 6].map((error) => scoreWindow([0], bandAround([error], 1), 0.95));
  const [mae, mape, mda] = toMetrics(combineWindows(windows), 0.95);
  assert.deepEqual([mae.value, mae.deviation], [3, Math.sqrt(7)]);
  assert.deepEqual([mape.value, mda.value], [null, null]);
  assert.match(mape.note, /every actual value is zero/);
  assert.match(mda.note, /at least 2/);
});

test('folds follow every key of the config', () => {
  assert.deepEqual(planFolds({ ...DEFAULTS, testSize: 10, gap: 3, maxTrainSize: 80 }, DAILY, 100), [
    { trainStart: 0, trainEnd: 77, testStart: 80, testEnd: 90 },
    { trainStart: 7, trainEnd: 87, testStart: 90, testEnd: 100 },
  ]);
  assert.equal(planFolds(DEFAULTS, DAILY, 100).at(-1).testStart, 90);
  assert.equal(planFolds(DEFAULTS, DAILY, 1000).at(-1).testStart, 1000 - 28);
  assert.match(planFolds(DEFAULTS, DAILY, 9), /Too little data/);
  assert.match(planFolds({ ...DEFAULTS, splits: 1e9 }, DAILY, 100), /Too little data/);
});

test('with evaluation off or impossible, every value is NULL with a reason', () => {
  for (const [evaluation, reason] of [
    [null, /evaluate/],
    [{ ...DEFAULTS, testSize: 60 }, /needs 122/],
  ]) {
    const spec = specOf({ evaluation });
    const { metrics } = summarizeSeries(spec, train(spec));
    assert.equal(metrics.filter(({ value, note }) => value === null && reason.test(note)).length, 7);
  }
});

test('later data is refused inside the history, and unscored where it is unknown', () => {
  const spec = specOf();
  const model = train(spec, 0, 100);
  const score = (rows) => scoreSeries(spec, model, rows, 0.95, MAX_STEPS);
  assert.throws(() => score(rowsOf(days.slice(99))), /2024-04-09 00:00:00 is inside the history/);
  assert.match(score(rowsOf([days[100]], [Number.NaN]))[0].note, /no row with a known target/);
  const { forecast } = forecastSeries(spec, model, { periods: 6 }, 0.95);
  assertClose(score(rowsOf([days[105], days[102]], [forecast[5] + 3, Number.NaN]))[0].value, 3);
});

for (const method of ['fast', 'best']) {
  test(`${method}: a fold scores as a model trained on its rows alone does on later data`, () => {
    const spec = specOf({ method, evaluation: { splits: 1, testSize: 15, gap: 5, maxTrainSize: 70, level: 0.8 } });
    const later = rowsOf(days.slice(105), sales.slice(105));
    const expected = scoreSeries(spec, train(spec, 30, 100), later, 0.8, MAX_STEPS);
    assert.deepEqual(summarizeSeries(spec, train(spec)).metrics, expected);
  });

  test(`${method}: nothing in or after a fold's gap and test window changes its forecast`, () => {
    const spec = specOf({ method });
    const fold = { trainStart: 0, trainEnd: 90, testStart: 93, testEnd: 105 };
    // Zeros give the fold a floor that later negatives would lift, and its last value invites filling from later ones.
    const known = sales.map((value, day) => (day % 7 === 0 ? 0 : value)).with(89, Number.NaN);
    const [original, ...changed] = [(value) => value, (value) => -1000 * value, () => 0].map((change) => {
      const values = known.map((value, day) => (day < fold.trainEnd ? value : change(value)));
      return new FoldForecaster(spec, buildHistory(spec, rowsOf(days, values), MAX_STEPS), [fold]).forecast(fold, 0.95);
    });
    assert.equal(original.forecast.length, 12);
    for (const band of changed) assert.deepEqual(band, original);
  });

  test(`${method}: a fold that carries on the one before knows its own rows, and neither knows its test window`, () => {
    const spec = specOf({ method });
    const folds = [90, 97].map((end) => ({ trainStart: 0, trainEnd: end, testStart: end, testEnd: end + 7 }));
    const forecastsOf = (from, change) => {
      const values = sales.map((value, day) => (day < from ? value : change(value)));
      const forecaster = new FoldForecaster(spec, buildHistory(spec, rowsOf(days, values), MAX_STEPS), folds);
      return folds.map((fold) => forecaster.forecast(fold, 0.95));
    };
    const [first, second] = forecastsOf(0, (value) => value);
    for (const change of [(value) => value + 1, (value) => -1000 * value]) {
      const [sameFirst, otherSecond] = forecastsOf(90, change);
      assert.deepEqual(sameFirst, first);
      assert.notDeepEqual(otherSecond, second);
      assert.deepEqual(forecastsOf(97, change), [first, second]);
    }
  });

  test(`${method}: evaluating changes no forecast`, () => {
    const [off, on] = [null, DEFAULTS].map((evaluation) => {
      const spec = specOf({ method, evaluation });
      return forecastSeries(spec, train(spec), { periods: 20 }, 0.95);
    });
    assert.deepEqual(on, off);
  });
}

test('direction and coverage do not depend on an offset of 1e15', () => {
  for (const offset of [0, 1e15]) {
    const shifted = (values) => values.map((value) => value + offset);
    const score = scoreWindow(shifted([0, 20, 10, 40]), bandAround(shifted([0, 10, 20, 30]), 5), 0.95);
    const [, , mda, , , coverage] = toMetrics(combineWindows([score]), 0.95);
    assert.deepEqual([mda.value, coverage.value], [2 / 3, 0.25]);
  }
});

test('an exact forecast keeps its coverage where it crosses zero', () => {
  const score = scoreWindow([-0.3, 0, 0.3], bandAround([-0.3, 0.1 + 0.2 - 0.3, 0.3], 0), 0.95);
  const [, , , , , coverage] = toMetrics(combineWindows([score]), 0.95);
  assert.equal(coverage.value, 1);
});
