import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { summarizeSeries } from '../../../dist/engine/predict/summary.js';
import { trainSeries } from '../../../dist/engine/train.js';
import {
  at,
  DAY,
  every,
  gridOf,
  HOUR,
  iso,
  MAX_STEPS,
  MINUTE,
  noise,
  range,
  rowsOf,
  runs,
  specOf,
} from './series-fixtures.js';

const MONDAY = '2024-01-01';
const NEW_YORK = { timestampKind: 'timestamptz', timeZone: 'America/New_York' };
const weekdayOf = (time) => (Math.floor(time / DAY) + 3) % 7;
const hourOf = (time) => (time % DAY) / HOUR;
const isShopHour = (time) => weekdayOf(time) < 6 && hourOf(time) >= 9 && hourOf(time) < 18;
const weeksOf = (step, weeks, start = MONDAY) => every(step, start, (weeks * 7 * DAY) / step);
const sixDayWeeks = (weeks) => weeksOf(DAY, weeks).filter((time) => weekdayOf(time) < 6);
const phrasesOf = (...given) => Object.keys(gridOf(...given).repairs).join('\n');

/** New York's wall clock, from March 2023 to February 2024. */
function wallTimeOf(time) {
  return time - (time >= at('2023-03-12T07:00') && time < at('2023-11-05T06:00') ? 4 : 5) * HOUR;
}

function forecastTimes(times, overrides, horizon) {
  const spec = specOf(overrides);
  const features = spec.features.map(() => range(times.length, noise));
  const { model } = trainSeries(spec, rowsOf(times, range(times.length, noise), features), MAX_STEPS);
  return [...forecastSeries(spec, model, horizon, 0.95).times];
}

test('any set of weekdays continues on those days alone', () => {
  for (let mask = 1; mask < 128; mask++) {
    const days = weeksOf(DAY, 15).filter((time) => (mask >> weekdayOf(time)) & 1);
    for (const timestampKind of ['date', 'timestamp']) {
      const { values, nextTimes } = gridOf(days.slice(0, -3), { timestampKind });
      assert.deepEqual([values.length, nextTimes], [days.length - 3, days.slice(-3)], `days ${mask.toString(2)}`);
    }
  }
});

test('any opening hours continue through a stored model, though rows are missing at random', () => {
  const continues = (step, opens, hours, openDays, seed) => {
    const isOpen = (time) => weekdayOf(time) < openDays && (hourOf(time) - opens + 24) % 24 < hours;
    const open = weeksOf(step, 9).filter(isOpen);
    const history = open.slice(0, -20).filter((_, row, all) => row === all.length - 1 || noise(seed + row) < 0.9);
    assert.deepEqual(forecastTimes(history, {}, { periods: 20 }), open.slice(-20));
  };
  const steps = fc.constantFrom(15 * MINUTE, 30 * MINUTE, HOUR);
  const [hours, openDays] = [fc.integer({ min: 3, max: 22 }), fc.integer({ min: 4, max: 7 })];
  fc.assert(fc.property(steps, fc.nat(23), hours, openDays, fc.nat(1e5), continues), runs(30));
});

test('rows missing at random, or in outages, close nothing', () => {
  const staysOpen = (step, weeks, missing, outage, seed) => {
    const kept = weeksOf(step, weeks).filter((_, row) => Math.abs(noise(seed + row)) * 100 >= missing);
    const times = kept.map((time, row) => (row > kept.length / 2 ? time + outage * step : time));
    const frequency = { unit: step === DAY ? 'day' : 'hour', count: 1 };
    assert.doesNotMatch(phrasesOf(times, { frequency }), /never have rows/);
  };
  const weeks = fc.integer({ min: 2, max: 30 });
  fc.assert(fc.property(fc.constantFrom(HOUR, DAY), weeks, fc.nat(60), fc.nat(100), fc.nat(1e5), staysOpen), runs(300));
});

