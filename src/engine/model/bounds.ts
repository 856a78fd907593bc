import type { ModelSpec } from '../types.js';
import type { Band } from './forecaster.js';

/** One zero may be a line on its way down. */
const FEWEST_ZEROS = 2;
const FEWEST_ON_A_LINE = 3;

/** The side of 0 that a history kept to, or 0 if it has been on both. One of zeros alone counts as above. */
export function sideOf(values: Float64Array): -1 | 0 | 1 {
  if (!values.some((value) => value < 0)) return 1;
  return values.some((value) => value > 0) ? 0 : -1;
}

/** For whole numbers, of which the first and last are known. */
function isExactLine(values: Float64Array): boolean {
  const last = values.length - 1;
  const isOnLine = (value: number, step: number): boolean =>
    (value - values[0]) * last === (values[last] - values[0]) * step;
  const known = values.reduce((count, value) => count + Number(!Number.isNaN(value)), 0);
  return known >= FEWEST_ON_A_LINE && values.every((value, step) => Number.isNaN(value) || isOnLine(value, step));
}

/** Whether a series that was never negative looks like counts or sales: it keeps returning to 0, or is whole numbers. */
export function hasZeroFloor(values: Float64Array): boolean {
  let zeros = 0;
  let areWhole = true;
  for (const value of values) {
    if (value < 0) return false;
    if (value === 0) zeros++;
    areWhole &&= Number.isInteger(value) || Number.isNaN(value);
  }
  return zeros >= FEWEST_ZEROS || (areWhole && !isExactLine(values));
}

export interface Range {
  readonly lowest: number;
  readonly highest: number;
}

/** The values that a series' forecasts and paths may take. An upper bound wins over the floor. */
export function allowedRange(spec: ModelSpec, zeroFloor: boolean): Range {
  const highest = spec.upperBound ?? Number.POSITIVE_INFINITY;
  return { lowest: Math.min(spec.lowerBound ?? (zeroFloor ? 0 : Number.NEGATIVE_INFINITY), highest), highest };
}

/** Limits the forecast and both of its bounds, in place. */
export function clampBand(spec: ModelSpec, zeroFloor: boolean, band: Band): void {
  if (spec.lowerBound === null && spec.upperBound === null && !zeroFloor) return;
  const { lowest, highest } = allowedRange(spec, zeroFloor);
  for (const values of [band.forecast, band.lower, band.upper]) {
    for (let step = 0; step < values.length; step++) values[step] = Math.min(Math.max(values[step], lowest), highest);
  }
}
