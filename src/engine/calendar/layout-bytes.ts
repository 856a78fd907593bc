/** A grid's layout as a model stores it. */
import type { ByteReader, ByteWriter } from '../numeric/bytes.js';
import type { Frequency } from '../types.js';
import { ANY_WEEKDAY, type DatePattern, MONTH_END, WEEKS_IN_YEAR } from './date-pattern.js';
import { slotLengthOf, UNITS, WEEK } from './frequency.js';
import type { GridLayout } from './grid.js';
import { Schedule } from './schedule.js';

const PATTERN_KINDS = [undefined, 'monthly', 'fiscal'] as const;
const DIRECTIONS = [-1, 1] as const;

function writePattern(writer: ByteWriter, pattern: DatePattern | undefined): void {
  writer.oneOf(PATTERN_KINDS, pattern?.kind);
  if (pattern?.kind === 'monthly') {
    writer.list(pattern.days, (day) => writer.uint(day));
    writer.uint(pattern.weekdays);
    writer.oneOf(DIRECTIONS, pattern.direction);
  } else if (pattern?.kind === 'fiscal') {
    writer.list(pattern.weeks, (weeks) => writer.uint(weeks));
    writer.int(pattern.yearStart);
    writer.boolean(pattern.anchor !== null);
    if (pattern.anchor !== null) {
      writer.uint(pattern.anchor.month);
      writer.int(pattern.anchor.offset);
    }
    writer.boolean(pattern.isDatedAtEnd);
  }
}

function readPattern(reader: ByteReader): DatePattern | undefined {
  const kind = reader.oneOf(PATTERN_KINDS);
  if (kind === undefined) return undefined;
  const numbers = reader.list(() => reader.uint(MONTH_END));
  reader.check(numbers.length > 0 && !numbers.includes(0), 'dates');
  if (kind === 'monthly') {
    const weekdays = reader.uint(ANY_WEEKDAY);
    reader.check(weekdays > 0 && (numbers.length === 1 || (numbers.length === 2 && numbers[0] < numbers[1])), 'dates');
    return { kind, days: numbers, weekdays, direction: reader.oneOf(DIRECTIONS) };
  }
  const yearStart = reader.int();
  const anchor = reader.boolean() ? { month: reader.uint(11), offset: reader.int() } : null;
  const weekCount = numbers.reduce((total, weeks) => total + weeks);
  reader.check(weekCount === WEEKS_IN_YEAR && Math.abs(anchor?.offset ?? 0) <= MONTH_END, 'fiscal year');
  return { kind, weeks: numbers, yearStart, anchor, isDatedAtEnd: reader.boolean() };
}

function readSchedule(reader: ByteReader, frequency: Frequency): Schedule | null {
  const edges = reader.list(() => reader.uint());
  if (edges.length === 0) return null;
  const slotLength = slotLengthOf(frequency) ?? Number.NaN;
  const areRising = edges.every((edge, index) => index === 0 || edge > edges[index - 1]);
  reader.check(areRising && edges.length % 2 === 0 && edges[edges.length - 1] <= WEEK / slotLength, 'schedule');
  return new Schedule(slotLength, edges);
}

export function writeLayout(writer: ByteWriter, layout: GridLayout): void {
  writer.oneOf(UNITS, layout.frequency.unit);
  writer.uint(layout.frequency.count);
  writer.boolean(layout.isLocal);
  writer.float64(layout.origin);
  writer.uint(layout.dayOfMonth);
  writer.list(layout.schedule?.edges ?? [], (edge) => writer.uint(edge));
  writePattern(writer, layout.pattern);
}

/** Algorithm version 1 had no date patterns. */
export function readLayout(reader: ByteReader, hasPattern = true): GridLayout {
  const frequency = { unit: reader.oneOf(UNITS), count: reader.uint() };
  const layout = {
    frequency,
    isLocal: reader.boolean(),
    origin: reader.finite(),
    dayOfMonth: reader.uint(MONTH_END),
    schedule: readSchedule(reader, frequency),
    pattern: hasPattern ? readPattern(reader) : undefined,
  };
  reader.check(frequency.count > 0 && layout.dayOfMonth > 0, 'grid');
  return layout;
}
