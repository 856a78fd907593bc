/** Columns of numbers, stored exactly, and in few bytes where they have few digits. */
import type { ByteReader, ByteWriter } from './bytes.js';
import { tabulate } from './statistics.js';

/** Larger powers of ten are not exact as floats. */
const MOST_PLACES = 22;
const POWERS = Array.from({ length: MOST_PLACES + 1 }, (_, places) => Number(`1e${places}`));
/** Leaves room for the difference of two, with its sign. */
const LARGEST_UNITS = 2 ** 50;
const AS_FLOATS = MOST_PLACES + 1;

/** Rounds to so many decimal places, or to whole numbers if that is negative. Too fine a rounding changes nothing. */
export function roundToPlaces(values: Float64Array, places: number): Float64Array {
  if (!(places <= MOST_PLACES)) return values;
  const power = POWERS[Math.max(0, places)];
  return values.map((value) => (Math.abs(value * power) < LARGEST_UNITS ? Math.round(value * power) / power : value));
}

function hasPlaces(value: number, power: number): boolean {
  return (
    Number.isNaN(value) || (Math.abs(value * power) < LARGEST_UNITS && Math.round(value * power) / power === value)
  );
}

/** Each value is its change from the last, in units of the last decimal place. NaN is kept. */
export function writeDecimals(writer: ByteWriter, values: Float64Array): void {
  const places = POWERS.findIndex((power) => values.every((value) => hasPlaces(value, power)));
  writer.uint(places < 0 ? AS_FLOATS : places);
  if (places < 0) {
    writer.array(values);
    return;
  }
  let last = 0;
  writer.list([...values], (value) => {
    const change = Math.round(value * POWERS[places]) - last;
    // The code -1 stands for NaN, so falls are stored one lower.
    writer.int(Number.isNaN(value) ? -1 : change < 0 ? change - 1 : change);
    last += change || 0;
  });
}

export function readDecimals(reader: ByteReader): Float64Array {
  const places = reader.uint(AS_FLOATS);
  if (places === AS_FLOATS) return reader.array(Float64Array);
  const codes = reader.list(() => reader.int());
  let units = 0;
  return tabulate(codes.length, (index) => {
    if (codes[index] === -1) return Number.NaN;
    units += codes[index] < 0 ? codes[index] + 1 : codes[index];
    return units / POWERS[places];
  });
}
