/** A drift is kept in full only when it is far more than this many standard errors from 0. */
const DRIFT_DOUBT = 3;

export interface Drift {
  /** Per step. */
  readonly slope: number;
  /** True when the series is nothing but this slope and a repeating pattern, to within rounding. */
  readonly isExact: boolean;
}

/** The values have about unit spread. */
const ROUNDING_VARIANCE = 1e-20;

/** The mean change over `lag` steps, per step, shrunk toward 0 by its own uncertainty. */
export function estimateDrift(values: Float64Array, lag: number): Drift {
  const count = values.length - lag;
  let sum = 0;
  for (let step = lag; step < values.length; step++) sum += values[step] - values[step - lag];
  const mean = sum / count;
  let squares = 0;
  for (let step = lag; step < values.length; step++) squares += (values[step] - values[step - lag] - mean) ** 2;
  const variance = squares / count;
  if (variance < ROUNDING_VARIANCE) return { slope: mean / lag, isExact: true };

  // Changes over `lag` steps overlap, so only one in `lag` is new evidence.
  const doubt = (DRIFT_DOUBT * variance * lag) / count;
  return { slope: ((mean / lag) * mean ** 2) / (mean ** 2 + doubt), isExact: false };
}

export function withoutSlope(values: Float64Array, slope: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let step = 0; step < values.length; step++) result[step] = values[step] - slope * step;
  return result;
}
