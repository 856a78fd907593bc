import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { createAxis } from '../../../dist/engine/calendar/axis.js';
import { formatDate, weekdayOf } from '../../../dist/engine/calendar/civil.js';
import { formatFrequency, parseFrequency, UNITS } from '../../../dist/engine/calendar/frequency.js';
import { seasonsOf } from '../../../dist/engine/calendar/seasons.js';
import { formatTime, timeZoneNamed } from '../../../dist/engine/calendar/time-zone.js';
import { at, DAY, HOUR, runs, SECOND, specOf } from './series-fixtures.js';

const frequencies = fc.record({ unit: fc.constantFrom(...UNITS), count: fc.integer({ min: 1, max: 30 }) });

test('frequencies are read in any case, with or without a count', () => {
  assert.deepEqual(parseFrequency(' 15  MINUTES '), { unit: 'minute', count: 15 });
  assert.deepEqual(parseFrequency('Quarter'), { unit: 'quarter', count: 1 });
  assert.deepEqual(parseFrequency('1 business day'), { unit: 'business day', count: 1 });
  assert.deepEqual(parseFrequency('5min'), { unit: 'minute', count: 5 });
  for (const text of ['', '0 days', '-1 day', '1.5 hours', '1 fortnight', '100 milliseconds', '5', 'constructor']) {
    assert.equal(parseFrequency(text), null, text);
  }
});

test("Postgres's spellings of an interval are frequencies", () => {
  const spellings = {
    '1 mon': '1 month',
    '3 mons': '3 months',
    '1 year 6 mons': '18 months',
    '7 days': '7 days',
    '01:00:00': '1 hour',
    '00:15:00': '15 minutes',
    '01:30:00': '90 minutes',
    '00:00:10': '10 seconds',
    '1 day 12:00:00': '36 hours',
    '@ 1 hour 30 mins': '90 minutes',
  };
  for (const [text, meant] of Object.entries(spellings)) assert.equal(formatFrequency(parseFrequency(text)), meant);
  for (const text of ['00:00:00', '00:00:00.5', '-01:00:00', '1 mon 15 days', '1 day -01:00:00', '@ 1 day ago']) {
    assert.equal(parseFrequency(text), null, text);
  }
});

test('a printed frequency reads back', () => {
  const readsBack = (frequency) => assert.deepEqual(parseFrequency(formatFrequency(frequency)), { ...frequency });
  fc.assert(
    fc.property(
      frequencies.filter(({ unit, count }) => unit !== 'half month' || count === 1),
      readsBack,
    ),
    runs(100),
  );
});

test('each frequency suggests its seasons', () => {
  const expected = {
    '1 minute': [60, 1440, 10_080],
    '30 minutes': [48, 336],
    '1 hour': [24, 168],
    '1 day': [7],
    '3 days': [],
    '1 business day': [5],
    '1 week': [52],
    '1 month': [12],
    '1 quarter': [4],
    '1 year': [],
  };
  for (const [text, seasons] of Object.entries(expected)) assert.deepEqual(seasonsOf(parseFrequency(text)), seasons);
});

test('dates and weekdays agree with Date', () => {
  const agrees = (day) => {
    const date = new Date((day * DAY) / 1000);
    assert.equal(formatDate(day), date.toISOString().slice(0, 10));
    assert.equal(weekdayOf(day), (date.getUTCDay() + 6) % 7);
  };
  fc.assert(fc.property(fc.integer({ min: -719_000, max: 2_900_000 }), agrees), runs(1000));
});

test('a step holds every time from its start up to the next step', () => {
  const seconds = fc.integer({ min: -2e9, max: 2e9 });
  const holds = (frequency, origin, dayOfMonth, step) => {
    const axis = createAxis(frequency, origin * SECOND, dayOfMonth);
    assert.equal(axis.stepAt(axis.timeAt(step)), step);
    assert.equal(axis.stepAt(axis.timeAt(step + 1) - SECOND), step);
  };
  const [days, steps] = [fc.integer({ min: 1, max: 31 }), fc.integer({ min: -100, max: 100 })];
  fc.assert(fc.property(frequencies, seconds, days, steps, holds), runs(1000));
});

test('cached offsets agree with the wall clock of Intl', () => {
  const names = fc.constantFrom('America/New_York', 'Australia/Lord_Howe', 'Africa/Casablanca', 'Pacific/Apia');
  const agrees = (timeZone, hours) => {
    const wall = new Date((hours * HOUR) / 1000).toLocaleString('sv-SE', { timeZone }).replace(' ', 'T');
    assert.equal(timeZoneNamed(timeZone).toLocal(hours * HOUR), at(wall));
  };
  fc.assert(fc.property(names, fc.integer({ min: -2e6, max: 8e6 }), agrees), runs(200));
});

test('skipped and repeated wall-clock times are read as Postgres reads them', () => {
  const zone = timeZoneNamed('America/New_York');
  assert.equal(zone.toInstant(at('2023-03-12T02:30')), at('2023-03-12T03:30-04:00'));
  assert.equal(zone.toInstant(at('2023-11-05T01:30')), at('2023-11-05T01:30-05:00'));
});

test('POSIX zones count west, and names ignore case', () => {
  const hours = {
    'UTC+3': -3,
    '<+05:30>-05:30': 5.5,
    '+05:30': -5.5,
    'GMT-08:00': 8,
    'Etc/GMT+5': -5,
    'aSIA/tOKYO': 9,
  };
  for (const [name, offset] of Object.entries(hours)) {
    assert.equal(timeZoneNamed(name).offsetAt(at('2024-01-01')), offset * HOUR, name);
  }
  assert.throws(() => timeZoneNamed('Mars/Olympus'), { code: '22023', message: /Mars\/Olympus/ });
});

test('POSIX summer-time rules match the regions that they describe', () => {
  const pairs = {
    'CET-1CEST,M3.5.0,M10.5.0/3': 'Europe/Berlin',
    'AEST-10AEDT,M10.1.0,M4.1.0/3': 'Australia/Sydney',
    FOO5BAR: 'America/New_York',
  };
  for (const [posix, region] of Object.entries(pairs)) {
    for (let time = at('2022-01-01'); time < at('2024-01-01'); time += HOUR) {
      assert.equal(timeZoneNamed(posix).offsetAt(time), timeZoneNamed(region).offsetAt(time));
    }
  }
});

test('times in messages look like those of their column', () => {
  const time = at('2024-02-29T18:45:00.250');
  assert.equal(formatTime(specOf({ timestampKind: 'date' }), time), '2024-02-29');
  assert.equal(formatTime(specOf(), time), '2024-02-29 18:45:00.25');
  const india = specOf({ timestampKind: 'timestamptz', timeZone: 'Asia/Kolkata' });
  assert.equal(formatTime(india, time), '2024-03-01 00:15:00.25+05:30');
  assert.equal(formatTime(specOf({ timestampKind: 'timestamptz' }), 0), '1970-01-01 00:00:00+00');
});
