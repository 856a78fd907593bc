import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/common/errors.js';
import { combineWindows, scoreWindow } from '../../../dist/engine/evaluation/score.js';
import { ByteReader, ByteWriter } from '../../../dist/engine/numeric/bytes.js';
import { readDecimals, writeDecimals } from '../../../dist/engine/numeric/decimals.js';
import { normalProbability, normalScore } from '../../../dist/engine/numeric/normal.js';
import { detectAnomalies } from '../../../dist/engine/predict/detect.js';
import { explainSeries } from '../../../dist/engine/predict/explain.js';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { anomaliesOf, backtestOf } from '../../../dist/engine/predict/history.js';
import { prospectOf } from '../../../dist/engine/predict/outlook.js';
import { simulateSeries } from '../../../dist/engine/predict/paths.js';
import { summarizeSeries } from '../../../dist/engine/predict/summary.js';
import { trainSeries } from '../../../dist/engine/train.js';
import { seededRandom } from '../../support/random.js';
import { at, DAY, every, HOUR, iso, MAX_STEPS, range, rowsOf, runs, specOf } from './series-fixtures.js';

const FOLDS = { splits: 2, testSize: null, gap: 0, maxTrainSize: null, level: 0.95 };
const days = every(DAY, '2024-01-01', 400);
const train = (spec, values, times = days) =>
  trainSeries(spec, rowsOf(times.slice(0, values.length), values), MAX_STEPS).model;
const near = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);

test('a column of numbers comes back exactly, and small if it has few digits', () => {
  const encode = (values) => {
    const writer = new ByteWriter();
    writeDecimals(writer, Float64Array.from(values));
    return writer.finish();
  };
  const cents = fc.oneof(fc.integer(), fc.maxSafeInteger(), fc.constant(Number.NaN)).map((units) => units / 100);
  const anything = fc.double().map((value) => value + 0);
  fc.assert(
    fc.property(fc.oneof(fc.array(cents), fc.array(anything)), (values) => {
      assert.deepEqual([...readDecimals(new ByteReader(encode(values)))], values);
    }),
    runs(300),
  );
  assert.ok(encode(range(100, (step) => (100_000 + (step % 9)) / 100)).length < 110);
});

test('normal probabilities match the tables, and scores undo them', () => {
  near(normalProbability(1.959963984540054), 0.975, 1e-15);
  near(normalProbability(-5) / 2.866515718791939e-7, 1, 1e-12);
  for (const score of [-30, -6, -3.01, -2.99, -0.3, 0, 1, 4]) near(normalScore(normalProbability(score)), score, 1e-9);
  assert.ok(Number.isFinite(normalScore(0)) && Number.isFinite(normalScore(1)));
});

test('FORECASTING_UNTIL ends with the last step dated by then', () => {
  const until = (spec, times, time) => {
    const model = train(spec, range(times.length), times);
    return [...forecastSeries(spec, model, { until: at(time) }, 0.9).times].map(iso);
  };
  assert.deepEqual(until(specOf(), days.slice(0, 20), '2024-01-22'), ['2024-01-21', '2024-01-22']);
  assert.deepEqual(until(specOf(), days.slice(0, 20), '2024-01-21T23:59'), ['2024-01-21']);
  assert.deepEqual(until(specOf(), days.slice(0, 20), '2020-01-01'), []);
  const monthEnds = range(14, (month) => Date.UTC(2023, month + 1, 0) * 1000);
  assert.deepEqual(until(specOf(), monthEnds, '2024-05-30'), ['2024-03-31', '2024-04-30']);
  const weekdays = days.slice(0, 33).filter((_, day) => day % 7 < 5);
  assert.deepEqual(until(specOf(), weekdays, '2024-02-04'), []);
  assert.equal(until(specOf(), weekdays, '2024-02-11').at(-1), '2024-02-09');
  const berlin = specOf({ timestampKind: 'timestamptz', timeZone: 'Europe/Berlin' });
  assert.equal(until(berlin, every(HOUR, '2024-10-25', 40), '2024-10-27T01:00').at(-1), '2024-10-27T01:00');
});

for (const method of ['best', 'fast']) {
  const { normal } = seededRandom(3);
  const shapes = {
    noisy: (day) => 100 + 10 * (day % 7) + 5 * normal(),
    'whole numbers with gaps': (day) => (day % 11 === 5 ? Number.NaN : Math.max(0, Math.round(2 + 2 * normal()))),
    'a line far from zero': (day) => 1e12 + day / 3,
    tiny: () => 1e-30 * (5 + normal()),
  };
  for (const [name, valueAt] of Object.entries(shapes)) {
    test(`${method}, ${name}: the backtest has the actual values, and reproduces the metrics`, () => {
      const spec = specOf({ method, evaluation: FOLDS });
      const values = range(200, valueAt);
      const model = train(spec, values);
      const rows = backtestOf(spec, model, []);
      const known = range(40, (step) => 160 + step).filter((day) => !Number.isNaN(values[day]));
      assert.deepEqual(
        [...rows.times],
        known.map((day) => days[day]),
      );
      assert.deepEqual(
        [...rows.actual],
        known.map((day) => values[day]),
      );
      const windows = [1, 2].map((fold) => {
        const of = (column) => rows[column].filter((_, row) => rows.fold[row] === fold);
        return scoreWindow(of('actual'), { forecast: of('forecast'), lower: of('lower'), upper: of('upper') }, 0.95);
      });
      const { metrics } = summarizeSeries(spec, model);
      for (const [index, value] of combineWindows(windows).values.entries())
        near(value, metrics[index].value, 1e-6 * value);
    });
  }
}

