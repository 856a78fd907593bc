import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { daysOfAnchor } from '../../../../dist/engine/model/algorithm-2/anchors.js';
import { forecastSeries } from '../../../../dist/engine/predict/forecast.js';
import { trainSeries } from '../../../../dist/engine/train.js';
import { mixture, scoreMixture } from '../../../support/mixtures.js';
import { DAY, HOUR, range, specOf } from '../series-fixtures.js';
import { assertNear, forecastOf, METHODS, normals } from './fixtures.js';

const FIRST_DAY = Date.UTC(2021, 0, 4) / 864e5;
const WEEK = [0.9, 0.85, 0.9, 1, 1.2, 1.35, 0.8];
const stepOf = (date) => Date.parse(date) / 864e5 - FIRST_DAY;
const dateAt = (step) => new Date((FIRST_DAY + step) * 864e5).toISOString().slice(5, 10);
const EASTERS = daysOfAnchor({ kind: 'easter' }, [], FIRST_DAY, FIRST_DAY + 3000).map((day) => day - FIRST_DAY);
const holiday = (name, steps, isDayOff = true) => ({
  name,
  isDayOff,
  days: Int32Array.from(steps, (step) => FIRST_DAY + step),
});
const months = (count) => range(count, (month) => Date.UTC(2015, month) * 1000);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Trains on `count` steps of `truth` with proportional noise. Each of the next `steps` must be `within` that share of it. */
function assertForecasts(truth, { count, steps, noise = 0.04, within, ...options }) {
  const next = normals(count);
  const result = forecastOf(
    range(count, (step) => truth(step) * (1 + noise * next())),
    steps,
    options,
  );
  for (const [step, value] of result.forecast.entries()) {
    const expected = truth(count + step);
    assert.ok(Math.abs(value - expected) <= within * expected, `step ${step} is ${value}, not ${expected}`);
  }
  return result;
}

