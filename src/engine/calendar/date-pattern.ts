/** Business calendars, whose steps are dates that a rule picks, and are uneven in length. */
import { firstDayOfMonth, modulo, WEEKDAY_NAMES, weekdayOf } from './civil.js';
import { DAY_SECONDS, YEAR_SECONDS } from './frequency.js';

export const MONTH_END = 31;
export const WEEKS_IN_YEAR = 52;
const YEAR_DAYS = YEAR_SECONDS / DAY_SECONDS;

/** Sets of weekdays have a bit for each, from Monday's at the bottom. */
export const ANY_WEEKDAY = 0b111_1111;
export const BUSINESS_DAYS = 0b001_1111;

/** Such as the 1st and the 15th, the last business day, or the second Tuesday (the 14th, moved back to a Tuesday). */
export interface MonthlyDates {
  readonly kind: 'monthly';
  /** One or two, rising. */
  readonly days: readonly number[];
  /** A date on any other weekday moves to the nearest of these, in `direction`. */
  readonly weekdays: number;
  readonly direction: -1 | 1;
}

/** Periods of whole weeks, as in a 4-4-5 calendar. */
export interface FiscalDates {
  readonly kind: 'fiscal';
  /** From each date of a year to the next; 52 in all. A 53rd week lengthens the last. */
  readonly weeks: readonly number[];
  /** One year's first date, in days since 1970. */
  readonly yearStart: number;
  /**
   * What brings on a 53rd week: a year's first date is the first of its weekday from `offset` days after the 1st of
   * `month` (0 to 11) on. Null where all years have 52.
   */
  readonly anchor: { readonly month: number; readonly offset: number } | null;
  readonly isDatedAtEnd: boolean;
}

export type DatePattern = MonthlyDates | FiscalDates;

export function hasWeekday(weekdays: number, day: number): boolean {
  return ((weekdays >> weekdayOf(day)) & 1) === 1;
}

function monthlyDay({ days, weekdays, direction }: MonthlyDates, index: number): number {
  const month = Math.floor(index / days.length);
  let day = Math.min(firstDayOfMonth(month) + days[modulo(index, days.length)], firstDayOfMonth(month + 1)) - 1;
  for (let moves = 0; moves < 6 && !hasWeekday(weekdays, day); moves++) day += direction;
  return day;
}

function fiscalDay({ weeks, yearStart, anchor }: FiscalDates, index: number): number {
  const year = Math.floor(index / weeks.length);
  let day = yearStart + year * WEEKS_IN_YEAR * 7;
  if (anchor !== null) {
    const earliest = firstDayOfMonth(12 * year + anchor.month) + anchor.offset;
    day = earliest + modulo(yearStart - earliest, 7);
  }
  for (let period = 0; period < index - year * weeks.length; period++) day += 7 * weeks[period];
  return day;
}

/** A pattern's dates are numbered in order, without end in either direction. */
export function patternDay(pattern: DatePattern, index: number): number {
  return pattern.kind === 'monthly' ? monthlyDay(pattern, index) : fiscalDay(pattern, index);
}

function datesPerYear(pattern: DatePattern): number {
  return pattern.kind === 'monthly' ? 12 * pattern.days.length : pattern.weeks.length;
}

/** The number of the last date at or before `day`. */
export function patternIndex(pattern: DatePattern, day: number): number {
  const yearDays = pattern.kind === 'fiscal' && pattern.anchor === null ? WEEKS_IN_YEAR * 7 : YEAR_DAYS;
  const estimate = Math.floor(((day - patternDay(pattern, 0)) / yearDays) * datesPerYear(pattern));
  // Not a search, which a forged model could keep going.
  for (let after = 2; after > -2; after--) {
    if (patternDay(pattern, estimate + after) <= day) return estimate + after;
  }
  return estimate - 2;
}

function describeMonthly({ days, weekdays, direction }: MonthlyDates): string {
  const dates = days.map((day) => (day === MONTH_END ? 'last day' : `day ${day}`)).join(' and ');
  if (weekdays === ANY_WEEKDAY) return dates;
  const wanted = weekdays === BUSINESS_DAYS ? 'business day' : WEEKDAY_NAMES[Math.log2(weekdays)];
  if (days.length === 1 && days[0] === (direction < 0 ? MONTH_END : 1)) {
    return `${direction < 0 ? 'last' : 'first'} ${wanted}`;
  }
  return `${dates}, or the ${wanted} ${direction < 0 ? 'before' : 'after'}`;
}

export function describePattern(pattern: DatePattern): string {
  if (pattern.kind === 'monthly') return describeMonthly(pattern);
  // Where no 53rd week shows the year's end, the first row's period is taken to open a quarter.
  const first = pattern.anchor === null && pattern.isDatedAtEnd ? 2 : 0;
  const periods = pattern.weeks.length === 12 ? `${pattern.weeks.slice(first, first + 3).join('-')} weeks, ` : '';
  return `${periods}${pattern.anchor === null ? '52' : '52 or 53'} weeks a year`;
}
