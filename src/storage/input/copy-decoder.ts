import { badInput, SqlError, SqlState } from '../../common/errors.js';
import { quoteIdentifier } from '../../common/sql-text.js';
import { HEAP_PER_SERIES } from '../budget.js';
import type { SeriesKey } from '../series-key.js';
import { CategoryList } from './categories.js';
import { numberHint } from './conversion-hints.js';
import { Encoding, type Field } from './fields.js';
import type { RowStore } from './row-store.js';
import { parseNumber, shown } from './text-values.js';
import { TimeTextParser } from './time-text.js';

/** The signature, the flags, and the length of an extension, which Postgres leaves empty. */
export const COPY_HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const POSTGRES_EPOCH_MICROSECONDS = 946_684_800e6;
const DAY_MICROSECONDS = 86_400e6;
const INT32_MAX = 0x7fffffff;
const INT32_MIN = -0x80000000;
/** V8's Map holds 2^24 entries. */
const MOST_SERIES = 16_000_000;

function malformed(): SqlError {
  return new SqlError(SqlState.protocolViolation, 'Postgres sent malformed COPY data');
}

/** Decodes a binary COPY of `[series key,] time, values...` into a RowStore, with no object per row. */
export class CopyDecoder {
  /** In order of first appearance, which is also how the store numbers them. */
  readonly keys: SeriesKey[] = [];
  /** The first bad value of each series that has one. */
  readonly failures = new Map<number, SqlError>();
  readonly timeText: TimeTextParser;
  /** By field; empty for those that are not categorical. */
  readonly categories: readonly CategoryList[];
  rowsWithoutTime = 0;
  heapBytes = 0;
  private readonly seriesOfKey = new Map<string | null, number>();
  private lastSeries = -1;
  private carry: Buffer = Buffer.alloc(0);
  private headerSeen = false;
  private readonly encodings: Uint8Array;

  constructor(
    private readonly hasKey: boolean,
    private readonly fields: readonly Field[],
    private readonly store: RowStore,
  ) {
    this.encodings = Uint8Array.from(fields, (field) => field.encoding);
    this.timeText = new TimeTextParser(fields[0].column);
    this.categories = fields.map(({ mostListed }) => new CategoryList(mostListed));
    if (!hasKey) this.keys.push(null);
  }

  get heldBytes(): number {
    return this.store.rowCount * this.store.bytesPerRow;
  }

  push(chunk: Buffer): void {
    const bytes = this.carry.length > 0 ? Buffer.concat([this.carry, chunk]) : chunk;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    if (!this.headerSeen && bytes.length >= COPY_HEADER.length) {
      if (!COPY_HEADER.equals(bytes.subarray(0, COPY_HEADER.length))) throw malformed();
      this.headerSeen = true;
      at = COPY_HEADER.length;
    }
    while (this.headerSeen) {
      const end = this.endOfRow(view, at);
      if (end < 0) break;
      this.decodeRow(bytes, view, at + 2);
      at = end;
    }
    this.carry = bytes.subarray(at);
  }

  /** -1 for the trailer, or a row that is not all here yet. */
  private endOfRow(view: DataView, start: number): number {
    const size = view.byteLength;
    if (start + 2 > size) return -1;
    const count = view.getInt16(start);
    if (count === -1) return -1;
    if (count !== this.encodings.length + (this.hasKey ? 1 : 0)) throw malformed();
    let at = start + 2;
    for (let field = 0; field < count; field++) {
      if (at + 4 > size) return -1;
      at += 4 + Math.max(0, view.getInt32(at));
    }
    return at > size ? -1 : at;
  }

