import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { buildHistory } from '../../../dist/engine/rows/history.js';
import { at, DAY, every, gridOf, HOUR, MINUTE, noise, range, rowsOf, runs, SECOND, specOf } from './series-fixtures.js';

const NEW_YORK = { timestampKind: 'timestamptz', timeZone: 'America/New_York' };
const isWeekday = (time) => ![0, 6].includes(new Date(time / 1000).getUTCDay());
const monthEnd = (month) => Date.UTC(2020, month + 1, 0) * 1000;
const lastWeekday = (time) => (isWeekday(time) ? time : lastWeekday(time - DAY));
const springInNewYork = (step, count) =>
  every(step, '2023-03-01', count).map((wall) => wall + (wall < at('2023-03-12T02:00') ? 5 : 4) * HOUR);

/** Name, times, frequency, the next steps, and what differs in the spec. */
const CASES = [
  ['years of equal length', ['2021-01-01', '2022-01-01', '2023-01-01'], '1 year', '2024-01-01 2025-01-01'],
  ['months of equal length', ['2023-07-01', '2023-08-01', '2023-09-01'], '1 month', '2023-10-01 2023-11-01'],
  ['few months, most missing', ['2023-01-01', '2023-03-01', '2023-06-01'], '1 month', '2023-07-01'],
  ['month ends', range(37, monthEnd), '1 month', '2023-02-28 2023-03-31 2023-04-30'],
  ['month ends that are both 30ths', ['2023-06-30', '2023-09-30'], '1 quarter', '2023-12-31 2024-03-31'],
  ['the 30th', ['2023-12-30', '2024-01-30', '2024-02-29'], '1 month', '2024-03-30 2024-04-30'],
  ['the 30th, from February', ['2023-02-28', '2023-03-30', '2023-04-30'], '1 month', '2023-05-30'],
  ['leap days', ['2020-02-29', '2021-02-28', '2022-02-28'], '1 year', '2023-02-28 2024-02-29'],
  ['half years', ['2022-01-01', '2022-07-01', '2023-01-01'], '6 months', '2023-07-01'],
  ['last weekdays of months', range(36, monthEnd).map(lastWeekday), '1 month', '2023-01-31 2023-02-28'],
  ['exactly 30 days', every(30 * DAY, '2023-01-01', 5), '30 days', '2023-05-31'],
  ['exactly 4 weeks', every(28 * DAY, '2023-01-02', 5), '4 weeks', '2023-05-22'],
  ['Fridays, one a day early', every(7 * DAY, '2024-01-05', 20).with(19, at('2024-05-16')), '1 week', '2024-05-24'],
  ['weekdays', every(DAY, '2024-01-01', 19).filter(isWeekday), '1 business day', '2024-01-22 2024-01-23'],
  ['a few scattered weekdays', ['2024-01-01', '2024-01-02', '2024-03-05'], '1 day', '2024-03-06'],
  ['one working week', every(DAY, '2024-01-01', 5), '1 day', '2024-01-06'],
  ['opening hours', every(HOUR, '2024-01-01', 240).filter((_, hour) => hour % 24 < 8), '1 hour', '2024-01-11'],
  ['90 seconds', every(90 * SECOND, '2024-01-01', 20), '90 seconds', '2024-01-01T00:30'],
  ['a steady fraction of a second', every(DAY, '2024-01-01T09:15:07.123', 9), '1 day', '2024-01-10T09:15:07.123Z'],
  ['before 1970', every(DAY, '1899-12-20', 12), '1 day', '1900-01-01'],
  ['after 2262', every(HOUR, '2500-01-01', 24), '1 hour', '2500-01-02 2500-01-02T01:00'],
  ['local midnights across a change', springInNewYork(DAY, 20), '1 day', '2023-03-21T04:00', NEW_YORK],
  ['local midnights up to one', springInNewYork(DAY, 11), '1 day', '2023-03-12T05:00 2023-03-13T04:00', NEW_YORK],
  ['local quarter days', springInNewYork(6 * HOUR, 80), '6 hours', '2023-03-21T04:00 2023-03-21T10:00', NEW_YORK],
  ['UTC midnights up to a change', every(DAY, '2023-03-01', 11), '1 day', '2023-03-12 2023-03-13', NEW_YORK],
  ['UTC noons across a change', every(DAY, '2023-03-01T12:00', 20), '1 day', '2023-03-21T12:00', NEW_YORK],
  ['UTC month starts', range(8, (month) => monthEnd(month) + DAY), '1 month', '2020-10-01 2020-11-01', NEW_YORK],
  ['UTC weekdays', every(DAY, '2024-01-01', 19).filter(isWeekday), '1 business day', '2024-01-22', NEW_YORK],
  ['hours across a change', every(HOUR, '2023-11-04', 48), '1 hour', '2023-11-06 2023-11-06T01:00', NEW_YORK],
  [
    'a midnight that does not exist',
    ['2023-08-31T04:00', '2023-09-01T04:00', '2023-09-02T04:00', '2023-09-03T04:00', '2023-09-04T03:00'],
    '1 day',
    '2023-09-05T03:00',
    { timestampKind: 'timestamptz', timeZone: 'America/Santiago' },
  ],
];

