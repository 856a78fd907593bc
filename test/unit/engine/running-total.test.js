import assert from 'node:assert/strict';
import { test } from 'node:test';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { prospectOf } from '../../../dist/engine/predict/outlook.js';
import { summarizeSeries } from '../../../dist/engine/predict/summary.js';
import { buildHistory } from '../../../dist/engine/rows/history.js';
import { trainSeries } from '../../../dist/engine/train.js';
import { seededRandom } from '../../support/random.js';
import { at, DAY, every, HOUR, MAX_STEPS, range, rowsOf, specOf } from './series-fixtures.js';

const SPEC = specOf({ method: 'best' });
const monthOf = (time) => 12 * new Date(time / 1000).getUTCFullYear() + new Date(time / 1000).getUTCMonth();
const days = (count, start = '2021-03-10') => every(DAY, start, count);
const months = (count) => range(count, (month) => Date.UTC(2019, month, 1) * 1000);
const gauss = (seed) => seededRandom(7919 * seed).normal();

function totalsOf(times, periodOf, addedAt) {
  let total = 0;
  return times.map((time, step) => {
    total = (step > 0 && periodOf(time) === periodOf(times[step - 1]) ? total : 0) + addedAt(step);
    return total;
  });
}

/** Trains on the steps from `from` to `to`, and forecasts the rest. */
function forecastOf(times, totals, from, to, spec = SPEC) {
  const { model, repairs } = trainSeries(spec, rowsOf(times.slice(from, to), totals.slice(from, to)), MAX_STEPS);
  return { model, repairs, ...forecastSeries(spec, model, { periods: times.length - to }, 0.9) };
}

const fiscalPeriodOf = (time) => {
  const week = Math.floor((time - at('2021-01-31')) / DAY / 7);
  return 3 * Math.floor(week / 13) + Math.min(2, Math.floor((week % 13) / 4));
};

const KINDS = {
  'month to date': [days(320), monthOf, 30, 230],
  'month to date, with one reset': [days(110), monthOf, 25, 70],
  'month to date, by business day': [
    days(400).filter((time) => new Date(time / 1000).getUTCDay() % 6),
    monthOf,
    20,
    200,
  ],
  'month to date, by the hour': [every(HOUR, '2021-03-01', 2400), monthOf, 0, 1700],
  'a billing month from the 15th': [days(320), (time) => monthOf(time - 14 * DAY), 10, 230],
  'quarter to date': [days(700), (time) => Math.floor(monthOf(time) / 3), 30, 560],
  'quarter to date, by the month': [months(48), (time) => Math.floor(monthOf(time) / 3), 0, 37],
  'year to date, with one reset': [days(900, '2021-01-01'), (time) => Math.floor(monthOf(time) / 12), 100, 650],
  'a tax year from 6 April': [days(1200), (time) => Math.floor((monthOf(time - 5 * DAY) - 3) / 12), 30, 1050],
  'a fiscal year from July, by the month': [months(60), (time) => Math.floor((monthOf(time) - 6) / 12), 8, 40],
  'year to date, by the week': [every(7 * DAY, '2019-01-04', 230), (time) => Math.floor(monthOf(time) / 12), 5, 170],
  '4-4-5 period to date': [days(460, '2021-01-31'), fiscalPeriodOf, 0, 380],
};

for (const [kind, [times, periodOf, from, to]] of Object.entries(KINDS)) {
  test(`${kind} goes on, and starts again`, () => {
    const expected = totalsOf(times, periodOf, () => 100).slice(to);
    const exact = forecastOf(
      times,
      totalsOf(times, periodOf, () => 100),
      from,
      to,
    );
    assert.ok(
      exact.forecast.every((value, step) => Math.abs(value - expected[step]) < 1e-3),
      `${exact.forecast}`,
    );
    assert.match(exact.repairs.map(({ what }) => what).join(), /running totals/);

    const noisy = totalsOf(times, periodOf, (step) => 100 + 10 * gauss(step));
    const { forecast } = forecastOf(times, noisy, from, to);
    const error =
      forecast.reduce((sum, value, step) => sum + Math.abs(value / expected[step] - 1), 0) / forecast.length;
    assert.ok(error < 0.1, `${error}`);
  });
}

