/** Numbers, times and categories that arrive as text. */
import { badInput, type SqlError } from '../../common/errors.js';
import { quoteIdentifier } from '../../common/sql-text.js';
import type { TimestampKind } from '../../engine/types.js';

const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const ISO_8601 = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(\.\d+)?)? ?(Z|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;
const LONGEST_SHOWN = 60;

export function shown(text: string): string {
  return `"${text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}...` : text}"`;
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
    const name = quoteIdentifier(this.column);
    const cast = text.trim() === '' ? `NULLIF(trim(${name}), '')::timestamp` : `to_date(${name}, 'DD/MM/YYYY')`;
    return badInput(
      `column "${this.column}" holds ${shown(text)}, which is not an ISO 8601 date or time`,
      `Convert it in the input, as in ${cast}; use to_timestamp, or another pattern, to match your data.`,
    );
  }
}

function avalanche(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** A category's code: 53 bits of a hash of its UTF-8. Stored models hold these codes, so this can never change. */
export function categoryCode(bytes: Uint8Array, start: number, end: number): number {
  let low = 0x811c9dc5;
  let high = end - start;
  for (let at = start; at < end; at++) {
    low = Math.imul(low ^ bytes[at], 0x01000193);
    high = Math.imul(((high << 13) | (high >>> 19)) + low, 0x9e3779b1);
  }
  return (avalanche(high) >>> 11) * 2 ** 32 + (avalanche(low ^ high) >>> 0);
}
