import { monthOfDay, weekdayOf } from './civil.js';
import { DAY_SECONDS } from './frequency.js';

const dayOf = (seconds: number): number => Math.floor(seconds / DAY_SECONDS);
const monthOf = (seconds: number): number => monthOfDay(dayOf(seconds));

/** The calendar's periods: each one's number for a wall-clock time in seconds, and its least length in days. */
export const PERIODS = {
  day: { numberOf: dayOf, fewestDays: 1 },
  week: { numberOf: (seconds: number) => dayOf(seconds) - weekdayOf(dayOf(seconds)), fewestDays: 7 },
  month: { numberOf: monthOf, fewestDays: 28 },
  quarter: { numberOf: (seconds: number) => Math.floor(monthOf(seconds) / 3), fewestDays: 90 },
  year: { numberOf: (seconds: number) => Math.floor(monthOf(seconds) / 12), fewestDays: 365 },
} as const;

/** What a total is taken over; null is the whole horizon. */
export type Per = 'step' | keyof typeof PERIODS | null;
