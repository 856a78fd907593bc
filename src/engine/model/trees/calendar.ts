import { dayOfMonth, firstDayOfMonth, modulo, monthOfDay, weekdayOf } from '../../calendar/civil.js';
import { DAY_SECONDS as DAY, YEAR_SECONDS as YEAR } from '../../calendar/frequency.js';
import type { ByteReader } from '../../numeric/bytes.js';

const MINUTE = 60;
const HOUR = 3600;
const WEEK = 7 * DAY;
const MONTH = YEAR / 12;

interface CalendarField {
  readonly name: string;
  /** The seconds of history that the field needs: enough to see its cycle repeat. */
  readonly leastSpan: number;
  /** It is used for steps longer than the first of these numbers of seconds, up to the second. */
  readonly steps: readonly [number, number];
  valueAt(seconds: number): number;
}

function dayAt(seconds: number): number {
  return Math.floor(seconds / DAY);
}

/** Counting from 1 March keeps a date's number the same in leap years, and the winter holidays together. */
function daysSinceMarch(seconds: number): number {
  const day = dayAt(seconds);
  const month = monthOfDay(day);
  return day - firstDayOfMonth(month - modulo(month - 2, 12));
}

const LEAST_YEARLY_SPAN = 1.5 * YEAR;

/** A field's position is its id in stored models: append, and never reorder or remove. */
export const CALENDAR_FIELDS: readonly CalendarField[] = [
  { name: 'second', leastSpan: 2 * MINUTE, steps: [0, MINUTE / 2], valueAt: (at) => modulo(at, MINUTE) },
  { name: 'minute', leastSpan: 2 * HOUR, steps: [0, HOUR / 3], valueAt: (at) => modulo(at, HOUR) },
  { name: 'hour', leastSpan: 2 * DAY, steps: [0, DAY / 2], valueAt: (at) => modulo(at, DAY) },
  { name: 'day_of_week', leastSpan: 2 * WEEK, steps: [0, WEEK / 2], valueAt: (at) => weekdayOf(dayAt(at)) },
  { name: 'day_of_month', leastSpan: 6 * MONTH, steps: [0, 2 * WEEK], valueAt: (at) => dayOfMonth(dayAt(at)) },
  { name: 'day_of_year', leastSpan: LEAST_YEARLY_SPAN, steps: [0, WEEK / 2], valueAt: daysSinceMarch },
  { name: 'week_of_year', leastSpan: LEAST_YEARLY_SPAN, steps: [WEEK / 2, 4 * WEEK], valueAt: daysSinceMarch },
  {
    name: 'month',
    leastSpan: LEAST_YEARLY_SPAN,
    steps: [4 * WEEK, 7 * MONTH],
    valueAt: (at) => modulo(monthOfDay(dayAt(at)), 12),
  },
];

export function readCalendarFields(reader: ByteReader): number[] {
  const ids = reader.list(() => reader.uint(CALENDAR_FIELDS.length - 1));
  reader.check(ids.length <= CALENDAR_FIELDS.length, 'calendar fields');
  return ids;
}

export function fillCalendarColumn(column: Float32Array, id: number, localSeconds: Float64Array): void {
  const { valueAt } = CALENDAR_FIELDS[id];
  for (let row = 0; row < column.length; row++) column[row] = valueAt(localSeconds[row]);
}
