import type { Backtest } from './backtest.js';
import { K } from './knob.js';
import { clamp, mean, median, sum, tabulate } from './numeric/statistics.js';

/** A member with less of the weight than this is unfit, or not worth storing. */
const LEAST_WEIGHT = 0.03;

/** The mean absolute error, or the root mean square one, over some origins. NaN when no value was seen. */
function lossOf(errors: Float64Array, squared: boolean): number {
  let total = 0;
  let count = 0;
  for (let index = 0; index < errors.length; index++) {
    if (Number.isNaN(errors[index])) continue;
    total += squared ? errors[index] ** 2 : Math.abs(errors[index]);
    count++;
  }
  return squared ? Math.sqrt(total / count) : total / count;
}

function normalise(weights: readonly number[]): number[] {
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** Moves weight toward the members that lower the combination's absolute error, by exponentiated gradient steps. */
function stack(errors: readonly Float64Array[], start: readonly number[], distance: number): number[] {
  const rounds = 6;
  let weights = [...start];
  for (let round = 0; round < rounds; round++) {
    const combined = combineErrors(errors, weights);
    const gradients = errors.map((own) => {
      let total = 0;
      for (let index = 0; index < own.length; index++)
        total += combined[index] > 0 ? own[index] : combined[index] < 0 ? -own[index] : 0;
      return total;
    });
    const loss = sum(gradients.map((gradient, member) => gradient * weights[member]));
    weights = normalise(
      weights.map(
        (weight, member) => weight * Math.exp(clamp((distance / rounds) * (1 - gradients[member] / loss), -1, 1)),
      ),
    );
  }
  return weights;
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
  const { errors, origins, horizon, span } = backtest;
  const losses = errors.map((own) => lossOf(own, squared));
  const flawless = losses.findIndex((loss) => loss <= rounding);
  if (flawless >= 0) return losses.map((_, index) => (index === flawless ? 1 : 0));
  if (!losses.some(Number.isFinite)) return normalise(priors);
  const blocks = Math.min(origins.length, K('blocks', 8));
  const edge = (block: number): number => horizon * Math.round((block * origins.length) / blocks);
  const byBlock = errors.map((own) =>
    tabulate(blocks, (block) => lossOf(own.subarray(edge(block), edge(block + 1)), squared)),
  );
  const middle = tabulate(blocks, (block) => median(byBlock.map((own) => own[block])));
  const windows = span / Math.min(horizon, 18 * (horizon / 18) ** K('wPow', 0.5));
  const weights = normalise(
    byBlock.map((own, index) => {
      const ratios = own.map((loss, block) => Math.log(loss / middle[block])).filter(Number.isFinite);
      const excess = K('useTot', 0) ? Math.log(losses[index] / median(losses)) : mean(ratios);
      const centre = mean(ratios);
      const doubt = (mean(ratios.map((ratio) => (ratio - centre) ** 2)) + K('v0', 0.01)) / windows;
      const credible = Math.sign(excess) * Math.max(0, Math.abs(excess) - K('zW', 1.5) * Math.sqrt(doubt));
      return priors[index] * Math.exp(-K('power', 3) * windows ** K('powerN', 1) * clamp(credible, -5, 5));
    }),
  );
  const refined =
    K('eta', 2) > 0 && windows > 3 && !squared ? stack(errors, weights, K('eta', 2) * (windows - 3)) : weights;
  return normalise(refined.map((weight) => (weight < LEAST_WEIGHT ? 0 : weight)));
}

/** The errors of the weighted mean of the members' forecasts. */
export function combineErrors(errors: readonly Float64Array[], weights: readonly number[]): Float64Array {
  const combined = new Float64Array(errors[0].length);
  for (const [member, weight] of weights.entries()) {
    for (let index = 0; weight > 0 && index < combined.length; index++)
      combined[index] += weight * errors[member][index];
  }
  return combined;
}