  private decodeRow(bytes: Buffer, view: DataView, start: number): void {
    const keyLength = this.hasKey ? view.getInt32(start) : 0;
    let at = this.hasKey ? start + 4 + Math.max(0, keyLength) : start;
    // Before the key is looked up, so that blank rows do not make a series of their own.
    if (view.getInt32(at) < 0) {
      this.rowsWithoutTime++;
      return;
    }
    const series = this.hasKey ? this.seriesOf(bytes, start + 4, keyLength) : 0;
    const first = this.store.add(series);
    const { block } = this.store;
    for (let field = 0; field < this.encodings.length; field++) {
      const length = view.getInt32(at);
      at += 4;
      if (length < 0) {
        block[first + field] = Number.NaN;
        continue;
      }
      const value = this.decodeValue(field, series, bytes, view, at, length);
      if (Math.abs(value) === Number.POSITIVE_INFINITY) this.rejectInfinite(field, series, value);
      block[first + field] = value;
      at += length;
    }
  }

  private decodeValue(
    field: number,
    series: number,
    bytes: Buffer,
    view: DataView,
    at: number,
    length: number,
  ): number {
    switch (this.encodings[field]) {
      case Encoding.float8:
        if (length !== 8) throw malformed();
        return view.getFloat64(at);
      case Encoding.timestamp: {
        if (length !== 8) throw malformed();
        const high = view.getInt32(at);
        if (high === INT32_MAX || high === INT32_MIN) return high * Number.POSITIVE_INFINITY;
        return high * 2 ** 32 + POSTGRES_EPOCH_MICROSECONDS + view.getUint32(at + 4);
      }
      case Encoding.date: {
        if (length !== 4) throw malformed();
        const days = view.getInt32(at);
        if (days === INT32_MAX || days === INT32_MIN) return days * Number.POSITIVE_INFINITY;
        return days * DAY_MICROSECONDS + POSTGRES_EPOCH_MICROSECONDS;
      }
      case Encoding.category:
        return this.categories[field].add(bytes, at, at + length);
      default: {
        const text = bytes.toString('utf8', at, at + length);
        const value = this.encodings[field] === Encoding.timeText ? this.timeText.parse(text) : parseNumber(text);
        return value ?? this.rejectText(field, series, text);
      }
    }
  }

  private seriesOf(bytes: Buffer, start: number, length: number): number {
    // Rows of one series mostly come together, so try the last key before making a string.
    const last = this.lastSeries < 0 ? null : this.keys[this.lastSeries];
    if (last !== null && last.length === length) {
      let same = 0;
      while (same < length && last[same] === bytes[start + same]) same++;
      if (same === length) return this.lastSeries;
    }
    const text = length < 0 ? null : bytes.toString('latin1', start, start + length);
    this.lastSeries = this.seriesOfKey.get(text) ?? this.addSeries(text);
    return this.lastSeries;
  }

  private addSeries(text: string | null): number {
    if (this.keys.length === MOST_SERIES) {
      throw new SqlError(SqlState.programLimitExceeded, `the input has more than ${MOST_SERIES} series`);
    }
    this.seriesOfKey.set(text, this.keys.length);
    this.heapBytes += HEAP_PER_SERIES + (text?.length ?? 0);
    return this.keys.push(text === null ? null : Buffer.from(text, 'latin1')) - 1;
  }

  private rejectInfinite(field: number, series: number, value: number): void {
    if (this.failures.has(series)) return;
    const { column } = this.fields[field];
    const spelled = field === 0 ? String(value).toLowerCase() : String(value);
    const hint =
      field === 0
        ? `Add WHERE isfinite(${quoteIdentifier(column)}).`
        : 'Replace such values with NULL. A number past 1.8e308 counts as infinite.';
    this.failures.set(series, badInput(`column "${column}" holds ${spelled}`, hint));
  }

  private rejectText(field: number, series: number, text: string): number {
    if (this.failures.has(series)) return Number.NaN;
    const { column } = this.fields[field];
    const message = `column "${column}" holds ${shown(text)}, which is not a plain number`;
    const isTime = this.encodings[field] === Encoding.timeText;
    this.failures.set(series, isTime ? this.timeText.unreadable(text) : badInput(message, numberHint(column, text)));
    return Number.NaN;
  }
}
