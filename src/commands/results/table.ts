import type { TimestampKind } from '../../engine/types.js';
import type { KeyType } from '../../storage/series-key.js';

/** All results travel to Postgres as one of two kinds of array, and are given their SQL types there. */
export type Column = NumberColumn | TextColumn;

export interface NumberColumn {
  readonly name: string;
  readonly type: 'float8' | 'int4' | 'int8' | TimestampKind;
  /** NaN is NULL. A time counts microseconds from 1970. */
  readonly numbers: Float64Array;
}

export interface TextColumn {
  readonly name: string;
  /** What to read the text as: a type of `pg_catalog`, or that of a series key. */
  readonly type: string | KeyType;
  /** In UTF-8. */
  readonly texts: readonly (Buffer | null)[];
  /** How many rows each text stands in; null for one each. */
  readonly repeats: Uint32Array | null;
}

/** The rows of a method or a SHOW. With none, it still gives the shape. */
export type Table = readonly Column[];

export function numberColumn(name: string, type: NumberColumn['type'], values: readonly (number | null)[]): Column {
  return { name, type, numbers: Float64Array.from(values, (value) => value ?? Number.NaN) };
}

export function textColumn(name: string, type: string, values: readonly (string | null)[]): Column {
  return { name, type, texts: values.map((value) => (value === null ? null : Buffer.from(value))), repeats: null };
}

export function statusTable(status: string): Table {
  return [textColumn('status', 'text', [status])];
}

/** What a Buffer costs besides its bytes. */
const BUFFER_OVERHEAD = 100;

/** The memory that it holds. */
export function heldBytes(table: Table): number {
  const sizeOf = (column: Column): number =>
    'numbers' in column
      ? column.numbers.byteLength
      : column.texts.reduce((sum, text) => sum + BUFFER_OVERHEAD + (text?.length ?? 0), 0);
  return table.reduce((sum, column) => sum + sizeOf(column), 0);
}

/** Its size as arrays in Postgres, with each repeated text written out. */
export function encodedBytes(table: Table): number {
  const sizeOf = (column: Column): number =>
    'numbers' in column
      ? 12 * column.numbers.length
      : column.texts.reduce((sum, text, at) => sum + (4 + (text?.length ?? 0)) * (column.repeats?.[at] ?? 1), 0);
  return table.reduce((sum, column) => sum + sizeOf(column), 0);
}

export function withoutRows(table: Table): Table {
  return table.map((column) =>
    'numbers' in column ? { ...column, numbers: new Float64Array(0) } : { ...column, texts: [], repeats: null },
  );
}
