import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { at, DAY, every, HOUR, MINUTE, range, runs } from '../series-fixtures.js';
import { assertFollows, assertNear, forecastOf, METHODS, normals } from './fixtures.js';

const WEEK = [0, 5, 8, 3, 20, 30, -10];
const weekly = (step) => 100 + WEEK[step % 7];
const wave = (period) => (step) => 100 + 20 * Math.sin((2 * Math.PI * step) / period);

for (const method of METHODS) {
  describe(method, () => {
    test('twelve points on a line are continued to the last digit, with or without features', () => {
      const features = { heat: (step) => 50 + Math.min(step, 5), kind: (step) => (step === 0 ? 7 : Number.NaN) };
      for (const options of [{}, { features }]) {
        const { forecast, lower, upper } = forecastOf(
          range(12, (step) => step + 2),
          3,
          { method, ...options },
        );
        for (const column of [forecast, lower, upper]) assert.deepEqual([...column], [14, 15, 16]);
      }
    });

    test('any exact pattern is continued with no width, with a trend and gaps too', () => {
      const holds = (period, cycles, slope, seed, hasGap) => {
        const pattern = range(period, normals(seed));
        const truth = (step) => 50 + 10 * pattern[step % period] + slope * step;
        const count = Math.max(14, Math.ceil(period * cycles));
        const values = range(count, (step) =>
          hasGap && cycles > 2.5 && step === count - 3 ? Number.NaN : truth(step),
        );
        const { forecast, lower, upper } = forecastOf(values, 40, { method, step: MINUTE });
        for (const column of [forecast, lower, upper])
          assertNear(
            column,
            range(40, (step) => truth(count + step)),
            1e-6,
          );
      };
      const shape = [fc.integer({ min: 1, max: 40 }), fc.constantFrom(2, 2.5, 3, 8), fc.constantFrom(0, 0.1, -3)];
      fc.assert(fc.property(...shape, fc.nat(1000), fc.boolean(), holds), runs(60));
    });

    test('a noisy season of any length is found', () => {
      for (const [period, step] of [
        [10, DAY],
        [17, HOUR],
        [10, MINUTE],
        [45, DAY],
      ]) {
        const { model } = assertFollows(wave(period), { method, step, count: 400, steps: 50, tolerance: 3 });
        assert.equal(model.seasons[0], period);
      }
    });

    test('noise and random walks seldom show a season', () => {
      const found = range(40, (seed) => {
        const next = normals(seed);
        let level = 0;
        const values = range(150, () => {
          level = (seed % 2) * level + next();
          return level;
        });
        return forecastOf(values, 1, { method }).model.seasons;
      });
      assert.ok(found.filter((seasons) => seasons.length > 0).length <= 5, JSON.stringify(found));
    });

    test('a steady trend under a season is followed far past the backtest', () => {
      assertFollows((step) => weekly(step) + 0.5 * step, { method, count: 200, steps: 120, tolerance: 9 });
    });

    test('the year is learned from daily data, beside the week', () => {
      const truth = (step) => wave(365.25)(step) + WEEK[step % 7];
      for (const count of [700, 760, 1100]) assertFollows(truth, { method, count, steps: 180, tolerance: 7 });
    });

    test('a wild spike or drop anywhere leaves the forecast alone', () => {
      for (const wild of [0, 400, 1e9]) {
        for (const place of [0, 40, 82, 83]) {
          const spoil = (value, step) => (step === place ? wild : value);
          assertFollows(weekly, { method, count: 84, steps: 14, tolerance: 3, spoil });
        }
      }
      const spoil = (value, step) => (step === 19 ? 900 : value);
      assertFollows(() => 5, { method, count: 20, steps: 3, noise: 0, tolerance: 1e-9, spoil });
    });

    test('a few absurd values near one another are all set aside', () => {
      const spoil = (value, step) => ([80, 90, 99].includes(step) ? 1e5 : value);
      assertFollows(weekly, { method, count: 100, steps: 14, tolerance: 3, spoil });
    });

    test('a wave whose length is no whole number of steps is followed', () => {
      assertFollows(wave(31.4), { method, count: 300, steps: 30, noise: 0.1, tolerance: 3 });
    });

    test('a noisy line keeps its slope', () => {
      assertFollows((step) => 10 + 2 * step, { method, count: 300, steps: 365, noise: 5, tolerance: 12 });
    });

    test('a level shift is followed and not taken for a trend', () => {
      for (const [shift, place] of [
        [200, 100],
        [-60, 170],
        [15, 120],
      ]) {
        const truth = (step) => weekly(step) + (step >= place ? shift : 0);
        assertFollows(truth, { method, count: 200, steps: 60, tolerance: 4 });
      }
    });

    test('a level shift hides no season in a short series', () => {
      for (const count of [28, 42, 70]) {
        const truth = (step) => weekly(step) + (step >= count / 2 ? 300 : 0);
        assertFollows(truth, { method, step: MINUTE, count, steps: 28, tolerance: 8 });
      }
    });

    test('a series that has stopped stays near 0', () => {
      for (const count of [20, 30, 80]) {
        const spoil = (value, step) => (step < 0.6 * count ? value + 100 : 0);
        assertFollows(() => 0, { method, count, steps: 14, tolerance: 5, spoil });
      }
    });

    test('three evenly spaced pulses are a pattern', () => {
      assertFollows((step) => (step % 5 === 1 ? 100 : 10), { method, count: 12, steps: 10, noise: 0, tolerance: 1e-9 });
    });

    test('zeros before a launch do not hold the forecast down', () => {
      const spoil = (value, step) => (step < 70 ? 0 : value);
      assertFollows(weekly, { method, count: 160, steps: 14, tolerance: 6, spoil });
    });

    test('a long gap does not bend the forecast', () => {
      const spoil = (value, step) => (step > 110 && step < 145 ? Number.NaN : value);
      assertFollows((step) => weekly(step) + 0.2 * step, { method, count: 150, steps: 14, tolerance: 3, spoil });
    });

    test('closed days are exactly 0', () => {
      const spoil = (value, step) => (step % 7 === 6 ? 0 : value);
      const truth = (step) => spoil(100 + 0.3 * step, step);
      const { lower, upper } = assertFollows(truth, { method, count: 100, steps: 14, tolerance: 3, spoil });
      assert.deepEqual([lower[4], upper[4]], [0, 0]);
    });

    test('rare sales add up to what is sold', () => {
      const next = normals(9);
      const sale = () => (next() > 0.8416 ? 5 : 0);
      const totals = range(60, () =>
        forecastOf(range(80, sale), 10, { method }).forecast.reduce((sum, each) => sum + each),
      );
      assertNear([totals.reduce((sum, each) => sum + each) / 600], [1], 0.15);
    });

    test('a promotion counts in full and on its own days, even when it has been regular', () => {
      for (const isOn of [
        (step) => (step * step) % 23 === 2,
        (step) => (step < 300 ? step % 10 === 0 : step % 4 === 1),
      ]) {
        const truth = (step) => weekly(step) + 0.05 * step + (isOn(step) ? 50 : 0);
        for (const name of ['promotion', 'kind']) {
          const features = { [name]: (step) => Number(isOn(step)), other: (step) => Math.sin(step * step) };
          assertFollows(truth, { method, count: 300, steps: 28, tolerance: 4, features });
        }
      }
    });

    test('features of absurd size leave the forecast finite', () => {
      const features = {
        huge: (step) => 1e308 * Math.sin(step * step),
        tiny: (step) => 1e-300 * Math.cos(step * step),
      };
      assertFollows(wave(24), { method, step: HOUR, count: 500, steps: 24, tolerance: 4, features });
    });

    test('the daily pattern keeps to the local clock across a clock change, before or after the end', () => {
      const change = at('2021-03-28T01:00');
      const truth = (time) => ((Math.floor(time / HOUR) + (time >= change ? 2 : 1)) % 24 === 9 ? 150 : 100);
      for (const count of [24 * 26, 24 * 29]) {
        const times = every(HOUR, '2021-03-01', count + 72);
        const next = normals(count);
        const values = times.slice(0, count).map((time) => truth(time) + next());
        const spec = { timestampKind: 'timestamptz', timeZone: 'Europe/Berlin' };
        const { forecast } = forecastOf(values, 72, { method, times: times.slice(0, count), spec });
        assertNear(forecast, times.slice(count).map(truth), 4);
      }
    });

    test('small changes on a huge value give the same forecast, shifted', () => {
      const next = normals(2);
      const values = range(90, (step) => Math.round(weekly(step) + 2 * next()));
      const plain = forecastOf(values, 14, { method }).forecast;
      for (const offset of [1e9, 1e15]) {
        const { forecast } = forecastOf(
          values.map((value) => value + offset),
          14,
          { method },
        );
        assertNear(
          forecast.map((value) => value - offset),
          plain,
          1,
        );
      }
    });
  });
}

test('the trees do not take a spike that ends a run of zeros for the new level', () => {
  const spoil = (value, step) => (step === 79 ? 1e4 : value);
  assertFollows(() => 0, { method: 'fast', count: 80, steps: 7, noise: 0, tolerance: 500, spoil });
});
