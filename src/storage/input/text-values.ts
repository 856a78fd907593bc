/** Numbers and times that arrive as text. */
import { badInput, type SqlError } from '../../common/errors.js';
import { quoteIdentifier } from '../../common/sql-text.js';
import type { TimestampKind } from '../../engine/types.js';
import { timeHint } from './conversion-hints.js';

const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const ISO_8601 = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(\.\d+)?)? ?(Z|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;
const LONGEST_SHOWN = 60;

export function shown(text: string): string {
  return `"${text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}...` : text}"`;
}

/** The same for texts that differ only in case, spacing, Unicode form or invisible marks, as an import leaves them. */
export function looseSpelling(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .replace(/\s+/g, ' ')
    .trim()
    .toLowerCase();
}

/** Null if it is not a plain number. */
export function parseNumber(text: string): number | null {
  const trimmed = text.trim();
  if (PLAIN_NUMBER.test(trimmed)) return Number(trimmed);
  return trimmed.toLowerCase() === 'nan' ? Number.NaN : null;
}

/** Reads a text column of ISO 8601 times, and learns from them which type the column stands for. */
export class TimeTextParser {
  kind: TimestampKind | null = null;

  constructor(private readonly column: string) {}

  parse(text: string): number {
    const parts = ISO_8601.exec(text.trim());
    if (parts === null) throw this.notIso(text);
    const [year, month, day, hour, minute, second, fraction, , , zoneHour, zoneMinute] = parts
      .slice(1)
      .map((part) => Number(part ?? 0));
    const date = new Date(0);
    date.setUTCFullYear(year, month - 1, day);
    if (date.getUTCMonth() !== month - 1 || hour > 24 || minute > 59 || second > 60) throw this.notIso(text);

    this.learn(parts[8] ? 'timestamptz' : parts[4] ? 'timestamp' : 'date', text);
    const zoneMinutes = (parts[9] === '-' ? -1 : 1) * (zoneHour * 60 + zoneMinute);
    const seconds = date.getTime() / 1000 + hour * 3600 + (minute - zoneMinutes) * 60 + second;
    return seconds * 1e6 + Math.round(fraction * 1e6);
  }

  private learn(kind: TimestampKind, text: string): void {
    if (this.kind !== null && (kind === 'timestamptz') !== (this.kind === 'timestamptz')) {
      throw badInput(
        `column "${this.column}" mixes times with and without a time zone, such as ${shown(text)}`,
        `Write ${quoteIdentifier(this.column)}::timestamptz, to read those without one in the session's time zone.`,
      );
    }
    if (this.kind === null || this.kind === 'date') this.kind = kind;
  }

  private notIso(text: string): SqlError {
    const message = `column "${this.column}" holds ${shown(text)}, which is not an ISO 8601 date such as 2024-01-31`;
    return badInput(message, timeHint(this.column, text));
  }
}
