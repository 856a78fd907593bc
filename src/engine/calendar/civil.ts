import { DAY, SECOND } from './frequency.js';

// Proleptic Gregorian arithmetic. Date would allocate an object per row, and ends before Postgres's range does.

export const DAYS_IN_400_YEARS = 146_097;
const MONTHS_IN_400_YEARS = 4800;

/** The day on which each month of one 400-year cycle starts, counted from 1970-01-01. */
const MONTH_STARTS = Int32Array.from(
  { length: MONTHS_IN_400_YEARS + 1 },
  (_, month) => (Date.UTC(1970, month, 1) * 1000) / DAY,
);

/** The remainder that goes with floor division: never negative. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/** Days count from 1970-01-01, and months from January 1970. */
export function firstDayOfMonth(month: number): number {
  const cycle = Math.floor(month / MONTHS_IN_400_YEARS);
  return cycle * DAYS_IN_400_YEARS + MONTH_STARTS[month - cycle * MONTHS_IN_400_YEARS];
}

export function monthOfDay(day: number): number {
  const estimate = Math.floor((day * MONTHS_IN_400_YEARS) / DAYS_IN_400_YEARS);
  if (day < firstDayOfMonth(estimate)) return estimate - 1;
  return day < firstDayOfMonth(estimate + 1) ? estimate : estimate + 1;
}

export function dayOfTime(time: number): number {
  return Math.floor(time / DAY);
}

/** From 1 to 31. */
export function dayOfMonth(day: number): number {
  return day - firstDayOfMonth(monthOfDay(day)) + 1;
}

export const WEEKDAY_NAMES = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

/** Monday is 0. */
export function weekdayOf(day: number): number {
  return modulo(day + 3, 7);
}

/** Postgres's timestamps run from 4714-11-24 BC to the end of this year. */
export const LAST_YEAR = 294_276;
const EARLIEST_TIME = -2_440_588 * DAY;
const END_OF_TIME = firstDayOfMonth((LAST_YEAR + 1 - 1970) * 12) * DAY;

export function isInRange(time: number): boolean {
  return time >= EARLIEST_TIME && time < END_OF_TIME;
}

function pad(value: number, width = 2): string {
  return String(value).padStart(width, '0');
}

export function formatDate(day: number): string {
  const month = monthOfDay(day);
  const year = 1970 + Math.floor(month / 12);
  const monthAndDay = `${pad(modulo(month, 12) + 1)}-${pad(dayOfMonth(day))}`;
  return year > 0 ? `${pad(year, 4)}-${monthAndDay}` : `${pad(1 - year, 4)}-${monthAndDay} BC`;
}

/** A span of under a day or so, as 09:30:00 or 09:30:00.25. */
export function formatClock(span: number): string {
  const seconds = Math.floor(span / SECOND);
  const fraction = `.${pad(Math.floor(span % SECOND), 6)}`.replace(/\.?0*$/, '');
  return `${pad(Math.floor(seconds / 3600))}:${pad(Math.floor(seconds / 60) % 60)}:${pad(seconds % 60)}${fraction}`;
}
