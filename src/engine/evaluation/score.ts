import type { Band } from '../model/forecaster.js';
import { roundingOf } from '../numeric/statistics.js';
import { METRIC_COUNT, type Scorecard } from './metrics.js';

export interface WindowScore {
  /** In the order of `metricNames`; NaN where a metric is undefined. */
  readonly values: readonly number[];
  readonly zeroCount: number;
}

function directionOf(from: number, to: number, rounding: number): number {
  return Math.abs(to - from) <= rounding ? 0 : Math.sign(to - from);
}

/** Scores the steps whose actual value is known. Null if there is none. */
export function scoreWindow(actual: Float64Array, band: Band, level: number): WindowScore | null {
  const { forecast, lower, upper } = band;
  // An exact forecast must not lose coverage or direction to rounding.
  const rounding = roundingOf(actual);
  const sums = { absolute: 0, percentage: 0, sameDirection: 0, squared: 0, symmetric: 0, covered: 0, winkler: 0 };
  let count = 0;
  let zeroCount = 0;
  let previous = -1;
  for (let step = 0; step < actual.length; step++) {
    const value = actual[step];
    if (Number.isNaN(value)) continue;
    const error = Math.abs(value - forecast[step]);
    const miss = Math.max(0, lower[step] - value, value - upper[step]);
    sums.absolute += error;
    sums.squared += error * error;
    if (value === 0) zeroCount++;
    else sums.percentage += error / Math.abs(value);
    if (error > 0) sums.symmetric += (2 * error) / (Math.abs(value) + Math.abs(forecast[step]));
    if (miss <= rounding) sums.covered++;
    sums.winkler += upper[step] - lower[step] + (2 * miss) / (1 - level);
    if (previous >= 0) {
      const direction = directionOf(actual[previous], value, rounding);
      if (direction === directionOf(forecast[previous], forecast[step], rounding)) sums.sameDirection++;
    }
    previous = step;
    count++;
  }
  if (count === 0) return null;
  const values = [
    sums.absolute / count,
    sums.percentage / (count - zeroCount),
    sums.sameDirection / (count - 1),
    sums.squared / count,
    sums.symmetric / count,
    sums.covered / count,
    sums.winkler / count,
  ];
  return { values, zeroCount };
}

function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** Each metric's mean and sample deviation, over the windows in which it is defined. */
export function combineWindows(windows: readonly WindowScore[]): Scorecard {
  const values = new Float64Array(METRIC_COUNT);
  const deviations = new Float64Array(METRIC_COUNT).fill(Number.NaN);
  for (let metric = 0; metric < METRIC_COUNT; metric++) {
    const defined = windows.map((window) => window.values[metric]).filter((value) => !Number.isNaN(value));
    const mean = total(defined) / defined.length;
    values[metric] = mean;
    if (defined.length < 2) continue;
    deviations[metric] = Math.sqrt(total(defined.map((value) => (value - mean) ** 2)) / (defined.length - 1));
  }
  return { values, deviations, zeroCount: total(windows.map((window) => window.zeroCount)) };
}
