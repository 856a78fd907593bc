/**
 * A model's holidays as it stores them. The book, in the spec, has each distinct holiday once, and each distinct
 * calendar as places in that list. A series stores its calendar's number and the holidays that are its alone.
 */
import { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Holiday } from '../../regular-series.js';
import { isInRange } from '../civil.js';
import { DAY } from '../frequency.js';
import { mergeHolidays } from './merge.js';

/** Each is a few more columns in every regression. No region has a tenth as many in a year. */
export const MOST_HOLIDAYS_PER_SERIES = 500;

export interface SeriesCalendar {
  readonly holidays: readonly Holiday[];
  /** The last day up to which the list is taken to be complete. */
  readonly lastKnownDay: number;
  /** What the series stores. */
  readonly bytes: Uint8Array;
}

function writeHoliday(writer: ByteWriter, { name, isDayOff, days }: Holiday): void {
  writer.string(name);
  writer.boolean(isDayOff);
  writer.uint(days.length);
  for (let index = 0; index < days.length; index++) writer.int(days[index] - (days[index - 1] ?? 0));
}

function readHoliday(reader: ByteReader): Holiday {
  const name = reader.string();
  const isDayOff = reader.boolean();
  let day = 0;
  const days = reader.list((index) => {
    const step = reader.int();
    day += step;
    reader.check((index === 0 || step > 0) && isInRange(day * DAY), 'holiday date');
    return day;
  });
  reader.check(days.length > 0 && !name.includes('\0'), 'holiday');
  return { name, isDayOff, days: Int32Array.from(days) };
}

/** Gathers calendars as training finds them. */
export class BookWriter {
  private readonly placeOfHoliday = new Map<string, number>();
  private readonly holidays: Holiday[] = [];
  private readonly numberOfCalendar = new Map<string, number>();
  private readonly calendars: number[][] = [];

  /** Returns the calendar's number. */
  add(holidays: readonly Holiday[]): number {
    const places = holidays.map((holiday) => {
      const key = `${holiday.days} ${holiday.isDayOff} ${holiday.name}`;
      if (!this.placeOfHoliday.has(key)) this.placeOfHoliday.set(key, this.holidays.push(holiday) - 1);
      return this.placeOfHoliday.get(key) as number;
    });
    const key = places.join();
    if (!this.numberOfCalendar.has(key)) this.numberOfCalendar.set(key, this.calendars.push(places) - 1);
    return this.numberOfCalendar.get(key) as number;
  }

  /** In base64, since a spec is JSON. */
  finish(): string {
    const writer = new ByteWriter();
    writer.list(this.holidays, (holiday) => writeHoliday(writer, holiday));
    writer.list(this.calendars, (places) => writer.list(places, (place) => writer.uint(place)));
    return Buffer.from(writer.finish()).toString('base64');
  }
}

function decodeBook(book: string): Holiday[][] {
  const reader = new ByteReader(Buffer.from(book, 'base64'));
  const holidays = reader.list(() => readHoliday(reader));
  const calendars = reader.list(() => {
    const calendar = reader.list(() => holidays[reader.uint(holidays.length - 1)]);
    reader.check(calendar.length <= MOST_HOLIDAYS_PER_SERIES && new Set(calendar).size === calendar.length, 'calendar');
    return calendar;
  });
  reader.expectEnd();
  return calendars;
}

/** A thread works through one model's series after another, so the last book is nearly always the next. */
let lastBook: { readonly text: string; readonly calendars: Holiday[][] } | undefined;

function calendarsOf(text: string): Holiday[][] {
  if (lastBook?.text !== text) lastBook = { text, calendars: decodeBook(text) };
  return lastBook.calendars;
}

/** In base64, for a job's JSON. */
export function encodeCalendar(number: number, lastKnownDay: number, own: readonly Holiday[]): string {
  const writer = new ByteWriter();
  writer.uint(number);
  writer.int(lastKnownDay);
  writer.list(own, (holiday) => writeHoliday(writer, holiday));
  return Buffer.from(writer.finish()).toString('base64');
}

/** No bytes stand for no holidays. */
export function decodeCalendar(book: string | null, bytes: Uint8Array): SeriesCalendar {
  if (bytes.length === 0) return { holidays: [], lastKnownDay: Number.POSITIVE_INFINITY, bytes };
  const reader = new ByteReader(bytes);
  const calendars = calendarsOf(book ?? '');
  const shared = calendars[reader.uint(calendars.length - 1)];
  const lastKnownDay = reader.int();
  const own = reader.list(() => readHoliday(reader));
  reader.expectEnd();
  const holidays = own.length === 0 ? shared : mergeHolidays([...shared, ...own]);
  reader.check(holidays.length <= MOST_HOLIDAYS_PER_SERIES, 'calendar');
  return { holidays, lastKnownDay, bytes };
}
