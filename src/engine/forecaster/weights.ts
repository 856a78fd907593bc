import type { Backtest } from './backtest.js';
import { K } from './knob.js';
import { sum } from './numeric/statistics.js';

/** A member with less of the weight than this is unfit, or not worth storing. */
const LEAST_WEIGHT = 0.03;

/** The mean absolute error, or the root mean square one. NaN when no value was seen. */
function lossOf({ horizon, recency }: Backtest, errors: Float64Array, squared: boolean): number {
  let total = 0;
  let weight = 0;
  for (const [origin, own] of recency.entries()) {
    for (let index = origin * horizon; index < (origin + 1) * horizon; index++) {
      if (Number.isNaN(errors[index])) continue;
      total += own * (squared ? errors[index] ** 2 : Math.abs(errors[index]));
      weight += own;
    }
  }
  return squared ? Math.sqrt(total / weight) : total / weight;
}

function normalise(weights: readonly number[]): number[] {
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

export interface Weighing {
  readonly priors: readonly number[];
  /** Absolute error rewards forecasting 0 for a series that mostly is, so such a series is judged by squared error. */
  readonly squared: boolean;
  /** A loss this small is no error at all. */
  readonly rounding: number;
}

/**
 * Each member's prior times a power of its loss over the lowest. The power grows with the number of horizons that
 * the backtest spans, so little evidence leaves the priors nearly as they are.
 */
export function weigh(backtest: Backtest, { priors, squared, rounding }: Weighing): number[] {
  const losses = backtest.errors.map((errors) => lossOf(backtest, errors, squared));
  const flawless = losses.findIndex((loss) => loss <= rounding);
  if (flawless >= 0) return losses.map((_, index) => (index === flawless ? 1 : 0));
  const lowest = Math.min(...losses.filter(Number.isFinite));
  if (!Number.isFinite(lowest)) return normalise(priors);
  const power = K('power', 1.5) * (backtest.span / backtest.horizon) ** K('powerN', 0.75);
  const weights = normalise(losses.map((loss, index) => priors[index] * (lowest / loss) ** power || 0));
  return normalise(weights.map((weight) => (weight < LEAST_WEIGHT ? 0 : weight)));
}

/** The errors of the weighted mean of the members' forecasts. */
export function combineErrors({ errors }: Backtest, weights: readonly number[]): Float64Array {
  const combined = new Float64Array(errors[0].length);
  for (const [member, weight] of weights.entries()) {
    for (let index = 0; weight > 0 && index < combined.length; index++)
      combined[index] += weight * errors[member][index];
  }
  return combined;
}
