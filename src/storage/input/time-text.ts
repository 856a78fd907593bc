import { badInput, type SqlError } from '../../common/errors.js';
import { quoteIdentifier } from '../../common/sql-text.js';
import type { TimestampKind } from '../../engine/types.js';
import { timeHint } from './conversion-hints.js';
import { shown } from './text-values.js';
import { readSpelledTime, type SpelledTime } from './time-spellings.js';

const MONTHS_PER_YEAR = 12;

/** NaN if there is no such date. */
function midnightOf(year: number, month: number, day: number): number {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 ? date.getTime() * 1000 : Number.NaN;
}

/**
 * Reads a text column of times, and learns from them which type the column stands for. A date with two readings
 * is taken with its day first, and `checkOrder` then says whether that can stand.
 */
export class TimeTextParser {
  kind: TimestampKind | null = null;
  /** The first value with two readings. */
  private doubtful: string | null = null;
  /** What comes first in the dates that have only one reading. */
  private readonly orders = new Set<'day' | 'month'>();
  private hasOtherMarks = false;

  constructor(private readonly column: string) {}

  /** Null if the text is no date or time. */
  parse(text: string): number | null {
    const spelled = readSpelledTime(text);
    if (spelled === null) return null;
    const { year, month, day, numbersMark, microseconds, zoneMinutes } = spelled;
    const isMonthFirst = numbersMark !== null && month > MONTHS_PER_YEAR;
    const midnight = isMonthFirst ? midnightOf(year, day, month) : midnightOf(year, month, day);
    const time = midnight + ((microseconds ?? 0) - (zoneMinutes ?? 0) * 60e6);
    if (Number.isNaN(time)) return null;
    this.learnKind(zoneMinutes !== null ? 'timestamptz' : microseconds !== null ? 'timestamp' : 'date', text);
    this.learnOrder(spelled, text);
    return time;
  }

  unreadable(text: string): SqlError {
    const message = `column "${this.column}" holds ${shown(text)}, which cannot be read as a date such as 2024-01-31`;
    return badInput(message, timeHint(this.column, text));
  }

  /**
   * Once all are read. `01.02.2024` is the first of February only beside a date such as `31.01.2024`. Slashes are in
   * wide use both ways, often within one file, so there no other row proves anything.
   */
  checkOrder(): void {
    const { column, doubtful, orders } = this;
    if (doubtful === null || (!this.hasOtherMarks && orders.has('day') && !orders.has('month'))) return;
    const message = `column "${column}" holds ${shown(doubtful)}, whose day and month could be either way round`;
    throw badInput(message, timeHint(column, doubtful));
  }

  private learnOrder({ day, month, numbersMark }: SpelledTime, text: string): void {
    if (numbersMark === null) return;
    this.hasOtherMarks ||= numbersMark !== '.';
    if (day > MONTHS_PER_YEAR) this.orders.add('day');
    else if (month > MONTHS_PER_YEAR) this.orders.add('month');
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
