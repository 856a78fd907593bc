/** A small Bayesian regression of a series' logarithm, for when there are more columns than steps. */
import { zeros } from '../../numeric/arrays.js';
import { NormalEquations, Ridge } from '../../numeric/least-squares.js';
import { addScaled, clamp, sum, tabulate, variance } from '../../numeric/statistics.js';
import { Belief, type Prior } from './prior.js';

/** Exceptions take longer to settle. */
const ROUNDS = { plain: 2, withExceptions: 6 };
/** The `usual` noise counts as this many steps. */
const PRIOR_STEPS = 0.6;
/** A step that is more standard deviations off than this has less say. */
const FAR = 1.2;
const QUIET = 0.02;
const LEAST_NOISE = 1e-5;
const LOGARITHMS = [-8, 5] as const;

/** Nearly the logarithm of `ratio`, but 0 is no disaster. */
export const surpriseOf = (ratio: number): number => 2 * (Math.sqrt(ratio) - 1);

function equationsOf(
  columns: readonly Float64Array[],
  steps: readonly number[],
  weights: Float64Array,
): NormalEquations {
  return NormalEquations.ofRows(columns.length - 1, steps.length, (matrix, at, stride) => {
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index];
      for (let row = 0; row < steps.length; row++)
        matrix[at + row * stride + index] = weights[row] * column[steps[row]];
    }
  });
}

/**
 * For each of `priors`, the coefficients that take `start` to the logarithm of `ratios`, which have a mean of 1 and NaN
 * for no value. As with counts, a quiet step's logarithm is the noisiest. `usual` is the noise's likely size.
 * `freedom` is how many coefficients' worth the rows decided.
 */
export function regressRatios(
  ratios: Float64Array,
  start: Float64Array,
  priors: readonly Prior[],
  usual: number,
): { coefficients: Float64Array[]; freedom: number } {
  const steps = [...ratios.keys()].filter((step) => !Number.isNaN(ratios[step]));
  const columns = priors.flatMap((prior) => prior.columns);
  const split = (values: Float64Array): Float64Array[] => {
    let end = 0;
    return priors.map(({ columns: { length } }) => {
      end += length;
      return values.subarray(end - length, end);
    });
  };
  const beliefs = priors.map((prior) => new Belief(prior));
  const rounds = priors.some(({ exception }) => exception) ? ROUNDS.withExceptions : ROUNDS.plain;
  const trusts = zeros(steps.length).fill(1);
  let noise = Math.max(LEAST_NOISE, variance(steps.map((step) => ratios[step] - Math.exp(start[step]))) / 2 || 0);
  let freedom = 0;
  let added = zeros(ratios.length);
  for (let round = 1; ; round++) {
    const fitted = tabulate(ratios.length, (step) => Math.exp(clamp(start[step] + added[step], ...LOGARITHMS)));
    const targets = tabulate(
      ratios.length,
      (step) => Math.log(fitted[step]) + surpriseOf(ratios[step] / fitted[step]) - start[step],
    );
    const scales = tabulate(steps.length, (row) => Math.sqrt(fitted[steps[row]] + QUIET));
    const penalties = zeros(columns.length);
    for (const [group, own] of split(penalties).entries()) own.set(beliefs[group].variances(noise));
    for (let index = 0; index < penalties.length; index++) penalties[index] = noise / penalties[index];
    const weights = tabulate(steps.length, (row) => scales[row] * trusts[row]);
    const ridge = new Ridge(equationsOf([...columns, targets], steps, weights), penalties);
    const coefficients = split(ridge.coefficients);
    if (round === rounds) return { coefficients, freedom };

    added = zeros(ratios.length);
    for (const [index, column] of columns.entries()) addScaled(added, column, ridge.coefficients[index]);
    const freedoms = ridge.freedoms(penalties);
    freedom = sum(freedoms);
    for (const [group, own] of split(freedoms).entries()) beliefs[group].revise(noise, coefficients[group], own);
    const misses = tabulate(steps.length, (row) => scales[row] * (targets[steps[row]] - added[steps[row]]));
    const squares = sum(misses.map((miss, row) => (miss * trusts[row]) ** 2));
    noise = (squares + PRIOR_STEPS * usual ** 2) / (steps.length - freedom + PRIOR_STEPS);
    for (const [row, miss] of misses.entries())
      trusts[row] = Math.sqrt(Math.min(1, (FAR * Math.sqrt(noise)) / Math.abs(miss)));
  }
}
