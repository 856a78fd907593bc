/** One-dimensional arrays in Postgres's binary format. */
import { forEachInSlices, inSlices } from '../common/slices.js';
import { TypeOid } from './codes.js';

const ARRAY_HEADER_SIZE = 20;
const ELEMENTS_PER_SLICE = 8192;

function allocateArray(elementType: number, count: number, elementBytes: number): Buffer {
  const bytes = Buffer.allocUnsafe(ARRAY_HEADER_SIZE + 4 * count + elementBytes);
  bytes.writeInt32BE(1, 0); // dimensions
  bytes.writeInt32BE(1, 4); // may hold NULLs
  bytes.writeInt32BE(elementType, 8);
  bytes.writeInt32BE(count, 12);
  bytes.writeInt32BE(1, 16); // lower bound
  return bytes;
}

/** NaN becomes NULL. */
export async function encodeFloat8Array(values: Float64Array, signal: AbortSignal): Promise<Buffer> {
  const bytes = allocateArray(TypeOid.float8, values.length, 8 * values.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let written = ARRAY_HEADER_SIZE;
  await inSlices(values.length, ELEMENTS_PER_SLICE, signal, (start, end) => {
    let at = written;
    for (let index = start; index < end; index++) {
      const isNull = Number.isNaN(values[index]);
      view.setInt32(at, isNull ? -1 : 8);
      if (!isNull) view.setFloat64(at + 4, values[index]);
      at += isNull ? 4 : 12;
    }
    written = at;
  });
  return bytes.subarray(0, written);
}

/** Value `i` stands `repeats[i]` times in a row, or once if there are no repeats. */
export async function encodeByteaArray(
  values: readonly (Buffer | null)[],
  repeats: ArrayLike<number> | null,
  signal: AbortSignal,
): Promise<Buffer> {
  let count = 0;
  let elementBytes = 0;
  await forEachInSlices(values, signal, (value, index) => {
    const times = repeats?.[index] ?? 1;
    count += times;
    elementBytes += times * (value?.length ?? 0);
  });
  const bytes = allocateArray(TypeOid.bytea, count, elementBytes);
  let at = ARRAY_HEADER_SIZE;
  await inSlices(values.length, 64, signal, (start, end) => {
    for (let index = start; index < end; index++) {
      const value = values[index];
      const times = repeats?.[index] ?? 1;
      if (times === 0) continue;
      const size = 4 + (value?.length ?? 0);
      bytes.writeInt32BE(value?.length ?? -1, at);
      if (value) bytes.set(value, at + 4);
      if (times > 1) bytes.fill(bytes.subarray(at, at + size), at + size, at + size * times);
      at += size * times;
    }
  });
  return bytes;
}
