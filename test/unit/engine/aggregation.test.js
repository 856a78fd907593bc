import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseFrequency } from '../../../dist/engine/calendar/frequency.js';
import { buildHistory } from '../../../dist/engine/rows/history.js';
import { sortRows } from '../../../dist/engine/rows/sort-rows.js';
import { AGGREGATIONS } from '../../../dist/engine/spec.js';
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
  reorder,
  rowsOf,
  runs,
  SECOND,
  specOf,
} from './series-fixtures.js';

const given = (text, overrides) => ({ frequency: parseFrequency(text), targetAggregation: 'SUM', ...overrides });
const ones = (times) => times.map(() => 1);

test('each method combines the known values of a step', () => {
  const times = [...every(3 * HOUR, '2024-01-01T03:00', 6), '2024-01-03T10:00', '2024-01-04T10:00'];
  const target = [4, 9, Number.NaN, 1, 1, 5, Number.NaN, 7];
  const expected = { MEAN: 4, MEDIAN: 4, MODE: 1, MIN: 1, MAX: 9, SUM: 20, FIRST: 4, LAST: 5 };
  for (const [targetAggregation, value] of Object.entries(expected)) {
    const emptyDay = targetAggregation === 'SUM' ? 0 : Number.NaN;
    const { values } = gridOf(times, given('day', { targetAggregation }), target);
    assert.deepEqual(values, [value, emptyDay, Number.NaN, 7], targetAggregation);
  }
});

test('steps start where date_trunc starts them', () => {
  const times = every(7 * HOUR, '2023-11-15T13:47:11', 500);
  const starts = {
    '15 minutes': '2023-11-15T13:45',
    '6 hours': '2023-11-15T12:00',
    '1 day': '2023-11-15',
    '2 weeks': '2023-11-13',
    '1 month': '2023-11-01',
    '6 months': '2023-07-01',
    '1 quarter': '2023-10-01',
    '1 year': '2023-01-01',
  };
  for (const [text, start] of Object.entries(starts)) {
    assert.equal(iso(gridOf(times, given(text, { targetAggregation: 'MEAN' })).timeline.timeAt(0)), start, text);
  }
});

test('a late row stays in its own day', () => {
  for (const clock of ['15:00', '23:00', '23:59:59']) {
    assert.equal(gridOf(every(DAY, `2024-01-01T${clock}`, 10), given('day')).next[0], '2024-01-11');
  }
  const nights = every(DAY, '2024-01-01T22:30', 10).flatMap((time) => [time, time + 3 * HOUR]);
  assert.deepEqual(
    gridOf(nights, given('day'), ones(nights)).values,
    range(9, () => 2),
  );
});

test('readings that jitter about the given step snap to it, though one is late', () => {
  const times = every(5 * MINUTE, '2024-01-01', 50).map((time, index) => time + Math.round(noise(index) * 2 * SECOND));
  const grid = gridOf(times.with(20, times[20] + 2 * MINUTE), given('5 minutes'));
  assert.deepEqual([grid.values, grid.next[0]], [range(50), '2024-01-01T04:10']);
});

test('dates that already have the given frequency keep their days', () => {
  assert.equal(gridOf(every(7 * DAY, '2024-01-05', 4), given('week')).next[0], '2024-02-02');
  assert.equal(gridOf(['2024-01-31', '2024-02-29', '2024-03-31'], given('month')).next[0], '2024-04-30');
});

test('days of a timestamptz are local ones, of 23 hours if need be', () => {
  const times = every(HOUR, '2023-03-11T05:00', 71);
  const spec = given('day', { timestampKind: 'timestamptz', timeZone: 'America/New_York' });
  const grid = gridOf(times, spec, ones(times));
  assert.deepEqual([grid.values, grid.next[0]], [[24, 23, 24], '2023-03-14T04:00']);
});

test('UTC midnights are summed by UTC month under any zone', () => {
  const times = every(DAY, '2024-01-01', 60);
  const grid = gridOf(
    times,
    given('month', { timestampKind: 'timestamptz', timeZone: 'America/New_York' }),
    ones(times),
  );
  assert.deepEqual([grid.values, grid.next[0]], [[31, 29], '2024-03-01']);
});

test('a weekend falls in its Friday under business days', () => {
  const times = every(DAY, '2024-01-04', 5);
  assert.deepEqual(gridOf(times, given('business day'), ones(times)).values, [1, 3, 1]);
});

