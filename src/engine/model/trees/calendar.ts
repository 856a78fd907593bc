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
  fill(column: Float32Array, localSeconds: Float64Array): void;
}

/** A power of two. */
const REMEMBERED_DAYS = 4096;

function secondsInto(cycle: number): CalendarField['fill'] {
  return (column, localSeconds) => {
    for (let row = 0; row < column.length; row++) column[row] = modulo(localSeconds[row], cycle);
  };
}

/** Rows, fits and series ask about the same days again and again, so the latest answers are kept. */
function byDay(valueOn: (day: number) => number): CalendarField['fill'] {
  const days = new Float64Array(REMEMBERED_DAYS).fill(Number.NaN);
  const values = new Float32Array(REMEMBERED_DAYS);
  return (column, localSeconds) => {
    for (let row = 0; row < column.length; row++) {
      const day = Math.floor(localSeconds[row] / DAY);
      const slot = day & (REMEMBERED_DAYS - 1);
      if (days[slot] !== day) {
        days[slot] = day;
        values[slot] = valueOn(day);
      }
      column[row] = values[slot];
    }
  };
}

/** Counting from 1 March keeps a date's number the same in leap years, and the winter holidays together. */
const daysSinceMarch = byDay((day) => {
  const month = monthOfDay(day);
  return day - firstDayOfMonth(month - modulo(month - 2, 12));
});

const LEAST_YEARLY_SPAN = 1.5 * YEAR;

/** A field's position is its id in stored models: append, and never reorder or remove. */
export const CALENDAR_FIELDS: readonly CalendarField[] = [
  { name: 'second', leastSpan: 2 * MINUTE, steps: [0, MINUTE / 2], fill: secondsInto(MINUTE) },
  { name: 'minute', leastSpan: 2 * HOUR, steps: [0, HOUR / 3], fill: secondsInto(HOUR) },
  { name: 'hour', leastSpan: 2 * DAY, steps: [0, DAY / 2], fill: secondsInto(DAY) },
  { name: 'day_of_week', leastSpan: 2 * WEEK, steps: [0, WEEK / 2], fill: byDay(weekdayOf) },
  { name: 'day_of_month', leastSpan: 6 * MONTH, steps: [0, 2 * WEEK], fill: byDay(dayOfMonth) },
  { name: 'day_of_year', leastSpan: LEAST_YEARLY_SPAN, steps: [0, WEEK / 2], fill: daysSinceMarch },
  { name: 'week_of_year', leastSpan: LEAST_YEARLY_SPAN, steps: [WEEK / 2, 4 * WEEK], fill: daysSinceMarch },
  {
    name: 'month',
    leastSpan: LEAST_YEARLY_SPAN,
    steps: [4 * WEEK, 7 * MONTH],
    fill: byDay((day) => modulo(monthOfDay(day), 12)),
  },
];

export function readCalendarFields(reader: ByteReader): number[] {
  const ids = reader.list(() => reader.uint(CALENDAR_FIELDS.length - 1));
  reader.check(ids.length <= CALENDAR_FIELDS.length, 'calendar fields');
  return ids;
}

export function fillCalendarColumn(column: Float32Array, id: number, localSeconds: Float64Array): void {
  CALENDAR_FIELDS[id].fill(column, localSeconds);
}
