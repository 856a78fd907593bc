import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Smoother } from '../../../../dist/engine/fit/smoothing/smoother.js';
import { weigh } from '../../../../dist/engine/fit/weights.js';
import { dateOf, fifthWeekdays } from '../../../../dist/engine/model/dates.js';
import { Extrapolation } from '../../../../dist/engine/model/extrapolation.js';
import { bend, Scale } from '../../../../dist/engine/model/scale.js';
import { Baseline } from '../../../../dist/engine/model/trees/baseline.js';
import { CALENDAR_FIELDS, fillCalendarColumn } from '../../../../dist/engine/model/trees/calendar.js';
import { Scratch, sharingSlabs, zeros } from '../../../../dist/engine/numeric/arrays.js';
import { autocorrelation } from '../../../../dist/engine/numeric/autocorrelation.js';
import { NormalEquations, Ridge } from '../../../../dist/engine/numeric/least-squares.js';
import { LogSum } from '../../../../dist/engine/numeric/log-sum.js';
import { centredAverage } from '../../../../dist/engine/numeric/moving-average.js';
import { Observations } from '../../../../dist/engine/numeric/observations.js';
import { climbDown, fixed } from '../../../../dist/engine/numeric/search.js';
import {
  quantile,
  quantileOf,
  selectQuantile,
  smoothByPhase,
  sorted,
} from '../../../../dist/engine/numeric/statistics.js';
import { range, runs } from '../series-fixtures.js';
import { assertNear, normals } from './fixtures.js';

const seeds = fc.nat(1e6);
const between = (min, max) => fc.integer({ min, max });
const draw = (count, next) => Float64Array.from(range(count, next));
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const dot = (one, other) => total(one.map((value, index) => value * other[index]));

test('autocorrelation matches the sums of products', () => {
  const holds = (seed, length, lags) => {
    const values = draw(length, normals(seed));
    const slow = range(lags + 1, (lag) => dot(values.subarray(lag), values) / dot(values, values));
    assertNear(autocorrelation(values, lags), slow, 1e-9);
  };
  fc.assert(fc.property(seeds, between(2, 200), between(1, 60), holds), runs(50));
});

test('a centred average matches the mean of each window', () => {
  const holds = (seed, period) => {
    const values = draw(3 * period + 2, normals(seed));
    const half = period >> 1;
    const window = (from) => total(values.subarray(from, from + period)) / period;
    const slow = range(values.length - 2 * half, (from) => (window(from) + window(from + 1 - (period % 2))) / 2);
    assertNear(centredAverage(values, period).subarray(half, -half), slow, 1e-9);
  };
  fc.assert(fc.property(seeds, between(2, 30), holds), runs(50));
});

test('a ridge coefficient follows its centre as far as it is not free', () => {
  const holds = (seed, size) => {
    const next = normals(seed);
    const equations = NormalEquations.of(range(size + 1, () => draw(6, next)));
    const penalties = range(size, () => 0.1 + 5 * Math.abs(next()));
    const ridge = new Ridge(equations, penalties);
    const expected = range(size, (index) => {
      const centre = new Float64Array(size).fill(1, index, index + 1);
      return 1 - new Ridge(equations, penalties, centre).coefficients[index] + ridge.coefficients[index];
    });
    assertNear(ridge.freedoms(penalties), expected, 1e-9);
  };
  fc.assert(fc.property(seeds, between(1, 12), holds), runs(30));
});

test('ridge coefficients leave the penalised loss with no gradient', () => {
  const holds = (seed, size, penalty) => {
    const next = normals(seed);
    const columns = range(size + 1, () => draw(30, next));
    const centre = draw(size, next);
    const equations = NormalEquations.of(columns);
    const { coefficients } = new Ridge(equations, new Array(size).fill(penalty), centre);
    const residuals = columns[size].map(
      (target, row) => target - total(coefficients.map((value, index) => value * columns[index][row])),
    );
    const pulls = range(size, (index) => dot(columns[index], residuals));
    assertNear(
      pulls,
      coefficients.map((value, index) => penalty * (value - centre[index])),
      1e-8,
    );
  };
  fc.assert(fc.property(seeds, between(1, 11), between(0, 20), holds), runs(60));
});

