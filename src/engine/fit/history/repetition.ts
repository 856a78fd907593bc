import { roundingOf, sum } from '../../numeric/statistics.js';
import type { FeatureColumn } from '../../regular-series.js';

const FEWEST_CHECKS = 6;
/** One more than two lone sales make. */
const FEWEST_MOVES = 5;
/** Comparisons per step after which the search gives up, so that long runs of one value cannot make it quadratic. */
const EFFORT = 40;

/** Each value is the one a `period` earlier plus `change`. A line or a constant has period 1. */
export interface Repetition {
  readonly period: number;
  readonly change: number;
}

/** Whether some feature varies, and repeats with this period: then it may be the cause of what looks like a season. */
export function featureRepeats(features: readonly FeatureColumn[], period: number): boolean {
  return features.some(({ values }) => {
    let changes = 0;
    let breaks = 0;
    for (let step = period; step < values.length; step++) {
      if (!Object.is(values[step], values[step - 1])) changes++;
      if (!Object.is(values[step], values[step - period])) breaks++;
    }
    return breaks < changes / 3;
  });
}

/** Two cycles are proof enough only if they are lively: two lone sales a period apart are chance. */
function isConvincing(values: Float64Array, period: number): boolean {
  if (values.length >= 3 * period) return true;
  const moves = values.subarray(1).map((value, step) => (Math.abs(value - values[step]) > 0 ? 1 : 0));
  return sum(moves) >= FEWEST_MOVES;
}

/** The shortest exact repetition in `values`, which may have gaps. */
export function findRepetition(values: Float64Array): Repetition | null {
  const tolerance = roundingOf(values);
  const known = values.reduce((count, value) => (Number.isNaN(value) ? count : count + 1), 0);
  let effort = EFFORT * values.length;
  for (let period = 1; 2 * period <= values.length && effort > 0; period++) {
    let change = Number.NaN;
    let checks = 0;
    let step = values.length - 1;
    for (; step >= period; step--) {
      const difference = values[step] - values[step - period];
      if (Number.isNaN(difference)) continue;
      if (checks++ === 0) change = difference;
      if (Math.abs(difference - change) > tolerance) break;
    }
    effort -= values.length - step;
    const isWidelyChecked = checks >= Math.max(FEWEST_CHECKS, known / 3);
    if (
      step < period &&
      isWidelyChecked &&
      isConvincing(values, period) &&
      holdsAcrossGaps(values, { period, change }, tolerance)
    ) {
      return { period, change };
    }
  }
  return null;
}

function holdsAcrossGaps(values: Float64Array, { period, change }: Repetition, tolerance: number): boolean {
  for (let phase = 0; phase < period; phase++) {
    let last = -1;
    for (let step = phase; step < values.length; step += period) {
      if (Number.isNaN(values[step])) continue;
      const cycles = (step - last) / period;
      if (last >= 0 && Math.abs(values[step] - values[last] - cycles * change) > cycles * tolerance) return false;
      last = step;
    }
  }
  return true;
}