for (const [name, times, frequency, next, overrides] of CASES) {
  test(`infers ${frequency} from ${name}`, () => {
    const grid = gridOf(times, overrides);
    const expected = next.split(' ');
    assert.deepEqual([grid.frequency, grid.next.slice(0, expected.length)], [frequency, expected]);
  });
}

test('hours follow the local clock through a 25-hour day', () => {
  const { timeline } = gridOf(every(HOUR, '2023-11-05T04:00', 30), NEW_YORK);
  const hours = [...timeline.localSeconds(0, 4)].map((seconds) => (seconds / 3600) % 24);
  assert.deepEqual(hours, [0, 1, 1, 2]);
});

test('steps of any length continue through gaps and jitter', () => {
  const steps = fc.constantFrom(10 * SECOND, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 6 * HOUR, DAY, 7 * DAY);
  const continues = (step, count, seed, isJittery) => {
    const exact = every(step, '2024-01-01', count);
    const kept = exact.filter((_, index) => index % (count - 1) === 0 || noise(seed + index) < 0.8);
    const times = kept.map((time, index) => time + (isJittery ? Math.round((noise(seed - index) * step) / 150) : 0));
    const { values, nextTimes } = gridOf(times);
    assert.deepEqual([values.length, nextTimes[0]], [count, exact.at(-1) + step]);
  };
  fc.assert(fc.property(steps, fc.integer({ min: 30, max: 600 }), fc.nat(1e5), fc.boolean(), continues), runs(300));
});

test('steps of months continue from any day, through gaps', () => {
  const continues = (months, day, first, seed) => {
    const dateAt = (step) => {
      const month = first + step * months;
      return Math.min(Date.UTC(1900, month, day), Date.UTC(1900, month + 1, 0)) * 1000;
    };
    const times = range(40)
      .filter((step) => step === 39 || noise(seed + step) < 0.7)
      .map(dateAt);
    assert.deepEqual(gridOf(times, { timestampKind: 'date' }).nextTimes, [40, 41, 42].map(dateAt));
  };
  const [months, days] = [fc.constantFrom(1, 2, 3, 6, 12), fc.integer({ min: 1, max: 31 })];
  fc.assert(fc.property(months, days, fc.nat(2000), fc.nat(1e5), continues), runs(300));
});

test('random events never pass for a grid', () => {
  const fails = (count, seed, span) => {
    const times = range(count, (index) => at('2024-01-01') + Math.round(noise(seed + index) * span) * SECOND);
    assert.throws(
      () => gridOf(times, { targetAggregation: 'SUM' }),
      (error) => error.code === '22023' && /frequency.*aggregation_target/.test(error.details.hint),
    );
  };
  fc.assert(fc.property(fc.integer({ min: 10, max: 500 }), fc.nat(1e5), fc.constantFrom(1e5, 1e7), fails), runs(100));
});

test('fixed days of the month are kept if two, and otherwise refused rather than made to drift, in every type of column', () => {
  const specs = [{ timestampKind: 'date' }, {}, { ...NEW_YORK, timeZone: 'Europe/Paris' }];
  for (const days of [
    [1, 15],
    [1, 16],
    [15, 31],
    [5, 20],
    [1, 11, 21],
  ]) {
    const dateAt = (index) => {
      const month = Math.floor(index / days.length);
      return Math.min(Date.UTC(2020, month, days[index % days.length]) * 1000, monthEnd(month));
    };
    for (let count = 8; count < 60; count++) {
      for (const spec of specs) {
        const next = () => gridOf(range(count, dateAt), spec).nextTimes[0];
        if (days.length === 2) assert.equal(next(), dateAt(count), `${days}: ${count}`);
        else assert.throws(next, /no regular step/, `${days}: ${count}`);
      }
    }
  }
});

