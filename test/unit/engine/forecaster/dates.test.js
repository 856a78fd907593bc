import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { range } from '../series-fixtures.js';
import { assertFollows, assertNear, forecastOf, METHODS, normals } from './fixtures.js';

const dateAt = (step) => new Date(Date.UTC(2021, 0, 4 + step));
const isMonthEnd = (step) => dateAt(step + 1).getUTCDate() === 1;
const isWeekday = (step) => step % 7 < 5;
const months = (count) => range(count, (month) => Date.UTC(2021, month) * 1000);

for (const method of METHODS) {
  describe(method, () => {
    test('a peak on the first of each month is kept, from a few months on', () => {
      const truth = (step) => (dateAt(step).getUTCDate() === 1 ? 2000 : 50);
      for (const count of [100, 180, 370]) assertFollows(truth, { method, count, steps: 70, tolerance: 5 });
    });

    test('pay days on the 15th and the last of the month, moved off weekends or not', () => {
      const isDue = (step) => dateAt(step).getUTCDate() === 15 || isMonthEnd(step);
      const isMoved = (step) =>
        isWeekday(step) && (isDue(step) || (step % 7 === 4 && (isDue(step + 1) || isDue(step + 2))));
      for (const isPaid of [isDue, isMoved]) {
        assertFollows((step) => (isPaid(step) ? 5000 : 0), {
          method,
          count: 500,
          steps: 120,
          noise: 0,
          tolerance: 1e-6,
        });
      }
    });

    test('a peak on the day after the fourth Thursday of November', () => {
      const isPeak = (date) =>
        date.getUTCMonth() === 10 && date.getUTCDay() === 5 && Math.abs(date.getUTCDate() - 26) <= 3;
      const truth = (step) => (isPeak(dateAt(step)) ? 500 : 100);
      assertFollows(truth, { method, count: 1400, steps: 60, noise: 3, tolerance: 12 });
    });

    test('a year and a half of months shows its season', () => {
      const truth = (month) => 1000 + 600 * Math.sin((2 * Math.PI * month) / 12);
      for (const count of [18, 20, 21, 23]) {
        const { lower } = assertFollows(truth, {
          method,
          times: months(count),
          count,
          steps: 12,
          noise: 20,
          tolerance: 200,
        });
        assert.ok(Math.min(...lower) > -500, `after ${count}: ${Math.min(...lower)}`);
      }
    });

    test('a peak month that was seen twice comes again', () => {
      for (const [count, peak] of [
        [24, 11],
        [18, 2],
        [30, 11],
      ]) {
        const truth = (month) => (month % 12 === peak ? 3000 : 1000);
        assertFollows(truth, { method, times: months(count), count, steps: 12, noise: 30, tolerance: 350 });
      }
    });

    test('a long gap before the last value leaves the band its width', () => {
      const next = normals(4);
      const values = range(601, (step) => (step < 300 || step === 600 ? 100 + 5 * next() : Number.NaN));
      const { lower, upper } = forecastOf(values, 1, { method });
      assertNear([upper[0] - lower[0]], [22], 6);
    });

    test('0 means no discount where there only ever was a discount or NULL', () => {
      const isOn = (step) => (step * step) % 23 === 2;
      const features = { discount: (step) => (isOn(step) ? 20 : step < 200 ? Number.NaN : 0) };
      assertFollows((step) => (isOn(step) ? 180 : 100), { method, count: 200, steps: 30, tolerance: 3, features });
    });

    test('a recent launch after a long run of zeros', () => {
      const spoil = (value, step) => (step < 80 ? 0 : value);
      assertFollows(() => 100, { method, count: 91, steps: 14, noise: 3, tolerance: 6, spoil });
    });

    test('growth that has levelled off stays level', () => {
      assertFollows((step) => 100 / (1 + Math.exp(6 - step / 10)), { method, count: 160, steps: 200, tolerance: 25 });
    });
  });
}