test('seasons count open slots, and the summary names them', () => {
  const shop = weeksOf(HOUR, 6).filter(isShopHour);
  const cases = [
    [shop, '1 hour (Mon-Sat 09:00-17:00)', [9, 54]],
    [
      shop.filter((time) => weekdayOf(time) < 5 || hourOf(time) < 13),
      '1 hour (Mon-Fri 09:00-17:00; Sat 09:00-12:00)',
      [49],
    ],
    [weeksOf(HOUR, 2).filter((time) => [9, 20].includes(hourOf(time))), '1 hour (Mon-Sun 09:00, 20:00)', [2, 14]],
    [weeksOf(DAY, 8).filter((time) => [0, 2, 4].includes(weekdayOf(time))), '1 day (Mon, Wed, Fri)', [3]],
  ];
  for (const [times, frequency, seasons] of cases) {
    assert.deepEqual(gridOf(times).timeline.seasons, seasons);
    const { model } = trainSeries(specOf(), rowsOf(times), MAX_STEPS);
    assert.equal(summarizeSeries(specOf(), model).frequency, frequency);
  }
});

test('two Sundays are no evidence, a rare opening is left out, and new opening days are kept', () => {
  assert.equal(gridOf(sixDayWeeks(3)).next[0], '2024-01-21');
  const rare = gridOf([...sixDayWeeks(20), '2024-02-04', '2024-05-19']);
  assert.deepEqual([rare.values.length, rare.next[0]], [120, '2024-05-20']);
  assert.equal(rare.repairs['rows at hours or on weekdays that are otherwise closed were left out'], 2);
  assert.equal(gridOf([...sixDayWeeks(52), '2024-12-15', '2024-12-22']).next[0], '2024-12-29');
});

test('a weekday whose targets are all NULL is closed', () => {
  const days = weeksOf(DAY, 8);
  const target = days.map((time) => (weekdayOf(time) === 6 ? Number.NaN : 1));
  assert.equal(gridOf(days, {}, target).next[0], '2024-02-26');
  assert.doesNotMatch(phrasesOf(days, {}, target), /otherwise closed|filled/);
});

test('opening hours follow the clock that they keep to across its changes', () => {
  const hours = weeksOf(HOUR, 10, '2023-10-02T04:00');
  const local = hours.filter((time) => isShopHour(wallTimeOf(time)));
  for (const open of [local, hours.filter(isShopHour)]) {
    assert.deepEqual(forecastTimes(open.slice(0, -60), NEW_YORK, { periods: 60 }), open.slice(-60));
  }
  assert.deepEqual(forecastTimes(local.slice(0, 216), NEW_YORK, { periods: 100 }), local.slice(216, 316));
});

test('an open hour that the clock skips is not forecast, and one that it repeats is one step', () => {
  const nights = (start) => weeksOf(HOUR, 6, start).filter((time) => hourOf(wallTimeOf(time)) < 5);
  const spring = nights('2023-02-06T05:00').slice(0, -1);
  const [history, future] = [spring.slice(0, 150), spring.slice(150)];
  assert.deepEqual(forecastTimes(history, NEW_YORK, { periods: future.length }), future);
  const withFeature = { ...NEW_YORK, features: [{ name: 'x', kind: 'numeric', aggregation: 'MEAN' }] };
  assert.deepEqual(forecastTimes(history, withFeature, { future: rowsOf(future, [], [future]) }), future);
  for (const times of [spring, nights('2023-10-02T04:00')]) assert.equal(gridOf(times, NEW_YORK).values.length, 210);
});

test('future rows in closed slots are ignored, but not those off the grid', () => {
  const ask = (history, times) => forecastTimes(history, {}, { future: rowsOf(times, []) }).map(iso);
  const weekend = every(DAY, '2024-03-02', 3);
  assert.deepEqual(ask(sixDayWeeks(8), weekend), ['2024-03-02', '2024-03-04']);
  assert.deepEqual(
    ask(
      sixDayWeeks(8).filter((time) => weekdayOf(time) < 5),
      weekend,
    ),
    ['2024-03-04'],
  );
  assert.throws(() => ask(sixDayWeeks(8), ['2024-03-03T12:00']), /not on the model's grid of 1 day \(Mon-Sat\)/);
});
