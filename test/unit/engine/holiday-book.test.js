import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { BookWriter, decodeCalendar, encodeCalendar } from '../../../dist/engine/calendar/holidays/book.js';
import { mergeHolidays } from '../../../dist/engine/calendar/holidays/merge.js';
import { runs } from './series-fixtures.js';

const days = fc.array(fc.integer({ min: -40_000, max: 90_000 }), { minLength: 1 });
const holiday = fc.record({ name: fc.constantFrom('a', 'Fête', '春节', ''), isDayOff: fc.boolean(), days });
const calendar = fc.array(holiday).map(mergeHolidays);

function store(calendars, own) {
  const writer = new BookWriter();
  const series = calendars.map((each) => Buffer.from(encodeCalendar(writer.add(each), 5, own), 'base64'));
  return { book: writer.finish(), series };
}

test('a series gets back its calendar with its own holidays, and one that repeats takes no room', () => {
  const holds = (calendars, own) => {
    const { book, series } = store(calendars, own);
    for (const [index, bytes] of series.entries()) {
      assert.deepEqual(decodeCalendar(book, bytes), {
        holidays: mergeHolidays([...calendars[index], ...own]),
        lastKnownDay: 5,
        bytes,
      });
    }
    assert.equal(store([...calendars, ...calendars], own).book, book);
  };
  fc.assert(fc.property(fc.array(calendar, { maxLength: 4 }), calendar, holds), runs(100));
});

test('a changed byte gives a sound list, or the error for a damaged model', () => {
  const holds = (shared, own, place, value, isInBook) => {
    const { book, series } = store([shared], own);
    const bookBytes = Buffer.from(book, 'base64');
    const bytes = isInBook ? bookBytes : series[0];
    bytes[place % bytes.length] = value;
    try {
      for (const { days } of decodeCalendar(bookBytes.toString('base64'), series[0]).holidays) {
        assert.ok(days.every((day, index) => index === 0 || day > days[index - 1]));
      }
    } catch (error) {
      assert.equal(error.code, 'XX001');
    }
  };
  fc.assert(fc.property(calendar, calendar, fc.nat(), fc.nat(255), fc.boolean(), holds), runs(500));
  assert.throws(() => decodeCalendar(null, Buffer.of(0, 0, 0)), { code: 'XX001' });
});