test('a lone late row is an error, or a warning where the gap is small against the history', () => {
  const withLate = (count, gap) => [...every(DAY, '2020-01-01', count), at('2020-01-01') + (count + gap) * DAY];
  const warns = (...given) => /long after the rest/.test(Object.keys(gridOf(...given).repairs).join());
  assert.throws(() => gridOf(withLate(300, 300)), /the row at 2021-08-23 00:00:00 comes long after the rest/);
  assert.ok(warns(withLate(2000, 365)));
  assert.ok(warns(withLate(300, 300), { targetAggregation: 'SUM' }));
  assert.ok(warns([...range(30, monthEnd), monthEnd(42)]));
  assert.ok(!warns(withLate(300, 5)));
  assert.ok(!warns([...every(DAY, '2020-01-01', 300), ...every(DAY, '2021-09-01', 10)]));
});

test('errors name the time at fault', () => {
  const hours = every(HOUR, '2024-01-01', 50);
  assert.throws(() => gridOf([...hours, '2024-01-01T07:30']), /1 hour apart, but 2024-01-01 07:30:00 is off/);
  for (const [time, named] of [
    [hours[3], '2024-01-01 03:00:00'],
    [hours[3] + SECOND, '03:00:01'],
  ]) {
    const namesIt = ({ message, details }) =>
      message.endsWith('timestamps are present.') && details.hint.includes(named);
    assert.throws(() => gridOf([...hours, time]), namesIt);
  }
  assert.throws(() => gridOf([...hours, '9999-12-31']), /gap from 2024-01-03 01:00:00 to 9999-12-31/);
  assert.throws(() => gridOf([0, ...hours.slice(0, 5)]), /gap from 1970-01-01 00:00:00 to 2024-01-01/);
  assert.throws(() => gridOf(every(SECOND / 10, '2024-01-01', 50)), /less than one second/);
  assert.throws(() => gridOf(hours.slice(0, 1)), /only one observation, at 2024-01-01/);
  assert.throws(
    () =>
      gridOf(
        hours,
        {},
        range(50, () => Number.NaN),
      ),
    /no row with a known target/,
  );
  assert.throws(() => buildHistory(specOf(), rowsOf(hours), 49), { code: '54000', message: /50 steps/ });
});

test('placeholder dates before a series are left out, with a warning', () => {
  const { values, repairs } = gridOf(['1900-01-01', '1970-01-01', ...every(MINUTE, '2024-01-01', 200)]);
  assert.equal(values.length, 200);
  assert.deepEqual(repairs, { 'stray rows dated long before the rest of their series were left out': 2 });
});

test('unknown targets are trimmed from the ends and kept as gaps inside', () => {
  const times = every(DAY, '2024-01-01', 9).toSpliced(5, 1);
  const grid = gridOf(times, {}, [Number.NaN, Number.NaN, 1, Number.NaN, 3, 5, 6, Number.NaN]);
  assert.deepEqual(grid.values, [1, Number.NaN, 3, Number.NaN, 5, 6]);
  assert.equal(grid.next[0], '2024-01-09');
  assert.deepEqual(grid.repairs, {
    'rows before the first known target were left out': 2,
    'rows after the last known target were left out': 1,
    'missing steps were filled in': 1,
    'NULL targets were filled in': 1,
  });
});

test('a series that changes to a longer step is refused', () => {
  const times = [...every(DAY, '2023-01-01', 100), ...every(7 * DAY, '2023-04-17', 20)];
  assert.throws(() => gridOf(times), /the step changes at 2023-04-10/);
});

test("another zone's midnights continue from the latest, with a warning", () => {
  const { next, repairs } = gridOf(springInNewYork(DAY, 15), { timestampKind: 'timestamptz' });
  assert.equal(next[0], '2023-03-16T04:00');
  assert.match(Object.keys(repairs).join(), /another time zone/);
});