test('the baseline repeats the last season before the gap, and reaches further back for a NULL', () => {
  const spec = specOf({ evaluation: { ...FOLDS, splits: 1, testSize: 9, gap: 2 } });
  const { baseline } = backtestOf(spec, train(spec, range(51).with(36, Number.NaN)), []);
  assert.deepEqual([...baseline], [35, 29, 37, 38, 39, 33, 34, 35, 29]);
});

test('a spike is listed at its time, with its size', () => {
  const { normal } = seededRandom(4);
  const spec = specOf({ method: 'best' });
  const found = anomaliesOf(
    spec,
    train(
      spec,
      range(200, (day) => 100 + 2 * normal() + (day === 120 ? 500 : 0)),
    ),
  );
  assert.deepEqual([found.kind, [...found.times], [...found.lastTimes]], [['spike'], [days[120]], [days[120]]]);
  near(found.size[0], 500, 10);
});

const detect = (spec, model, times, values, level = 0.99) =>
  detectAnomalies(spec, model, rowsOf(times, values), level, MAX_STEPS);

test('a percentile is the level whose bound the value lies on, and a distance is always finite', () => {
  const { normal } = seededRandom(5);
  const spec = specOf({ method: 'best' });
  const model = train(
    spec,
    range(300, () => 100 + 5 * normal()),
  );
  for (const level of [0.5, 0.8, 0.99]) {
    const { lower, upper } = forecastSeries(spec, model, { periods: 2 }, level);
    const { percentile, isAnomaly } = detect(spec, model, days.slice(300, 302), [lower[0], upper[1]]);
    near(percentile[0], (1 - level) / 2, (1 - level) / 50);
    near(percentile[1], (1 + level) / 2, (1 - level) / 50);
    assert.deepEqual(isAnomaly, ['false', 'false']);
  }
  const far = detect(spec, model, days.slice(300, 304), [125, 75, 1e308, -1e308]);
  assert.deepEqual(far.isAnomaly, ['true', 'true', 'true', 'true']);
  assert.ok(far.distance[0] > 2.58 && far.distance[1] < -2.58 && far.distance[2] > far.distance[0]);
  assert.ok(far.distance.every(Number.isFinite));
  assert.deepEqual(far.percentile, far.distance.map(normalProbability));
});

test('an exact line flags any departure, and nothing else', () => {
  const spec = specOf({ method: 'best' });
  const line = range(60, (day) => 0.1 * day + 0.7);
  const found = detect(spec, train(spec, line.slice(0, 50)), days.slice(50, 60), line.slice(50).with(4, 6.2));
  assert.deepEqual(
    found.isAnomaly,
    range(10, (row) => `${row === 4}`),
  );
  near(found.distance[0], 0, 1e-6);
  assert.ok(found.distance[4] > 8 && Number.isFinite(found.distance[4]));
});

test('each row in gives one out, at its own time: with gaps, a NULL, and a closed day', () => {
  const { normal } = seededRandom(6);
  const spec = specOf();
  const weekdays = days.filter((_, day) => day % 7 < 5);
  const model = train(
    spec,
    range(100, () => 50 + normal()),
    weekdays,
  );
  const times = [days[150], days[140] + HOUR, days[145], days[143]];
  const found = detect(spec, model, times, [90, 50, 7, Number.NaN]);
  assert.deepEqual(
    [...found.times],
    times.toSorted((one, other) => one - other),
  );
  assert.deepEqual(found.isAnomaly, ['false', null, null, 'true']);
  assert.deepEqual([...found.forecast].map(Number.isNaN), [false, false, true, false]);
});

test('rows that share a step are combined as in training, and steps without rows are not judged', () => {
  const { normal } = seededRandom(7);
  const spec = specOf({ frequency: { unit: 'day', count: 1 }, targetAggregation: 'SUM' });
  const model = train(
    spec,
    range(100, () => 50 + normal()),
  );
  const found = detect(spec, model, [days[102] + HOUR, days[102] + 5 * HOUR], [20, 30]);
  assert.deepEqual([[...found.times], [...found.actual], found.isAnomaly], [[days[102]], [50], ['false']]);
});

test('a model with any byte changed gives each question an answer, or an error of ours', () => {
  const { normal } = seededRandom(8);
  const spec = specOf({ method: 'best', evaluation: FOLDS });
  const model = train(
    spec,
    range(90, (day) => 50 + 4 * (day % 7) + normal() + (day === 40 ? 90 : 0)),
  );
  const ahead = (bytes) => prospectOf(spec, bytes, { periods: 3 }, MAX_STEPS);
  const questions = [
    (bytes) => backtestOf(spec, bytes, []),
    (bytes) => anomaliesOf(spec, bytes),
    (bytes) => simulateSeries(ahead(bytes), 2),
    (bytes) => explainSeries(ahead(bytes), () => {}),
    (bytes) => detect(spec, bytes, [days[91]], [55]),
  ];
  const damage = fc.property(fc.nat(model.length - 1), fc.nat(255), (place, byte) => {
    for (const ask of questions) {
      try {
        ask(model.with(place, byte));
      } catch (error) {
        assert.ok(error instanceof SqlError, error.stack);
      }
    }
  });
  fc.assert(damage, runs(400));
});
