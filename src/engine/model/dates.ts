import { firstDayOfMonth, modulo, monthOfDay, weekdayOf } from '../calendar/civil.js';
import { DAY_SECONDS } from '../calendar/frequency.js';

export const DAYS_IN_WEEK = 7;
export const MOST_DAYS_IN_MONTH = 31;
export const DAYS_IN_LEAP_YEAR = 366;
export const WEEKS_IN_YEAR = 365.2425 / DAYS_IN_WEEK;

const LEAP_YEAR_MONTH_STARTS = [0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335];
const FOUR_WEEKS = 4 * DAYS_IN_WEEK;
const FEBRUARY = 1;

export const dayOf = (seconds: number): number => Math.floor(seconds / DAY_SECONDS);

/** Which of `slots` equal parts of the day a wall-clock time is in. */
export function slotOf(seconds: number, slots: number): number {
  return Math.max(0, Math.min(slots - 1, Math.floor((modulo(seconds, DAY_SECONDS) * slots) / DAY_SECONDS)));
}

/** Both count from 0, and a date has the same `dayOfYear` in every year. */
export function dateOf(seconds: number): { dayOfYear: number; dayOfMonth: number } {
  const month = monthOfDay(dayOf(seconds));
  const dayOfMonth = dayOf(seconds) - firstDayOfMonth(month);
  return { dayOfYear: LEAP_YEAR_MONTH_STARTS[modulo(month, 12)] + dayOfMonth, dayOfMonth };
}

/** For each day of the week, 1 if the month of `seconds` has five of them, less that month's mean over the years. */
export function fifthWeekdays(seconds: number): number[] {
  const month = monthOfDay(dayOf(seconds));
  const first = firstDayOfMonth(month);
  const length = firstDayOfMonth(month + 1) - first;
  const usualLength = modulo(month, 12) === FEBRUARY ? 28.25 : length;
  const weekdays = new Array<number>(DAYS_IN_WEEK).fill((FOUR_WEEKS - usualLength) / DAYS_IN_WEEK);
  for (let day = FOUR_WEEKS; day < Math.min(length, MOST_DAYS_IN_MONTH); day++) weekdays[weekdayOf(first + day)] += 1;
  return weekdays;
}
