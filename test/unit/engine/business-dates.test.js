import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseFrequency } from '../../../dist/engine/calendar/frequency.js';
import { Grid } from '../../../dist/engine/calendar/grid.js';
import { readLayout, writeLayout } from '../../../dist/engine/calendar/layout-bytes.js';
import { ByteReader, ByteWriter } from '../../../dist/engine/numeric/bytes.js';
import { at, DAY, every, gridOf, HOUR, iso, range, runs } from './series-fixtures.js';

const weekdayOf = (time) => new Date(time / 1000).getUTCDay();
/** Day 31 of a short month is its last. */
const dateOf = (year, month, day) => 1000 * Math.min(Date.UTC(year, month, day), Date.UTC(year, month + 1, 0));

function moved(time, direction, isWanted = (weekday) => weekday % 6 !== 0) {
  return isWanted(weekdayOf(time)) ? time : moved(time + direction * DAY, direction, isWanted);
}

/** The ends of the periods of years that end on the Saturday from `earliest` on. */
function fiscalEnds(quarter, firstYear, years, [month, earliest] = [0, 28]) {
  const yearEnd = (year) => moved(dateOf(year, month, earliest), 1, (weekday) => weekday === 6);
  const periods = (52 / quarter.reduce((a, b) => a + b)) * quarter.length;
  return range(years).flatMap((index) => {
    let time = yearEnd(firstYear + index);
    return range(periods, (period) => {
      time += 7 * DAY * quarter[period % quarter.length];
      return period === periods - 1 ? yearEnd(firstYear + index + 1) : time;
    });
  });
}

/** Trains on the first `count` of the times, and expects the rest, also of the grid as it is stored. */
function expectContinued(times, count, overrides, target) {
  const { timeline, values } = gridOf(times.slice(0, count), overrides, target?.slice(0, count));
  const writer = new ByteWriter();
  writeLayout(writer, timeline.startingAt(1).layout);
  const stored = new Grid(readLayout(new ByteReader(writer.finish())), timeline.zone);
  assert.equal(values.length, count);
  assert.deepEqual(
    range(times.length, (step) => iso(stored.timeAt(step - 1))),
    times.map(iso),
  );
  return timeline;
}

test('fiscal periods go on, through the next 53rd week, dated at either end', () => {
  const quarters = fc.constantFrom([4, 4, 5], [4, 5, 4], [5, 4, 4], [4], [13]);
  const yearEnds = fc.constantFrom([0, 28], [0, 25], [8, 24], [11, 28], [5, 27]);
  const holds = (quarter, yearEnd, year, skipped, shift) => {
    const times = fiscalEnds(quarter, year, 24, yearEnd).map((time) => time + shift * DAY);
    const perYear = times.length / 24;
    const timeline = expectContinued(times.slice(skipped, 21 * perYear), 18 * perYear);
    assert.deepEqual([Math.round(timeline.stepsPerYear * 1e6) / 1e6, timeline.seasons], [perYear, [perYear]]);
    assert.equal(timeline.isDatedAtEnd, shift === 0);
  };
  fc.assert(
    fc.property(quarters, yearEnds, fc.integer({ min: 1990, max: 2020 }), fc.nat(3), fc.constantFrom(0, 2), holds),
    runs(40),
  );
});

test('one 53rd week in the history is enough to place the next', () => {
  const timeline = expectContinued(fiscalEnds([4, 5, 4], 2016, 10), 48);
  assert.equal(timeline.describe(), '1 month (4-5-4 weeks, 52 or 53 weeks a year)');
});

test('the five-week totals tell whether a Sunday starts or ends its period', () => {
  const times = range(30, (n) => at('2020-02-02') + DAY * (91 * Math.floor(n / 3) + [28, 56, 91][n % 3]));
  const totals = (shift) => range(30, (n) => [400, 400, 500][(n + shift) % 3]);
  for (const frequency of [null, parseFrequency('1 month')]) {
    assert.equal(expectContinued(times, 20, { frequency }, totals(0)).isDatedAtEnd, true);
    assert.match(expectContinued(times, 20, { frequency }, totals(0)).describe(), /4-4-5 weeks, 52 weeks/);
    assert.equal(expectContinued(times, 20, { frequency }, totals(1)).isDatedAtEnd, false);
  }
});

test('two dates a month go on, also where weekends move them', () => {
  const pairs = fc.constantFrom([1, 15], [1, 16], [15, 31], [5, 20], [10, 25], [15, 30]);
  const holds = (days, direction, month, frequency) => {
    const times = range(72, (n) => dateOf(2020, month + (n >> 1), days[n % 2]));
    const timeline = expectContinued(direction ? times.map((time) => moved(time, direction)) : times, 40, {
      frequency,
    });
    assert.deepEqual([timeline.stepsPerYear, timeline.seasons, timeline.isDatedAtEnd], [24, [2, 24], days[1] === 31]);
  };
  const frequencies = fc.constantFrom(null, parseFrequency('Twice a month'));
  fc.assert(fc.property(pairs, fc.constantFrom(0, -1, 1), fc.nat(40), frequencies, holds), runs(100));
});

test('a date that moves with the weekday goes on', () => {
  const cases = {
    '1 month (last business day)': (n) => moved(dateOf(2020, n, 31), -1),
    '1 month (first business day)': (n) => moved(dateOf(2020, n, 1), 1),
    '1 quarter (last business day)': (n) => moved(dateOf(2020, 3 * n + 2, 31), -1),
    '1 month (day 25, or the business day before)': (n) => moved(dateOf(2020, n, 25), -1),
    '1 month (last Fri)': (n) => moved(dateOf(2020, n, 31), -1, (weekday) => weekday === 5),
    '1 month (day 14, or the Tue before)': (n) => moved(dateOf(2020, n, 14), -1, (weekday) => weekday === 2),
  };
  for (const [description, timeAt] of Object.entries(cases)) {
    const timeline = expectContinued(
      range(60, (n) => timeAt(n) + 17 * HOUR),
      30,
    );
    assert.deepEqual([timeline.describe(), timeline.isDatedAtEnd], [description, description.includes('last')]);
  }
});

test('a payday that a holiday moved stays in its step', () => {
  const times = range(48, (n) => moved(dateOf(2023, n >> 1, [15, 31][n % 2]), -1));
  const { next, values } = gridOf(times.map((time) => (iso(time) === '2024-01-15' ? at('2024-01-12') : time)));
  assert.deepEqual([values, next], [range(48), ['2025-01-15', '2025-01-31', '2025-02-14']]);
});

test('month ends are dated at their end, and month starts are not', () => {
  assert.equal(gridOf(range(9, (n) => dateOf(2020, n, 31))).timeline.isDatedAtEnd, true);
  assert.equal(gridOf(range(9, (n) => dateOf(2020, n, 1))).timeline.isDatedAtEnd, false);
});

test('half months gather days from the 1st and from the 16th', () => {
  const config = { frequency: parseFrequency('half month'), targetAggregation: 'SUM' };
  const { values, next } = gridOf(
    every(DAY, '2024-01-01', 91),
    config,
    range(91, () => 1),
  );
  assert.deepEqual(
    [values, next],
    [
      [15, 16, 15, 14, 15, 16],
      ['2024-04-01', '2024-04-16', '2024-05-01'],
    ],
  );
  assert.equal(parseFrequency('3 half months'), null);
});
