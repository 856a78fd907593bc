import { differences, mean, variance } from '../../../numeric/statistics.js';
import { afterSlowdown } from '../../smoothing/slowdown.js';
import { steadyDrift, stillPlausible } from '../../smoothing/trend.js';
import type { Window } from './window.js';

/** A drift is halved when its square is this many times its variance. */
const DRIFT_DOUBT = 3;

/** The mean change over a period, per step, shrunk toward 0 by its own uncertainty. An exact one is kept whole. */
export function estimateDrift(values: Float64Array, { end, period, isExact, isRobust }: Window): number {
  const changes = differences(values.subarray(0, end), period);
  const change = mean(changes);
  if (isExact) return change / period;
  if (change === 0 || !isRobust) return 0;

  // Changes over a period overlap, so only one in each period is new evidence.
  const doubt = (DRIFT_DOUBT * variance(changes) * period) / changes.length;
  const shrunk = ((change / period) * change ** 2) / (change ** 2 + doubt);
  // Noise about a steady trend makes single changes vary, which long blocks see through.
  const past = values.subarray(0, end);
  const steady = steadyDrift(past, period);
  const drift = stillPlausible(Math.abs(steady) > Math.abs(shrunk) ? steady : shrunk, past, period);
  return period === 1 ? afterSlowdown(drift, past, end) : drift;
}
