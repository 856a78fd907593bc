import { firstDayOfMonth, modulo, monthOfDay } from '../../calendar/civil.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Holiday } from '../../regular-series.js';
import { daysOfRule, MOVES, type Rule } from '../date-rules.js';
import { MOST_DAYS_IN_MONTH } from '../dates.js';

/** A position is an id in stored models: append only. */
const KINDS = ['rule', 'easter', 'orthodox easter', 'days off', 'holiday', 'holiday start', 'holiday end'] as const;

/** Days that come round. A holiday of several days in a row is all of them, or the first or last of each run. */
export type DateAnchor =
  | { readonly kind: 'rule'; readonly rule: Rule }
  | { readonly kind: 'easter' | 'orthodox easter' | 'days off' }
  | { readonly kind: 'holiday' | 'holiday start' | 'holiday end'; readonly holiday: number };

const MARCH = 2;
const dayInMarch = (year: number, day: number): number => firstDayOfMonth(12 * (year - 1970) + MARCH) + day - 1;

/** Gauss's computus, with Lichtenberg's form of its exceptions. */
function easterOf(year: number, isOrthodox: boolean): number {
  const century = Math.floor(year / 100);
  const skippedLeapDays = Math.floor((3 * century + 3) / 4) - 2;
  const moonShift = isOrthodox ? 15 : 17 + skippedLeapDays - Math.floor((8 * century + 13) / 25);
  const golden = modulo(year, 19);
  const seed = modulo(19 * golden + moonShift, 30);
  const fullMoon = 21 + seed - Math.floor((seed + Math.floor(golden / 11)) / 29);
  const firstSunday = 7 - modulo(year + Math.floor(year / 4) - (isOrthodox ? 0 : skippedLeapDays), 7);
  const sunday = fullMoon + 7 - modulo(fullMoon - firstSunday, 7);
  return dayInMarch(year, sunday + (isOrthodox ? skippedLeapDays : 0));
}

const yearOf = (day: number): number => 1970 + Math.floor(monthOfDay(day) / 12);

/** In order: at least those from `firstDay` to `lastDay`. */
export function daysOfAnchor(
  anchor: DateAnchor,
  holidays: readonly Holiday[],
  firstDay: number,
  lastDay: number,
): number[] {
  if (anchor.kind === 'rule') return daysOfRule(anchor.rule, firstDay, lastDay);
  const within = (days: Int32Array, apartFrom = 0): number[] => {
    const kept: number[] = [];
    for (let index = 0; index < days.length && days[index] <= lastDay; index++) {
      const isInside = apartFrom !== 0 && days[index + apartFrom] === days[index] + apartFrom;
      if (days[index] >= firstDay && !isInside) kept.push(days[index]);
    }
    return kept;
  };
  if ('holiday' in anchor) {
    const side = { holiday: 0, 'holiday start': -1, 'holiday end': 1 }[anchor.kind];
    return anchor.holiday < holidays.length ? within(holidays[anchor.holiday].days, side) : [];
  }
  if (anchor.kind === 'days off') {
    const days = holidays.flatMap(({ isDayOff, days }) => (isDayOff ? within(days) : []));
    return [...new Set(days)].sort((one, other) => one - other);
  }
  const first = yearOf(firstDay);
  return Array.from({ length: yearOf(lastDay) - first + 1 }, (_, index) =>
    easterOf(first + index, anchor.kind === 'orthodox easter'),
  );
}

export function readAnchor(reader: ByteReader): DateAnchor {
  const kind = reader.oneOf(KINDS);
  if (kind === 'easter' || kind === 'orthodox easter' || kind === 'days off') return { kind };
  if (kind !== 'rule') return { kind, holiday: reader.uint() };
  const month = reader.uint(12);
  const rule = { month: month < 12 ? month : null, day: reader.int(), move: reader.oneOf(MOVES) };
  reader.check(Math.abs(rule.day) <= MOST_DAYS_IN_MONTH, 'date');
  return { kind, rule };
}

export function writeAnchor(writer: ByteWriter, anchor: DateAnchor): void {
  writer.oneOf(KINDS, anchor.kind);
  if ('holiday' in anchor) writer.uint(anchor.holiday);
  if (anchor.kind !== 'rule') return;
  writer.uint(anchor.rule.month ?? 12);
  writer.int(anchor.rule.day);
  writer.oneOf(MOVES, anchor.rule.move);
}