for (const method of METHODS) {
  describe(method, () => {
    test('with no region, a closed Good Friday and the rush before it move with Easter', () => {
      const factorAt = (step) => (EASTERS.includes(step + 2) ? 0 : EASTERS.includes(step + 3) ? 1.8 : 1);
      const count = stepOf('2025-04-05');
      const { upper } = assertForecasts((step) => 900 * WEEK[step % 7] * factorAt(step), {
        method,
        count,
        steps: 28,
        within: 0.1,
      });
      assert.equal(upper[stepOf('2025-04-18') - count], 0);
    });

    test('a holiday that moves freely is learned with the days around it, in days and in weeks', () => {
      const feasts = ['2021-02-12', '2022-02-01', '2023-01-22', '2024-02-10', '2025-01-29'].map(stepOf);
      const holidays = [holiday('feast', feasts)];
      const factorAt = (day) =>
        feasts.includes(day) ? 0.2 : feasts.some((feast) => feast - day > 0 && feast - day <= 5) ? 2 : 1;
      assertForecasts((day) => 500 * WEEK[day % 7] * factorAt(day), {
        method,
        holidays,
        count: stepOf('2025-01-15'),
        steps: 28,
        within: 0.12,
      });
      const weekly = (week) => 500 * total(range(7, (day) => factorAt(7 * week + day)));
      assertForecasts(weekly, { method, holidays, step: 7 * DAY, count: 208, steps: 8, noise: 0.02, within: 0.12 });
    });

    test('a day off that was never seen is like the others, and one at a weekend does less', () => {
      const days = range(40, (index) => 19 + 23 * index + ((index * index) % 5));
      const holidays = days.map((day) => holiday(`day ${day}`, [day]));
      const truth = (step) => (step % 7 > 4 || days.includes(step) ? 300 : 1000);
      assertForecasts(truth, { method, holidays, count: 700, steps: 150, within: 0.15 });
    });

    test('after three days off, the interval of a fourth that was never seen reaches an ordinary day', () => {
      const days = [10, 39, 46, 64];
      const holidays = days.map((day) => holiday(`day ${day}`, [day]));
      const next = normals(1);
      const values = range(57, (step) => (days.includes(step) ? 30 : 100) * (1 + 0.05 * next()));
      const { lower, upper } = forecastOf(values, 9, { method, holidays });
      assert.ok(lower[7] < 30 && upper[7] > 100, `${lower[7]} to ${upper[7]}`);
      assert.ok(lower[8] > 80 && upper[8] < 120);
    });

    test('below a day, a day off has the hours of a Sunday', () => {
      const days = [9, 30, 44, 66, 87, 101];
      const isOff = (hour) => Math.floor(hour / 24) % 7 > 4 || days.includes(Math.floor(hour / 24));
      const truth = (hour) => (hour % 24 >= 8 && hour % 24 < 18 && !isOff(hour) ? 400 : 100);
      const holidays = days.map((day) => holiday(`day ${day}`, [day]));
      assertForecasts(truth, { method, holidays, step: HOUR, count: 24 * 98, steps: 24 * 7, within: 0.25 });
    });

    test('a shop that has just closed for three great feasts is still open on the lesser days off', () => {
      const yearly = (date) => range(1200, (step) => step).filter((step) => dateAt(step) === date);
      const [great, lesser] = [
        ['11-25', '12-25', '01-01'],
        ['01-17', '05-30', '09-05'],
      ];
      const holidays = [...great, ...lesser].map((date) => holiday(date, yearly(date)));
      const truth = (step) => (great.includes(dateAt(step)) ? 0 : 400 * WEEK[step % 7]);
      const next = normals(1);
      const count = stepOf('2023-01-10');
      const values = range(count, (step) => truth(step) * (1 + 0.02 * next()));
      const { forecast } = forecastOf(values, 360, { method, holidays });
      assertNear(
        forecast,
        range(360, (step) => truth(count + step)),
        30,
      );
    });

    test('a shutdown of two weeks that was seen twice is closed, and the days beside it are not', () => {
      const truth = (step) => (dateAt(step) >= '08-01' && dateAt(step) <= '08-14' ? 0 : 200 * WEEK[step % 7]);
      assertForecasts(truth, { method, count: stepOf('2023-07-20'), steps: 40, within: 0.08 });
    });

    test('the week that holds Christmas is closed, before and after a year of 53 weeks', () => {
      const truth = (week) => (range(7, (day) => dateAt(7 * week + day)).includes('12-25') ? 0 : 1000);
      for (const count of [203, 255, 307, 359, 411])
        assertForecasts(truth, { method, step: 7 * DAY, count, steps: 12, within: 0.08 });
    });

    test('after 15 months of days, a second November and December are a season, and January falls back', () => {
      const times = range(455, (day) => Date.UTC(2021, 9, 3 + day) * 1000);
      const factors = { 10: 1.4, 11: 2.2 };
      const truth = (day) => 1000 * WEEK[day % 7] * (factors[new Date(Date.UTC(2021, 9, 3 + day)).getUTCMonth()] ?? 1);
      assertForecasts(truth, { method, times, count: 455, steps: 60, within: 0.08 });
    });

    test('a rush that builds up through December and was seen to end once, ends again', () => {
      const factorAt = (date) => (date >= '12-01' ? 1.5 + Number(date.slice(3)) / 25 : date >= '11-01' ? 1.3 : 1);
      const truth = (day) => 1000 * WEEK[day % 7] * factorAt(dateAt(day));
      assertForecasts(truth, { method, count: stepOf('2022-12-27'), steps: 60, within: 0.15 });
    });

    test('a shop that has lately begun to close on Mondays stays closed then', () => {
      assertForecasts((step) => (step > 300 && step % 7 === 0 ? 0 : 200 * WEEK[step % 7]), {
        method,
        count: 400,
        steps: 14,
        within: 0.08,
      });
    });

    test('a shock is found, set aside and not repeated, in days, weeks and months', () => {
      for (const [options, year] of [
        [{}, 365],
        [{ step: 7 * DAY }, 52],
        [{ times: months(48) }, 12],
      ]) {
        const [first, last] = [Math.round(3.2 * year), Math.round(3.45 * year)];
        const truth = (step) =>
          1000 * (1 + 0.2 * Math.sin((2 * Math.PI * step) / year)) * (step >= first && step <= last ? 0.4 : 1);
        const { anomalies } = assertForecasts(truth, {
          method,
          ...options,
          count: 4 * year,
          steps: Math.round(year / 2),
          noise: 0.03,
          within: 0.1,
        });
        assert.deepEqual(
          anomalies.map((each) => [each.kind, each.first, each.last]),
          [['shock', first, last]],
        );
        assert.ok(Math.abs(anomalies[0].size / -690 - 1) < 0.15, String(anomalies[0].size));
      }
    });

    test('a price has first claim on the steps that it explains', () => {
      const price = (step) => (step < 150 ? 5 : step < 330 ? 6 : step < 500 ? 7.5 : 5);
      const truth = (step) => 9000 * WEEK[step % 7] * price(step) ** -1.2;
      const { anomalies } = assertForecasts(truth, {
        method,
        features: { price },
        count: 500,
        steps: 14,
        within: 0.08,
      });
      assert.deepEqual(anomalies, []);
    });

    test('a feature far beyond its range widens the interval', () => {
      const widthAt = (planned) => {
        const spend = (step) => (step < 300 ? 10 + ((step * step) % 7) : planned);
        const next = normals(1);
        const { lower, upper } = forecastOf(
          range(300, (step) => 500 + 20 * spend(step) + 9 * next()),
          1,
          { method, features: { spend } },
        );
        return upper[0] - lower[0];
      };
      assert.ok(widthAt(40) > 4 * widthAt(13));
    });

    test('growth or decline that has slowed does not speed up again', () => {
      for (const [count, middle, width, sign] of [
        [30, 16, 4, 1],
        [44, 25, 5, 1],
        [36, 20, 4.5, -1],
      ]) {
        const truth = (month) => 150 + (sign * 100) / (1 + Math.exp((middle - month) / width));
        assertForecasts(truth, { method, times: months(count), count, steps: 12, noise: 0.001, within: 0.2 });
      }
    });

    test('a noisy S-curve levels off, in months and in days, and a line does not', () => {
      const curve = (middle, width) => (step) => 10 + 100 / (1 + Math.exp((middle - step) / width));
      const options = { method, noise: 0.005, within: 0.08 };
      assertForecasts(curve(26, 7), { ...options, times: months(48), count: 48, steps: 24 });
      assertForecasts(curve(110, 28), { ...options, count: 200, steps: 90 });
      const { model } = assertForecasts((step) => 50 + step, { ...options, times: months(48), count: 48, steps: 12 });
      assert.equal(model.members.plateau, undefined);
    });

    test('lumpy sales add up to what is sold, and show no dates by chance', () => {
      const shapes = [
        (next) => 1000 * Math.exp(next() - 0.5),
        (next) => 600 + 100 * next() + (next() > 1.7507 ? 10_000 : 0),
      ];
      for (const sale of shapes) {
        const results = range(6, (seed) => {
          const next = normals(seed);
          return forecastOf(
            range(800, () => sale(next)),
            200,
            { method },
          ).forecast;
        });
        const ratio = total(results.map(total)) / (6 * 200 * 1000);
        assert.ok(ratio > 0.88 && ratio < 1.12, String(ratio));
        assert.ok(results.filter((forecast) => Math.max(...forecast) > 2500).length <= 1);
      }
    });

    test('made-up shops with a random mix of effects are forecast near their truth', () => {
      const scores = range(24, (seed) =>
        scoreMixture({ trainSeries, forecastSeries }, specOf({ method }), mixture(1000 + seed)),
      );
      assert.ok(
        total(scores.map(({ error }) => error)) / 24 < 0.04,
        String(scores.map(({ error }) => error.toFixed(3))),
      );
      assert.ok(total(scores.map(({ coverage }) => coverage)) / 24 > 0.9);
    });
  });
}