test('duplicates are combined at the inferred frequency', () => {
  const days = every(DAY, '2024-01-01', 3);
  const grid = gridOf([...days, ...days], { targetAggregation: 'SUM' });
  assert.deepEqual([grid.frequency, grid.values], ['1 day', [3, 5, 7]]);
});

test('under SUM, exactly the steps that the rows cover in part are left out', () => {
  const keepsWholeWeeks = (rowsPerDay, skipped, weeks, extra) => {
    const perWeek = 7 * rowsPerDay;
    const times = every(DAY / rowsPerDay, '2024-01-01', weeks * perWeek + extra * rowsPerDay).slice(
      skipped * rowsPerDay,
    );
    const { values, nextTimes, repairs } = gridOf(times, given('week'), ones(times));
    assert.deepEqual(
      values,
      range(weeks - Math.sign(skipped), () => perWeek),
    );
    assert.equal(nextTimes[0], at('2024-01-01') + weeks * 7 * DAY);
    assert.equal(/unfinished last/.test(Object.keys(repairs).join()), extra > 0);
    assert.equal(/incomplete first/.test(Object.keys(repairs).join()), skipped > 0);
  };
  const weeks = fc.integer({ min: 20, max: 60 });
  fc.assert(fc.property(fc.constantFrom(1, 4, 24), fc.nat(6), weeks, fc.nat(6), keepsWholeWeeks), runs(100));
});

test('short months, weekends and quiet weeks are not taken for unfinished steps', () => {
  for (let month = 8; month < 40; month++) {
    const end = Date.UTC(2020, month, 1) * 1000;
    const days = every(DAY, '2020-01-01', (end - at('2020-01-01')) / DAY);
    const weekdays = days.filter((_, day) => (day + 2) % 7 < 5);
    for (const times of [days, weekdays]) assert.equal(gridOf(times, given('month')).nextTimes[0], end);
  }
  const quiet = every(DAY, '2024-01-01', 70).toSpliced(64, 4);
  assert.equal(gridOf(quiet, given('week')).next[0], '2024-03-11');
});

test('a last date with few rows gets a warning', () => {
  const times = every(DAY, '2024-01-01', 10).flatMap((time, day) => range(day < 9 ? 8 : 2, () => time));
  assert.match(Object.keys(gridOf(times, given('day')).repairs).join(), /may be incomplete/);
});

test('impossible frequencies and sums are errors', () => {
  const days = every(DAY, '2024-01-01', 4);
  assert.throws(() => gridOf(days, given('hour', { timestampKind: 'date' })), /dates cannot have the frequency 1 hour/);
  assert.throws(() => gridOf(days, given('year')), /only one observation/);
  assert.throws(() => gridOf(days, given('2 days'), [1e308, 1e308, 1, 1]), /too large for float8/);
});

test('sorting agrees with Array.sort, for few rows and for many', () => {
  for (const count of [2, 300, 25_000]) {
    const times = range(count, (index) => Math.round(noise(index) * 1e16));
    const sorted = sortRows(rowsOf(times, times));
    const expected = times.toSorted((a, b) => a - b);
    assert.deepEqual([[...sorted.times], [...sorted.target]], [expected, expected]);
  }
});

test('row order changes no bit of the result, under any method', () => {
  const row = fc.tuple(fc.nat(30), fc.oneof(fc.double({ min: 1e-3, max: 1e9 }), fc.nat(2)));
  const isStable = (extraRows, aggregation, seed) => {
    const all = [[0, 1], [30, 1], ...extraRows];
    const values = all.map(([, value]) => value);
    const rows = rowsOf(
      all.map(([slot]) => slot * 6 * HOUR),
      values,
      [values.toReversed()],
    );
    const features = [{ name: 'x', kind: 'numeric', aggregation }];
    const spec = specOf(given('day', { targetAggregation: aggregation, features }));
    const shuffled = reorder(
      rows,
      range(all.length).sort((a, b) => noise(seed + a) - noise(seed + b)),
    );
    assert.deepEqual(buildHistory(spec, shuffled, MAX_STEPS), buildHistory(spec, rows, MAX_STEPS));
  };
  const extras = fc.array(row, { maxLength: 100, size: 'max' });
  fc.assert(fc.property(extras, fc.constantFrom(...AGGREGATIONS), fc.nat(1e5), isStable), runs(200));
});
