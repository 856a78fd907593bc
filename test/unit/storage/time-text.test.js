import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { TimeTextParser } from '../../../dist/storage/input/time-text.js';

const runs = { seed: 12, numRuns: 300 * Number(process.env.FUZZ_FACTOR ?? 1) };
const dates = fc.date({ min: new Date('1900-01-01'), max: new Date('2200-12-31'), noInvalidDate: true });

/** A column's times in ISO 8601, with null for a text that is none. */
function read(texts) {
  const parser = new TimeTextParser('c');
  const times = texts.map((text) => parser.parse(text));
  parser.checkOrder();
  return times.map((time) => (time === null ? null : new Date(time / 1000).toISOString().replace(':00.000Z', '')));
}

test('ISO 8601 text reads as Date reads it', () => {
  const any = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(any, (date) => new TimeTextParser('c').parse(date.toISOString()) === date.getTime() * 1000),
    runs,
  );
});

test('each spelling with one reading gives it', () => {
  for (const [expected, ...texts] of [
    ['2024-03-01T00:00', '2024/3/1', '2024.03.01', '20240301', '1 Mar 2024', '01-MAR-2024', '01MAR2024', 'March 2024'],
    ['2024-03-01T00:00', 'Friday, March 1st, 2024', '2024-Mar-01', '2024-03-01 05:30+05:30', '2024/03/01 12:00 AM'],
    ['2024-09-30T13:05', '30.09.2024 13:05', '9/30/2024, 1:05:00\u202fPM', 'Mon, 30 Sept 2024 13:05:00 GMT'],
    ['2024-05-05T00:00', '05/05/2024'],
  ]) {
    for (const text of texts) assert.deepEqual(read([text]), [expected], text);
  }
});

test('what is no date, or has a short year, is refused', () => {
  for (const text of ['2023-02-29', '31.04.2024', '13/13/2024', '2024', '', '1 Ma 2024', '01/02/03', '18-DEC-24']) {
    assert.deepEqual(read([text]), [null], text);
  }
  assert.deepEqual(read(['2024-01-01 25:00', '2024-01-01 13:00 PM']), [null, null]);
});

test('one dotted date with its day first settles the whole column, wherever it stands', () => {
  const property = fc.property(fc.array(dates), fc.nat(), (given, place) => {
    const column = given.map((date) => date.toISOString().slice(0, 16));
    column.splice(place % (column.length + 1), 0, '2024-01-31T00:00');
    assert.deepEqual(read(column.map((iso) => iso.replace(/(\d+)-(\d+)-(\d+)T/, '$3.$2.$1 '))), column);
  });
  fc.assert(property, runs);
});

test('any other date with two readings is an error', () => {
  for (const column of [
    ['01/02/2024', '13/01/2024'],
    ['01/02/2024', '13.01.2024'],
    ['01.02.2024'],
    ['01.02.2024', '13.01.2024', '01.13.2024'],
  ]) {
    assert.throws(() => read(column), /"01.02.2024", whose day and month could be either way/);
  }
});
