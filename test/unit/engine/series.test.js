import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { trainSeries } from '../../../dist/engine/train.js';
import {
  at,
  DAY,
  every,
  HOUR,
  iso,
  MAX_STEPS,
  noise,
  range,
  reorder,
  rowsOf,
  runs,
  specOf,
} from './series-fixtures.js';

const PRICE = [{ name: 'price', kind: 'numeric', aggregation: 'MEAN' }];
const january = every(DAY, '2024-01-01', 31);

function forecast(spec, rows, horizon, level = 0.95) {
  return forecastSeries(spec, trainSeries(spec, rows, MAX_STEPS).model, horizon, level, MAX_STEPS);
}

function futureTimes(overrides, times) {
  const spec = specOf(overrides);
  const features = (count) => spec.features.map(() => range(count, noise));
  const future = rowsOf(times, [], features(times.length));
  return [...forecast(spec, rowsOf(january, range(31), features(31)), { future }).times].map(iso);
}

test('future rows may come in any order, and need not be consecutive without features', () => {
  assert.deepEqual(futureTimes({ features: PRICE }, ['2024-02-02', '2024-02-01']), ['2024-02-01', '2024-02-02']);
  assert.deepEqual(futureTimes({}, ['2024-03-01', '2024-02-03']), ['2024-02-03', '2024-03-01']);
  assert.deepEqual(futureTimes({ features: PRICE }, []), []);
});

test('future rows are combined as training rows are', () => {
  const hours = every(HOUR, '2024-02-01', 48);
  assert.deepEqual(futureTimes({ features: PRICE, frequency: { unit: 'day', count: 1 } }, hours), [
    '2024-02-01',
    '2024-02-02',
  ]);
});

test('bad future rows are errors that name the time', () => {
  const fails = (times, message) =>
    assert.throws(() => futureTimes({ features: PRICE }, times), { code: '22023', message });
  fails(['2024-02-01', '2024-02-04'], /row for 2024-02-02 00:00:00 is missing/);
  fails(['2024-02-02'], /row for 2024-02-01 00:00:00 is missing/);
  fails(['2024-01-31', '2024-02-01'], /2024-01-31 00:00:00 is inside the history/);
  fails(['2024-02-01T12:00'], /2024-02-01 12:00:00 is not on the model's grid of 1 day/);
  fails(['2024-02-01', '2024-02-01'], /duplicate rows for 2024-02-01/);
  assert.throws(() => futureTimes({}, ['9999-12-31']), { code: '54000' });
});

test('a model with features, asked for periods, lists them', () => {
  const rows = rowsOf(january, range(31), [range(31, noise)]);
  assert.throws(() => forecast(specOf({ features: PRICE }), rows, { periods: 3 }), /features: "price"/);
});

test("a forecast cannot run past Postgres's last year", () => {
  const rows = rowsOf([at('2020-01-01'), at('2021-01-01')]);
  assert.throws(() => forecast(specOf(), rows, { periods: 300_000 }), /past the year 294276/);
});

test('limits hold for the forecast and both bounds, and a lower one replaces the zero floor', () => {
  const rows = rowsOf(
    january,
    range(31, (day) => Math.max(0, 20 * noise(day))),
  );
  const extremes = (overrides) => {
    const band = forecast(specOf(overrides), rows, { periods: 10 }, 0.9999);
    const values = [...band.lower, ...band.forecast, ...band.upper];
    return [Math.min(...values), Math.max(...values)];
  };
  assert.equal(extremes({})[0], 0);
  assert.deepEqual(extremes({ lowerBound: 3, upperBound: 8 }), [3, 8]);
  assert.deepEqual(extremes({ lowerBound: -9, upperBound: -5 })[1], -5);
});

const shapes = fc.record({
  length: fc.integer({ min: 2, max: 150 }),
  period: fc.integer({ min: 1, max: 14 }),
  slope: fc.integer({ min: -2, max: 2 }),
  spread: fc.constantFrom(0, 1, 30),
  floor: fc.constantFrom(Number.NEGATIVE_INFINITY, 0, 50),
  gapShare: fc.constantFrom(0, 0.1, 0.8),
  seed: fc.nat(1e5),
});

function generate({ length, period, slope, spread, floor, gapShare, seed }, unit = 1) {
  const target = range(length, (day) => {
    const isGap = day > 0 && day < length - 1 && Math.abs(noise(seed - day)) < gapShare;
    const value = 40 + slope * day + 20 * noise(day % period) + spread * noise(seed + day);
    return isGap ? Number.NaN : Math.max(floor, value) * unit;
  });
  return rowsOf(every(DAY, '2024-01-01', length), target);
}

for (const method of ['fast', 'best']) {
  const spec = specOf({ method });

  test(`${method}: a forecast is finite, inside nested intervals, and as long as was asked`, () => {
    const holds = (shape, periods) => {
      const { model } = trainSeries(spec, generate(shape), MAX_STEPS);
      const [narrow, wide] = [0.8, 0.95].map((level) => forecastSeries(spec, model, { periods }, level));
      assert.deepEqual(
        Object.values(wide).map((column) => column.length),
        range(4, () => periods),
      );
      assert.deepEqual(narrow.forecast, wide.forecast);
      for (let step = 0; step < periods; step++) {
        const values = [wide.lower, narrow.lower, wide.forecast, narrow.upper, wide.upper].map(
          (column) => column[step],
        );
        assert.ok(values.every(Number.isFinite));
        assert.deepEqual(
          values,
          values.toSorted((a, b) => a - b),
        );
      }
    };
    fc.assert(fc.property(shapes, fc.integer({ min: 1, max: 200 }), holds), runs(50));
  });

  test(`${method}: over a year of hours with a feature trains`, () => {
    const [hours, future] = [every(HOUR, '2023-01-01', 10_500), rowsOf(['2024-03-13T12:00'], [], [[0]])];
    const rows = rowsOf(
      hours,
      range(hours.length, (hour) => (hour % 24) + noise(hour)),
      [range(hours.length, (hour) => noise(-hour))],
    );
    const [value] = forecast({ ...spec, features: PRICE }, rows, { future }).forecast;
    assert.ok(Math.abs(value - 12) < 1, `${value}`);
  });

  test(`${method}: row order changes no byte of the model`, () => {
    const holds = (shape) => {
      const rows = generate(shape);
      const shuffled = reorder(
        rows,
        range(shape.length).sort((a, b) => noise(a) - noise(b)),
      );
      assert.deepEqual(trainSeries(spec, shuffled, MAX_STEPS), trainSeries(spec, rows, MAX_STEPS));
    };
    fc.assert(fc.property(shapes, holds), runs(15));
  });

  test(`${method}: the target's unit only scales the forecast`, () => {
    const holds = (shape, unit) => {
      const [plain, scaled] = [1, unit].map((scale) => forecast(spec, generate(shape, scale), { periods: 14 }));
      for (const column of ['forecast', 'lower', 'upper']) {
        const worst = Math.max(...plain[column].map((value, step) => Math.abs(scaled[column][step] / unit - value)));
        assert.ok(worst < 0.05, `${column} differs by ${worst}`);
      }
    };
    fc.assert(fc.property(shapes, fc.constantFrom(1e-9, 0.37, 1000, 1e13), holds), runs(30));
  });
}
