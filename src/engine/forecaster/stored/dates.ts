export const DAY_SECONDS = 86400;
export const DAYS_IN_WEEK = 7;
export const MOST_DAYS_IN_MONTH = 31;
export const DAYS_IN_LEAP_YEAR = 366;
export const WEEKS_IN_YEAR = 365.2425 / DAYS_IN_WEEK;

const MONTH_STARTS = [0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335];
/** The calendar repeats after this, which keeps any time within the range of `Date`. */
const SECONDS_IN_400_YEARS = 146097 * DAY_SECONDS;
const FOUR_WEEKS = 4 * DAYS_IN_WEEK;

/** Which of `slots` equal parts of the day a wall-clock time is in. */
export function slotOf(seconds: number, slots: number): number {
  const timeOfDay = seconds - Math.floor(seconds / DAY_SECONDS) * DAY_SECONDS;
  return Math.max(0, Math.min(slots - 1, Math.floor((timeOfDay * slots) / DAY_SECONDS)));
}

/** Both count from 0, and a date has the same `dayOfYear` in every year. */
export function dateOf(seconds: number): { dayOfYear: number; dayOfMonth: number } {
  const date = new Date((seconds % SECONDS_IN_400_YEARS) * 1000);
  const dayOfMonth = date.getUTCDate() - 1;
  return { dayOfYear: MONTH_STARTS[date.getUTCMonth()] + dayOfMonth, dayOfMonth };
}

/** For each day of the week, 1 if the month of `seconds` has five of them, less that month's mean over the years. */
export function fifthWeekdays(seconds: number): number[] {
  const { dayOfYear, dayOfMonth } = dateOf(seconds);
  const first = Math.floor((seconds % SECONDS_IN_400_YEARS) / DAY_SECONDS) - dayOfMonth;
  const length = MOST_DAYS_IN_MONTH - dateOf((first + MOST_DAYS_IN_MONTH) * DAY_SECONDS).dayOfMonth;
  const usualLength = dayOfYear - dayOfMonth === MONTH_STARTS[1] ? 28.25 : length;
  const weekdays = new Array<number>(DAYS_IN_WEEK).fill((FOUR_WEEKS - usualLength) / DAYS_IN_WEEK);
  for (let day = first + FOUR_WEEKS; day < first + length; day++) {
    weekdays[((day % DAYS_IN_WEEK) + DAYS_IN_WEEK) % DAYS_IN_WEEK] += 1;
  }
  return weekdays;
}
