import { zeros } from '../numeric/arrays.js';
import { addScaled, clamp, mean, median, normalise, tabulate, variance } from '../numeric/statistics.js';
import type { Backtest } from './backtest.js';

/** A member with less of the weight than this is unfit, or not worth storing. */
const LEAST_WEIGHT = 0.03;
/** The backtest is cut into this many blocks of origins, to see whether a member's lead is consistent. */
const BLOCKS = 8;
/** A lead counts only beyond this many standard errors. */
const STANDARD_ERRORS = 1.5;
/** Added to the variance of a lead, which a few overlapping blocks understate. */
const LEAST_VARIANCE = 0.01;
/** Per window of evidence, the power to which a member's credible lead is raised. */
const SHARPNESS = 3;
/** Windows that overlap count for something once they are longer than this. */
const WINDOW_STEPS = 18;
const FEWEST_WINDOWS_TO_STACK = 3;
const STACKING_ROUNDS = 6;

export interface Weighing {
  readonly priors: readonly number[];
  /** Absolute error rewards forecasting 0 for a series that mostly is, so such a series is judged by squared error. */
  readonly squared: boolean;
  /** A loss this small is no error at all. */
  readonly rounding: number;
}

/** The mean absolute error, or the root mean square one. NaN when no value was seen. */
function lossOf(errors: Float64Array, squared: boolean, from = 0, to = errors.length): number {
  let total = 0;
  let count = 0;
  for (let index = from; index < to; index++) {
    if (Number.isNaN(errors[index])) continue;
    total += squared ? errors[index] ** 2 : Math.abs(errors[index]);
    count++;
  }
  return squared ? Math.sqrt(total / count) : total / count;
}

/** The errors of the weighted mean of the members' forecasts. */
export function combineErrors(errors: readonly Float64Array[], weights: readonly number[]): Float64Array {
  const combined = zeros(errors[0].length);
  for (let member = 0; member < weights.length; member++) {
    if (weights[member] !== 0) addScaled(combined, errors[member], weights[member]);
  }
  return combined;
}

/** For each member, the part of the logarithm of the median member's loss over its own that chance does not explain. */
function credibleLeads(
  { errors, origins, horizon }: Backtest,
  squared: boolean,
  windows: number,
  floor: number,
): number[] {
  const blocks = Math.min(origins.length, BLOCKS);
  const edge = (block: number): number => horizon * Math.round((block * origins.length) / blocks);
  const losses = errors.map((own) =>
    tabulate(blocks, (block) => floor + lossOf(own, squared, edge(block), edge(block + 1))),
  );
  const middle = tabulate(blocks, (block) => median(losses.map((own) => own[block])));
  return losses.map((own) => {
    const leads = tabulate(blocks, (block) => Math.log(middle[block] / own[block])).filter(Number.isFinite);
    const lead = mean(leads);
    const doubt = (variance(leads) + LEAST_VARIANCE) / windows;
    return Math.sign(lead) * Math.max(0, Math.abs(lead) - STANDARD_ERRORS * Math.sqrt(doubt));
  });
}

/** The sum of `errors` times `signs`, which are 0 where no value was seen. */
function signedSum(errors: Float64Array, signs: Float64Array): number {
  let total = 0;
  for (let index = 0; index < errors.length; index++) if (signs[index] !== 0) total += signs[index] * errors[index];
  return total;
}

/**
 * Moves weight toward the members that lower the combination's absolute error, by exponentiated gradient steps. This
 * rewards failing differently from the others, which a member's own loss cannot show.
 */
function stack(errors: readonly Float64Array[], start: readonly number[], distance: number, floor: number): number[] {
  let weights = [...start];
  const signs = zeros(errors[0].length);
  for (let round = 0; round < STACKING_ROUNDS; round++) {
    const combined = combineErrors(errors, weights);
    for (let index = 0; index < signs.length; index++) signs[index] = clamp(combined[index] / floor, -1, 1) || 0;
    const loss = signedSum(combined, signs);
    if (loss === 0) break;
    const moveOf = (own: Float64Array): number => (distance / STACKING_ROUNDS) * (1 - signedSum(own, signs) / loss);
    weights = normalise(weights.map((weight, member) => weight * Math.exp(clamp(moveOf(errors[member]), -1, 1))));
  }
  return weights;
}

/** The members' weights: their priors, moved as far as the backtest gives evidence. One with no error takes it all. */
export function weigh(backtest: Backtest, { priors, squared, rounding }: Weighing): number[] {
  const { errors, horizon, span } = backtest;
  const losses = errors.map((own) => lossOf(own, squared));
  const flawless = losses.findIndex((loss) => loss <= rounding);
  if (flawless >= 0) return losses.map((_, index) => (index === flawless ? 1 : 0));
  if (losses.length === 1 || losses.every(Number.isNaN)) return normalise(priors);

  const floor = 0.01 * median(losses);
  const windows = span / Math.min(horizon, Math.sqrt(WINDOW_STEPS * horizon));
  const leads = credibleLeads(backtest, squared, windows, floor);
  const best = Math.max(...leads);
  const alone = normalise(leads.map((lead, member) => priors[member] * Math.exp(SHARPNESS * windows * (lead - best))));
  const distance = squared ? 0 : 2 * (windows - FEWEST_WINDOWS_TO_STACK);
  const weights = distance > 0 ? stack(errors, alone, distance, floor) : alone;
  return normalise(weights.map((weight) => (weight < LEAST_WEIGHT ? 0 : weight)));
}
