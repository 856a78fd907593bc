import type { ByteReader } from '../../numeric/bytes.js';
import { daysOfRule, MOVES, type Rule } from '../date-rules.js';
import { dayOf, MOST_DAYS_IN_MONTH } from '../dates.js';

const MOST_EVENTS = 24;

export interface DateEvent extends Rule {
  /** What it adds, and the typical error of that, in the target's unit. */
  readonly effect: number;
  readonly error: number;
}

/** The event, if any, on each of the days at these wall-clock times. The first listed wins a day. */
export function eventsAt(events: readonly DateEvent[], seconds: Float64Array): (DateEvent | undefined)[] {
  const byDay = new Map<number, DateEvent>();
  for (const event of events.toReversed()) {
    for (const day of daysOfRule(event, dayOf(seconds[0]), dayOf(seconds[seconds.length - 1]))) byDay.set(day, event);
  }
  return Array.from(seconds, (time) => byDay.get(dayOf(time)));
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