test('the intervals of a running sum cover it about as often as they say', () => {
  const times = days(290);
  let [covered, count] = [0, 0];
  for (let seed = 0; seed < 20; seed++) {
    const totals = totalsOf(times, monthOf, (step) => 100 + 20 * gauss(1000 * seed + step));
    const { lower, upper } = forecastOf(times, totals, 22, 230);
    covered += totals.slice(230).filter((total, step) => total >= lower[step] && total <= upper[step]).length;
    count += lower.length;
    assert.ok(lower[0] >= totals[229]);
  }
  assert.ok(covered / count > 0.85 && covered / count < 0.995, `${covered / count}`);
});

test('gaps, refunds and a negative sign do not hide a total; evaluation and parts follow it', () => {
  const times = days(300);
  const addedAt = (step) => (step % 17 === 5 ? 40 : -100 + 10 * gauss(step));
  const totals = totalsOf(times, monthOf, addedAt).map((total, step) => (step % 13 === 7 ? Number.NaN : total));
  const spec = { ...SPEC, evaluation: { splits: 2, testSize: null, gap: 0, maxTrainSize: null, level: 0.9 } };
  const { model, forecast } = forecastOf(times, totals, 22, 230, spec);
  assert.ok(forecast.every((value, step) => !(Math.abs(value - totals[230 + step]) > 350)));
  assert.ok(summarizeSeries(spec, model).metrics.find(({ name }) => name === 'MAE').value < 150);
  const parts = prospectOf(spec, model, { periods: 70 }, MAX_STEPS).outlook.parts([]);
  for (const [step, value] of parts === null ? [] : forecast.entries()) {
    assert.ok(Math.abs(parts.reduce((sum, part) => sum + part.values[step], 0) - value) < 1e-6);
  }
});

test('a spike or a short rush at the end of a period is no running total', () => {
  const isWithin = (count, time) => monthOf(time + count * DAY) > monthOf(time);
  const others = [
    [days(60, '2024-01-01'), (_, step) => (step === 30 ? 1e6 : 100 + step)],
    [days(60, '2024-01-01'), (_, step) => (step >= 28 && step <= 30 ? 1e5 * (step - 27) : 100 + step)],
    [days(400), (time, step) => (isWithin(1, time) ? 5000 : 100) + gauss(step)],
    [days(400), (time, step) => (isWithin(3, time) ? 5000 : 100) + gauss(step)],
    [days(400), (time) => (isWithin(1, time) ? -900 : 0)],
    [months(60), (_, step) => (step % 12 === 11 ? 9000 : 100 + step)],
  ];
  for (const [times, valueAt] of others) {
    assert.equal(buildHistory(SPEC, rowsOf(times, times.map(valueAt)), MAX_STEPS).resets, null, `${valueAt}`);
  }
});

test('a total that gathers late in its period, or in a few lumps, is still one', () => {
  const times = days(300);
  const dateAt = (step) => new Date(times[step] / 1000).getUTCDate();
  for (const addedAt of [(step) => dateAt(step) ** 2, (step) => (step % 11 === 3 ? 500 : 0)]) {
    assert.ok(buildHistory(SPEC, rowsOf(times, totalsOf(times, monthOf, addedAt)), MAX_STEPS).resets, `${addedAt}`);
  }
});

test('seasons, a meter that was replaced and a stock that is refilled are not running totals', () => {
  const others = [
    [months(48), (step) => [100, 190, 310][step % 3] * (1 + 0.05 * gauss(step))],
    [months(60), (step) => (50 + 20 * (step % 12)) * (1 + 0.03 * gauss(step))],
    [
      months(60),
      (step) => 1.1 ** Math.floor(step / 12) * [13, 3, 10, 36, 71, 110, 160, 215, 260, 310, 360, 408][step % 12],
    ],
    [days(400), (step) => (step < 250 ? 50_000 + 10 * step : 10 * (step - 249))],
    [days(400), (step) => 10 * (step % 23)],
    [days(400), (step) => 10 * (step % 7)],
    [days(400), (step) => 1000 - 30 * (step % 30)],
  ];
  for (const [times, valueAt] of others) {
    assert.equal(buildHistory(SPEC, rowsOf(times, range(times.length, valueAt)), MAX_STEPS).resets, null, `${valueAt}`);
  }
});
