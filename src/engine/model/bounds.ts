import type { ModelSpec } from '../types.js';
import type { Band } from './forecaster.js';

/** One zero may be a line on its way down. */
const FEWEST_ZEROS = 2;

/** Whether a series keeps returning to zero and never goes below it, as counts and sales do. */
export function hasZeroFloor(values: Float64Array): boolean {
  let zeros = 0;
  for (let step = 0; step < values.length; step++) {
    if (values[step] < 0) return false;
    if (values[step] === 0) zeros++;
  }
  return zeros >= FEWEST_ZEROS;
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
