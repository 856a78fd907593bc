import { bounded } from '../../model/feature-terms.js';
import { countValues, knownValues, mean, range, sum } from '../../numeric/statistics.js';
import type { FeatureColumn } from '../../regular-series.js';

const INTERMITTENT_SHARE = 0.25;
const FEWEST_LAUNCHED_STEPS = 8;
const OFTEN_NULL_SHARE = 0.2;
const BASELINE_STEPS = 10_000;

function zeroShare(values: Float64Array): number {
  let known = 0;
  let zeros = 0;
  for (const value of values) {
    if (!Number.isNaN(value)) known++;
    if (value === 0) zeros++;
  }
  return zeros / known;
}

/** Whether the series ends in a far longer run without a zero than it ever had before. */
function hasLaunched(values: Float64Array): boolean {
  let run = 0;
  let longestBefore = 0;
  for (const value of values) {
    if (value === 0) longestBefore = Math.max(longestBefore, run);
    run = value === 0 ? 0 : run + 1;
  }
  return run >= Math.max(FEWEST_LAUNCHED_STEPS, 3 * longestBefore);
}

/** Whether a series that was never 0 has been nothing else for a good while. */
function hasStopped(values: Float64Array): boolean {
  const end = values.findLastIndex((value) => value > 0) + 1;
  return Math.min(end, values.length - end) >= FEWEST_LAUNCHED_STEPS && !values.subarray(0, end).includes(0);
}

export function isIntermittent(values: Float64Array): boolean {
  if (range(values).lowest !== 0 || zeroShare(values) < INTERMITTENT_SHARE) return false;
  return !hasLaunched(values) && !hasStopped(values);
}

/** As `Stored.zeroIsNull`. */
export function featuresWithNullForZero(features: readonly FeatureColumn[], observed: Uint8Array): number[] {
  return [...features.keys()].filter((feature) => {
    if (features[feature].kind !== 'numeric') return false;
    const known = knownValues(features[feature].values, observed);
    const { lowest, highest } = range(known);
    return (lowest > 0 || highest < 0) && known.length <= (1 - OFTEN_NULL_SHARE) * sum(observed);
  });
}

/** The value at which a feature is said to add nothing: a flag's or category's commonest, a discount's 0, else the mean. */
export function baselineOf({ kind, values }: FeatureColumn): number {
  const recent = values.subarray(-BASELINE_STEPS);
  const counts = countValues(recent);
  if (kind === 'categorical') return counts[0][0];
  const idle = counts.find(
    ([value, count]) =>
      (value === 0 || Number.isNaN(value)) && (counts.length <= 2 || count >= OFTEN_NULL_SHARE * recent.length),
  );
  return idle ? idle[0] : mean(knownValues(recent).map(bounded));
}
