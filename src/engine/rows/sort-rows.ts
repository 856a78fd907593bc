import type { SeriesRows } from '../types.js';

export interface SortedRows extends SeriesRows {
  /** The first time that more than one row has, if any. */
  readonly duplicateTime: number | null;
}

/** From here on, two-byte digits repay their larger table of counts. */
const MANY_ROWS = 20_000;

/** Each time as two 32-bit words, low then high, that order as unsigned integers do. */
function sortKeys(times: Float64Array): Uint32Array {
  const words = new Uint32Array(times.slice().buffer);
  for (let low = 0; low < words.length; low += 2) {
    const negative = words[low + 1] >> 31;
    words[low] ^= negative;
    words[low + 1] ^= negative | 0x8000_0000;
  }
  return words;
}

/** A radix sort: a comparison callback would take seconds on millions of rows. */
function orderOf(times: Float64Array): Uint32Array {
  const keys = sortKeys(times);
  const digitBits = times.length < MANY_ROWS ? 8 : 16;
  const mask = (1 << digitBits) - 1;
  const starts = new Uint32Array(mask + 2);
  let order = new Uint32Array(times.length);
  let next = new Uint32Array(times.length);
  for (let row = 0; row < order.length; row++) order[row] = row;

  for (let bit = 0; bit < 64; bit += digitBits) {
    const word = bit >> 5;
    const shift = bit & 31;
    starts.fill(0);
    for (let row = 0; row < order.length; row++) starts[((keys[2 * row + word] >>> shift) & mask) + 1]++;
    const allAlike = starts[((keys[word] >>> shift) & mask) + 1] === order.length;
    if (allAlike) continue;
    for (let digit = 0; digit <= mask; digit++) starts[digit + 1] += starts[digit];
    for (let index = 0; index < order.length; index++) {
      const row = order[index];
      next[starts[(keys[2 * row + word] >>> shift) & mask]++] = row;
    }
    [order, next] = [next, order];
  }
  return order;
}

export function gather(values: Float64Array, indexes: Uint32Array | Float64Array): Float64Array {
  const gathered = new Float64Array(indexes.length);
  for (let index = 0; index < indexes.length; index++) gathered[index] = values[indexes[index]];
  return gathered;
}

/** The end of the run of equal values that begins at `start`. */
export function endOfRun(sorted: Float64Array, start: number): number {
  let end = start + 1;
  while (end < sorted.length && sorted[end] === sorted[start]) end++;
  return end;
}

/** Orders each column's values among rows of one time, so that not even a sum's last bit depends on arrival order. */
function sortTies(times: Float64Array, columns: readonly Float64Array[]): number | null {
  let duplicateTime: number | null = null;
  for (let start = 0, end = 0; start < times.length; start = end) {
    end = endOfRun(times, start);
    if (end - start === 1) continue;
    duplicateTime ??= times[start];
    for (const column of columns) column.subarray(start, end).sort();
  }
  return duplicateTime;
}

function isIncreasing(times: Float64Array): boolean {
  for (let row = 1; row < times.length; row++) {
    if (times[row] <= times[row - 1]) return false;
  }
  return true;
}

/** The rows in time order. The input is never changed, and is shared when it is in order already. */
export function sortRows(rows: SeriesRows): SortedRows {
  if (isIncreasing(rows.times)) {
    return { times: rows.times, target: rows.target, features: rows.features, duplicateTime: null };
  }
  const order = orderOf(rows.times);
  const times = gather(rows.times, order);
  const target = rows.target.length === 0 ? rows.target : gather(rows.target, order);
  const features = rows.features.map((column) => gather(column, order));
  return { times, target, features, duplicateTime: sortTies(times, [target, ...features]) };
}

export function sliceRows(rows: SortedRows, start: number, end: number): SortedRows {
  if (start === 0 && end === rows.times.length) return rows;
  return {
    times: rows.times.subarray(start, end),
    target: rows.target.subarray(start, end),
    features: rows.features.map((column) => column.subarray(start, end)),
    duplicateTime: rows.duplicateTime,
  };
}

export function filterRows(rows: SortedRows, keeps: (time: number) => boolean): SortedRows {
  const kept = new Uint32Array(rows.times.length);
  let count = 0;
  for (let row = 0; row < kept.length; row++) {
    if (keeps(rows.times[row])) kept[count++] = row;
  }
  if (count === kept.length) return rows;
  const pick = (column: Float64Array): Float64Array =>
    column.length === 0 ? column : gather(column, kept.subarray(0, count));
  return { ...rows, times: pick(rows.times), target: pick(rows.target), features: rows.features.map(pick) };
}

/** Sorted values without their repeats. */
export function distinct(sorted: Float64Array): Float64Array {
  const values = new Float64Array(sorted.length);
  let count = 0;
  for (let start = 0; start < sorted.length; start = endOfRun(sorted, start)) values[count++] = sorted[start];
  return values.subarray(0, count);
}

export type DistinctRows = Pick<SeriesRows, 'times' | 'target'>;

/** Each time once, with the sum of its targets. */
export function distinctRows(rows: SortedRows): DistinctRows {
  if (rows.duplicateTime === null) return rows;
  const times = distinct(rows.times);
  const target = new Float64Array(times.length);
  for (let row = 0, index = 0; row < rows.target.length; row++) {
    if (rows.times[row] > times[index]) index++;
    target[index] += rows.target[row];
  }
  return { times, target };
}
