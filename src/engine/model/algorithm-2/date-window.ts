import { weekdayOf } from '../../calendar/civil.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Holiday } from '../../regular-series.js';
import { type DateAnchor, daysOfAnchor, readAnchor, writeAnchor } from './anchors.js';
import { type StepDays, stepReaching } from './step-days.js';

/** Sets of weekdays, with Monday in the lowest bit. */
export const EVERY_DAY = 0b1111111;
export const WORKDAYS = 0b0011111;
export const WEEKEND = 0b1100000;
/** Stored above the weekdays. */
const RISES = 0b10000000;
/** What a stored model may claim, so that a forged one cannot make a forecast slow. */
const FURTHEST_OFFSET = 500;
/** Two for each of the most holidays that a series may have, and room for all that a search finds. */
export const MOST_WINDOWS = 1200;

/** The days `from` to `to` after each day of an anchor, on some weekdays: a holiday, a rush, a pay day, a shutdown. */
export interface DateWindow {
  readonly anchor: DateAnchor;
  readonly from: number;
  readonly to: number;
  readonly weekdays: number;
  /** True for a rush that builds up in a straight line, to its full effect on the last day. */
  readonly rises?: boolean;
}

/** Visits the steps that `window` touches, in order, with the share of each one's days that it holds. */
export function coverSteps(
  { anchor, from, to, weekdays, rises }: DateWindow,
  days: StepDays,
  holidays: readonly Holiday[],
  visit: (step: number, share: number, anchorDay: number) => void,
): void {
  const { first, end } = days;
  if (first.length === 0) return;
  let done = first[0];
  for (const anchorDay of daysOfAnchor(anchor, holidays, first[0] - to, end[end.length - 1] - from)) {
    // A day that two occurrences reach counts once.
    const start = Math.max(done, anchorDay + from);
    done = Math.max(done, anchorDay + to + 1);
    for (let step = stepReaching(days, start); step < first.length && first[step] < done; step++) {
      let count = 0;
      for (let day = Math.max(start, first[step]); day < Math.min(done, end[step]); day++) {
        if (weekdays !== EVERY_DAY && !((weekdays >> weekdayOf(day)) & 1)) continue;
        count += rises ? (day - anchorDay - from + 1) / (to - from + 1) : 1;
      }
      if (count > 0) visit(step, count / (end[step] - first[step]), anchorDay);
    }
  }
}

export function readWindow(reader: ByteReader): DateWindow {
  const anchor = readAnchor(reader);
  const from = reader.int();
  reader.check(Math.abs(from) <= FURTHEST_OFFSET, 'date');
  const to = from + reader.uint(FURTHEST_OFFSET);
  const bits = reader.uint(RISES | EVERY_DAY);
  return { anchor, from, to, weekdays: bits & EVERY_DAY, rises: bits >= RISES };
}

export function writeWindow(writer: ByteWriter, { anchor, from, to, weekdays, rises }: DateWindow): void {
  writeAnchor(writer, anchor);
  writer.int(from);
  writer.uint(to - from);
  writer.uint(weekdays | (rises ? RISES : 0));
}
