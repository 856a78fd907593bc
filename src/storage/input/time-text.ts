import { badInput, type SqlError } from '../../common/errors.js';
import { quoteIdentifier } from '../../common/sql-text.js';
import type { TimestampKind } from '../../engine/types.js';
import { timeHint } from './conversion-hints.js';
import { shown } from './text-values.js';
import { readSpelledTime, type SpelledTime } from './time-spellings.js';

const MONTHS_PER_YEAR = 12;
const DAY_MICROSECONDS = 86_400e6;

/** Which of two numbers a column's dates put first, and a value that shows it. */
export interface DateOrder {
  readonly first: 'day' | 'month';
  readonly example: string;
}

/** NaN if there is no such date. */
function midnightOf(year: number, month: number, day: number): number {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 ? date.getTime() * 1000 : Number.NaN;
}

/** For a time that was read with the day first, before its column showed that the month comes first. */
export function withMonthFirst(time: number): number {
  const midnight = Math.floor(time / DAY_MICROSECONDS) * DAY_MICROSECONDS;
  const date = new Date(midnight / 1000);
  if (date.getUTCDate() > MONTHS_PER_YEAR) return time;
  return midnightOf(date.getUTCFullYear(), date.getUTCDate(), date.getUTCMonth() + 1) + (time - midnight);
}

/**
 * Reads a text column of times, and learns from them which type the column stands for. `01/02/2024` has two readings,
 * so only the whole column can settle it: until then, its day is taken to come first.
 */
export class TimeTextParser {
  kind: TimestampKind | null = null;
  /** The first value with two readings. */
  private doubtful: string | null = null;
  private readonly examples: Partial<Record<DateOrder['first'], string>> = {};
  /** Null stands for all the spellings with one reading. */
  private readonly marks = new Set<string | null>();

  constructor(private readonly column: string) {}

  /** Null if the text is no date or time. */
  parse(text: string): number | null {
    const spelled = readSpelledTime(text);
    if (spelled === null) return null;
    const { year, month, day, numbersMark, microseconds, zoneMinutes } = spelled;
    const isMonthFirst = numbersMark !== null && month > MONTHS_PER_YEAR;
    const midnight = isMonthFirst ? midnightOf(year, day, month) : midnightOf(year, month, day);
    const time = midnight + ((microseconds ?? 0) - (zoneMinutes ?? 0) * 60e6);
    // `withMonthFirst` must find the written date again.
    const leavesItsDay = numbersMark !== null && (Boolean(zoneMinutes) || time - midnight >= DAY_MICROSECONDS);
    if (Number.isNaN(time) || leavesItsDay) return null;
    this.learnKind(zoneMinutes !== null ? 'timestamptz' : microseconds !== null ? 'timestamp' : 'date', text);
    this.learnOrder(spelled, text);
    return time;
  }

  unreadable(text: string): SqlError {
    const message = `column "${this.column}" holds ${shown(text)}, which cannot be read as a date such as 2024-01-31`;
    return badInput(message, timeHint(this.column, text));
  }

  /** Once all are read. Null if no value had two readings. */
  settleOrder(): DateOrder | null {
    const { column, doubtful } = this;
    const { day, month } = this.examples;
    if (doubtful === null) return null;
    const example = day ?? month;
    // Values that are spelled otherwise may well come from another source.
    if (example !== undefined && !(day && month) && this.marks.size === 1)
      return { first: day ? 'day' : 'month', example };
    const doubt = day && month ? `: it also holds both ${shown(day)} and ${shown(month)}` : '';
    const message = `column "${column}" holds ${shown(doubtful)}, whose day and month could be either way round${doubt}`;
    throw badInput(message, timeHint(column, doubtful));
  }

  private learnOrder({ day, month, numbersMark }: SpelledTime, text: string): void {
    this.marks.add(numbersMark);
    if (numbersMark === null) return;
    if (day > MONTHS_PER_YEAR) this.examples.day ??= text;
    else if (month > MONTHS_PER_YEAR) this.examples.month ??= text;
    else if (day !== month) this.doubtful ??= text;
  }

  private learnKind(kind: TimestampKind, text: string): void {
    if (this.kind !== null && (kind === 'timestamptz') !== (this.kind === 'timestamptz')) {
      throw badInput(
        `column "${this.column}" mixes times with and without a time zone, such as ${shown(text)}`,
        `Write ${quoteIdentifier(this.column)}::timestamptz, to read those without one in the session's time zone.`,
      );
    }
    if (this.kind === null || this.kind === 'date') this.kind = kind;
  }
}
