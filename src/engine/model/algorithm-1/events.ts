import { firstDayOfMonth, modulo, monthOfDay, weekdayOf } from '../../calendar/civil.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import { DAYS_IN_WEEK, dayOf, MOST_DAYS_IN_MONTH } from '../dates.js';

/** How an event moves from its day of the month: not at all, off a weekend, or on to the next of one weekday. */
export const MOVES = ['none', 'back', 'forward', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
export const MOST_EVENTS = 24;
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

export interface DateEvent extends Rule {
  /** What it adds, and the typical error of that, in the target's unit. */
  readonly effect: number;
  readonly error: number;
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

/** The event, if any, on each of the days at these wall-clock times. The first listed wins a day. */
export function eventsAt(events: readonly DateEvent[], seconds: Float64Array): (DateEvent | undefined)[] {
  const byDay = new Map<number, DateEvent>();
  for (const event of events.toReversed()) {
    for (const day of daysOfRule(event, dayOf(seconds[0]), dayOf(seconds[seconds.length - 1]))) byDay.set(day, event);
  }
  return Array.from(seconds, (time) => byDay.get(dayOf(time)));
}

export function writeEvents(writer: ByteWriter, events: readonly DateEvent[]): void {
  writer.list(events, ({ month, day, move, effect, error }) => {
    writer.uint(month ?? 12);
    writer.int(day);
    writer.oneOf(MOVES, move);
    writer.float64(effect);
    writer.float64(error);
  });
}

export function readEvents(reader: ByteReader): DateEvent[] {
  const events = reader.list(() => {
    const month = reader.uint(12);
    const rule = { month: month < 12 ? month : null, day: reader.int(), move: reader.oneOf(MOVES) };
    return { ...rule, effect: reader.finite(), error: reader.finite() };
  });
  const isSound = ({ day, error }: DateEvent): boolean => Math.abs(day) <= MOST_DAYS_IN_MONTH && error >= 0;
  reader.check(events.length <= MOST_EVENTS && events.every(isSound), 'event');
  return events;
}
