import type { Outlook } from '../model/forecaster.js';
import { normalProbability } from '../numeric/normal.js';
import { gather } from '../rows/sort-rows.js';

/** Rungs per standard deviation. Between rungs, a quantile is linear in its normal score. */
export const RUNGS_PER_SCORE = 4;

/** The normal scores of evenly spaced rungs, from 0 up. */
export function scoresUpTo(highest: number): number[] {
  return Array.from({ length: highest * RUNGS_PER_SCORE + 1 }, (_, rung) => rung / RUNGS_PER_SCORE);
}

export function levelOf(score: number): number {
  return 1 - 2 * normalProbability(-score);
}

/** The quantiles at `steps`, or at all: lower bounds at `levels`, which rise from 0, then the median and upper bounds. */
export function ladderOf(outlook: Outlook, levels: readonly number[], steps: Float64Array | null): Float64Array[] {
  const [[median], ...rest] = levels.map((level) => {
    const { lower, upper } = outlook.quantiles(level);
    return steps ? [gather(lower, steps), gather(upper, steps)] : [lower, upper];
  });
  return [...rest.map(([lower]) => lower).reverse(), median, ...rest.map(([, upper]) => upper)];
}
