import { firstDayOfMonth, modulo, monthOfDay, weekdayOf } from '../calendar/civil.js';
import { DAYS_IN_WEEK } from './dates.js';

/** How an event moves from its day of the month: not at all, off a weekend, or on to the next of one weekday. */
export const MOVES = ['none', 'back', 'forward', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
const FIRST_WEEKDAY_MOVE = MOVES.indexOf('mon');
const FRIDAY = 4;

/** A day that comes round each month or each year. */
export interface Rule {
  /** From 0; null for every month. */
  readonly month: number | null;
  /** From 1, and the last day of a month that is too short; or back from the end, where -1 is the last. */
  readonly day: number;
  readonly move: (typeof MOVES)[number];
}

/** The day, counted from 1970, on which `rule` falls for a month counted from January 1970. */
function dayOfRule({ day, move }: Rule, month: number): number {
  const next = firstDayOfMonth(month + 1);
  const date = day < 0 ? next + day : Math.min(firstDayOfMonth(month) + day, next) - 1;
  const weekday = weekdayOf(date);
  if (move === 'none') return date;
  if (move === 'back') return date - Math.max(0, weekday - FRIDAY);
  if (move === 'forward') return weekday > FRIDAY ? date + DAYS_IN_WEEK - weekday : date;
  return date + modulo(MOVES.indexOf(move) - FIRST_WEEKDAY_MOVE - weekday, DAYS_IN_WEEK);
}

/** Each day on which `rule` falls, from about `firstDay` to about `lastDay`. */
export function daysOfRule(rule: Rule, firstDay: number, lastDay: number): number[] {
  const days: number[] = [];
  const first = monthOfDay(firstDay) - 1;
  const stride = rule.month === null ? 1 : 12;
  const start = rule.month === null ? first : first + modulo(rule.month - first, 12);
  for (let month = start; firstDayOfMonth(month - 1) <= lastDay; month += stride) days.push(dayOfRule(rule, month));
  return days;
}