test('observations give the weighted products and the residuals of their rows', () => {
  const holds = (seed, count, size) => {
    const next = normals(seed);
    const rows = range(count, () => draw(size + 1, next));
    const weights = draw(count, () => Math.max(0, next()));
    const fits = range(3, () => draw(size, next));
    const choices = Int32Array.from(rows, (_, row) => row % 3);
    Observations.lend(count, size, 3, (observations) => {
      observations.inputs.set(rows.flatMap((row) => [...row.subarray(0, size)]));
      observations.targets.set(rows.map((row) => row[size]));
      observations.weights.set(weights);
      const equations = observations.equations();
      for (const one of range(size + 1)) {
        const slow = range(size + 1, (other) => total(rows.map((row, at) => weights[at] * row[one] * row[other])));
        assertNear(
          range(size + 1, (other) => equations.at(one, other)),
          slow,
          1e-9,
        );
      }
      const slow = (fitOf) => rows.map((row, at) => row[size] - dot(fitOf(at), row));
      const all = Float64Array.from(fits.flatMap((fit) => [...fit]));
      assertNear(
        observations.residuals(all, choices),
        slow((row) => fits[choices[row]]),
        1e-9,
      );
      assertNear(
        observations.residuals(fits[1]),
        slow(() => fits[1]),
        1e-9,
      );
    });
  };
  fc.assert(fc.property(seeds, between(1, 250), between(1, 12), holds), runs(40));
});

test("a baseline's table of weights gives what it predicts", () => {
  const next = normals(2);
  const baseline = new Baseline(5, Float32Array.from(draw(15, next)));
  const inputs = draw(5, next);
  const table = baseline.weightsUpTo(30);
  const quick = range(30, (step) => dot(inputs, table.subarray(5 * (step + 1))));
  assertNear(
    quick,
    range(30, (step) => baseline.predict(inputs, 0, step + 1)),
    1e-12,
  );
});

test('a remembered day is not taken for another', () => {
  const days = range(40, (index) => 19_000 + (index % 2) + 4096 * ((index % 10) - 7));
  const column = new Float32Array(days.length);
  const id = CALENDAR_FIELDS.findIndex(({ name }) => name === 'month');
  fillCalendarColumn(
    column,
    id,
    Float64Array.from(days, (day) => 86_400 * day + 5),
  );
  assert.deepEqual(
    [...column],
    days.map((day) => new Date(86_400_000 * day).getUTCMonth()),
  );
});

test('smoothing by phase matches its recursion', () => {
  const holds = (seed, length, period, rate) => {
    const slow = draw(length, normals(seed));
    const quick = smoothByPhase(slow, period, rate);
    for (let step = period; step < length; step++) {
      const gain = Math.max(rate, 1 / (1 + Math.floor(step / period)));
      slow[step] = slow[step - period] + gain * (slow[step] - slow[step - period]);
    }
    assertNear(quick, slow, 1e-12);
  };
  fc.assert(fc.property(seeds, between(1, 90), between(1, 12), fc.constantFrom(0.02, 0.25, 1), holds), runs(40));
});

test('a sum of logarithms survives products that a float cannot hold', () => {
  for (const shift of [-20, 0, 20]) {
    const logs = draw(500, normals(4)).map((value) => shift + 30 * value);
    const sum = new LogSum();
    for (const log of logs) sum.add(Math.exp(log));
    assertNear([sum.total], [total(logs)], 1e-8);
  }
});

test('arrays cut from slabs start as zeros and never overlap, and others own their buffers', () => {
  const lengths = range(300, (index) => (index * index * 37) % 700);
  const arrays = sharingSlabs(() =>
    lengths.map((length, index) => {
      const values = zeros(length);
      assert.ok(values.length === length && values.every((value) => value === 0));
      return values.fill(index + 1);
    }),
  );
  assert.ok(arrays.every((values, index) => values.every((value) => value === index + 1)));
  assert.throws(() => sharingSlabs(() => zeros(-1)), RangeError);
  assert.equal(zeros(100).buffer.byteLength, 800);
});

test('scratch room is used again, unless it is large', () => {
  const scratch = new Scratch(Int32Array);
  const room = scratch.take(100);
  assert.equal(scratch.take(1e6).length, 1e6);
  assert.equal(scratch.take(50), room);
});

test('a column that repeats another is left out', () => {
  const column = draw(20, normals(1));
  const { coefficients } = new Ridge(NormalEquations.of([column, column, column.map((value) => 3 * value)]), [0, 0]);
  assertNear(coefficients, [3, 0], 1e-9);
});

