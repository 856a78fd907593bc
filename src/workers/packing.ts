import type { SeriesRows } from '../engine/types.js';
import type { RowBatch } from './jobs.js';

/** Several byte strings in one buffer. String `i` is `offsets[i]` up to `offsets[i + 1]`. */
export interface PackedBytes {
  readonly offsets: Uint32Array;
  readonly bytes: Uint8Array;
}

export function offsetsOf(lengths: readonly number[]): Uint32Array {
  const offsets = new Uint32Array(lengths.length + 1);
  for (const [index, length] of lengths.entries()) offsets[index + 1] = offsets[index] + length;
  return offsets;
}

/** Copies only the bytes in view, however large the buffers behind them are. */
export function packBytes(parts: readonly Uint8Array[]): PackedBytes {
  const offsets = offsetsOf(parts.map((part) => part.length));
  const bytes = new Uint8Array(offsets[parts.length]);
  for (const [index, part] of parts.entries()) bytes.set(part, offsets[index]);
  return { offsets, bytes };
}

export function unpackBytes({ offsets, bytes }: PackedBytes): Uint8Array[] {
  return Array.from({ length: offsets.length - 1 }, (_, index) => bytes.subarray(offsets[index], offsets[index + 1]));
}

export function seriesCount(rows: RowBatch): number {
  return rows.offsets.length - 1;
}

export function seriesAt(rows: RowBatch, index: number): SeriesRows {
  const cut = (column: Float64Array): Float64Array => column.subarray(rows.offsets[index], rows.offsets[index + 1]);
  return {
    times: cut(rows.times),
    target: cut(rows.target),
    features: rows.features.map(cut),
    calendar: rows.calendars?.[index],
    keyWords: rows.keyWords?.[index],
  };
}

export function columnsOf(rows: RowBatch): Float64Array[] {
  return [rows.times, rows.target, ...rows.features];
}

/** The buffers to transfer. An empty one stays, since it may be a constant that other jobs share. */
export function buffersOf(views: readonly ArrayBufferView[]): ArrayBuffer[] {
  const buffers = new Set(views.map((view) => view.buffer));
  return [...buffers].filter((buffer): buffer is ArrayBuffer => buffer instanceof ArrayBuffer && buffer.byteLength > 0);
}

/** Every typed array in a piece of plain data. */
export function viewsIn(data: unknown): ArrayBufferView[] {
  if (ArrayBuffer.isView(data)) return [data];
  return typeof data === 'object' && data !== null ? Object.values(data).flatMap(viewsIn) : [];
}
