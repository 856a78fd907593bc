import { knownValues, mean, quantileOf, range, tabulate } from '../../numeric/statistics.js';

/** No value counts as less than this share of the mean. */
const LEAST_SHARE = 0.002;
/** A wild value counts as this many times the ninth decile. */
const MOST_RATIO = 20;

/** `values`, with wild ones pulled in. */
export function tamed(values: Float64Array): Float64Array {
  const most = MOST_RATIO * quantileOf(values, 0.9) || Number.POSITIVE_INFINITY;
  return tabulate(values.length, (step) => Math.min(most, values[step]));
}

/** Tamed `values` over their mean. Null unless they are amounts: none below 0, and some above. */
export function ratiosOf(values: Float64Array): Float64Array | null {
  if (range(values).lowest < 0) return null;
  const amounts = tamed(values);
  const usual = mean(knownValues(amounts));
  return usual > 0 && Number.isFinite(usual) ? tabulate(values.length, (step) => amounts[step] / usual) : null;
}

/** What to add to ratios before their logarithm is taken: the more of them are 0, the less a 0 means. */
export function offsetFor(ratios: Float64Array): number {
  const known = knownValues(ratios);
  let zeros = 0;
  for (let step = 0; step < known.length; step++) if (known[step] === 0) zeros++;
  return zeros === 0 ? LEAST_SHARE : 0.15 + (3 * zeros) / known.length;
}

export function logarithmsOf(ratios: Float64Array, offset: number = LEAST_SHARE): Float64Array {
  return tabulate(ratios.length, (step) => Math.log(ratios[step] + offset));
}