test('selection reads each value only a few times, whatever their shape', () => {
  const count = 5000;
  const shapes = [
    (x) => x,
    (x) => -x,
    Math.abs,
    (x) => -x * x,
    (x) => Math.cos(Math.PI * x),
    (x) => (x + 1) % 1,
    () => 0,
  ];
  for (const shape of shapes) {
    let reads = 0;
    const values = Float64Array.from({ length: count }, (_, index) => shape((2 * index) / count - 1));
    const get = (target, place) => {
      reads++;
      return target[place];
    };
    selectQuantile(new Proxy(values, { get }), count, 0.5);
    assert.ok(reads < 15 * count, `${shape}: ${reads}`);
  }
});

test('a quantile by selection matches that of the sorted values', () => {
  const holds = (values, probability) => {
    assertNear([quantileOf(values, probability)], [quantile(sorted(values), probability)], 1e-12);
  };
  fc.assert(
    fc.property(fc.array(between(-9, 9), { maxLength: 60 }), fc.constantFrom(0, 0.1, 0.5, 0.85, 1), holds),
    runs(200),
  );
});

test('the search reaches the bottom of a bowl', () => {
  const ladder = { rungs: range(11), start: 5 };
  const holds = (x, y) => {
    const found = climbDown({ x: ladder, y: ladder }, (at) => 1 + (at.x - x) ** 2 + (at.y - y) ** 2);
    assert.deepEqual(found, { x, y });
  };
  fc.assert(fc.property(between(0, 10), between(0, 10), holds), runs(40));
});

test('the smoother forecasts what its recursion gives when each error is the expected one', () => {
  const share = between(0, 9).map((tenths) => tenths / 10);
  const holds = (seed, levelRate, persistence) => {
    const values = draw(25, normals(seed));

    const start = { level: 0, slope: 0.5 };
    const ladders = {
      level: fixed(levelRate),

      persistence: fixed(persistence),
      damping: fixed(0.9),
    };
    const parts = new Smoother(values, new Uint8Array(25).fill(1), start).fit(20, ladders)(25);

    let { level, slope } = start;
    let error = 0;
    const slow = range(28, (step) => {
      slope *= 0.9;
      const base = level + slope;
      error = step < 25 ? values[step] - base : persistence * error;
      level += slope + levelRate * error;

      return base + error;
    });
    assertNear(new Extrapolation(parts).predict({ steps: 3 }), slow.slice(25), 0.01);
  };
  fc.assert(fc.property(seeds, share, share, holds), runs(60));
});

test('a scale undoes its curve, and is straight above the knee', () => {
  for (const power of [0, 0.5]) {
    const curve = { power, unit: 3, offset: 0.05 };
    const knee = bend(curve, 100);
    const scale = new Scale(0, 1, { ...curve, knee }, 1);
    assertNear(
      [0, 1, 99].map((value) => scale.restore(bend(curve, value))),
      [0, 1, 99],
      1e-9,
    );
    const [first, second, third] = [0, 50, 100].map((above) => scale.restore(knee + above));
    assertNear([third - second], [second - first], 1e-6);
  }
});

test('fifth weekdays match a count of the days of the month', () => {
  const holds = (year, month, day) => {
    const days = range(31, (index) => new Date(Date.UTC(year, month, index + 1))).filter(
      (date) => date.getUTCMonth() === month,
    );
    const usual = month === 1 ? 28.25 : days.length;
    const slow = range(
      7,
      (weekday) => days.filter((date) => date.getUTCDay() === (weekday + 1) % 7).length - usual / 7,
    );
    assert.equal(dateOf(Date.UTC(year, month, day, 9) / 1000).dayOfMonth, day - 1);
    assertNear(fifthWeekdays(Date.UTC(year, month, day, 9) / 1000), slow, 1e-9);
  };
  fc.assert(fc.property(between(1200, 2900), between(0, 11), between(1, 28), holds), runs(100));
});

function weightsFor(sizes, span) {
  const next = normals(3);
  const errors = sizes.map((size) => draw(span * 6, () => size * next()));
  const backtest = { origins: range(span), horizon: 6, span, errors };
  return weigh(backtest, { priors: sizes.map(() => 1), squared: false, rounding: 1e-12 });
}

test('weights stay equal on little evidence, drop an unfit member, and go to one with no error', () => {
  assertNear(weightsFor([1, 1.1, 1.2], 8), [1 / 3, 1 / 3, 1 / 3], 0.08);
  assert.equal(weightsFor([1, 1.1, 4], 36)[2], 0);
  assert.deepEqual(weightsFor([1, 0, 1], 8), [0, 1, 0]);
});
