import type { Metric } from '../types.js';

export const METRIC_COUNT = 7;

/** Evaluation's results, in the order of `metricNames`. NaN stands for NULL. */
export interface Scorecard {
  readonly values: Float64Array;
  readonly deviations: Float64Array;
  /** Scored steps whose actual value was 0. */
  readonly zeroCount: number;
}

/** A scorecard, or why there is none. */
export type Evaluation = Scorecard | string;

/** The seven metrics, in the order that they are shown. */
export function metricNames(level: number): string[] {
  // Rounding hides the binary residue of 1 - 0.95.
  const alpha = Number((1 - level).toFixed(12));
  return ['MAE', 'MAPE', 'MDA', 'MSE', 'SMAPE', `COVERAGE_INTERVAL=${level}`, `WINKLER_ALPHA=${alpha}`];
}

function noteFor(name: string, value: number, zeroCount: number): string | null {
  if (name === 'MAPE' && Number.isNaN(value)) return 'MAPE is undefined, since every actual value is zero.';
  if (name === 'MAPE' && zeroCount > 0) {
    return `MAPE leaves out ${zeroCount} actual ${zeroCount === 1 ? 'value' : 'values'} of zero.`;
  }
  if (name === 'MDA' && Number.isNaN(value)) return 'MDA needs at least 2 known values in a test window.';
  return null;
}

function orNull(value: number): number | null {
  return Number.isNaN(value) ? null : value;
}

export function toMetrics(evaluation: Evaluation, level: number): Metric[] {
  return metricNames(level).map((name, index) => {
    if (typeof evaluation === 'string') return { name, value: null, deviation: null, note: evaluation };
    const value = evaluation.values[index];
    const note = noteFor(name, value, evaluation.zeroCount);
    return { name, value: orNull(value), deviation: orNull(evaluation.deviations[index]), note };
  });
}
