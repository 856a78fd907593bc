import { knownValues, range, sum } from '../../numeric/statistics.js';
import type { History } from '../member.js';

const INTERMITTENT_SHARE = 0.25;
const FEWEST_LAUNCHED_STEPS = 8;
const OFTEN_NULL_SHARE = 0.2;
/** A phase counts as closed when chance would leave one at 0 so long less often than this. */
const CLOSED_BY_CHANCE = 0.001;
const FEWEST_CLOSED_CYCLES = 3;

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

/** As `ForecasterParts.zeroIsNull`. */
export function featuresWithNullForZero({ features, observed }: History): number[] {
  return [...features.keys()].filter((feature) => {
    if (features[feature].kind !== 'numeric') return false;
    const known = knownValues(features[feature].values, observed);
    const { lowest, highest } = range(known);
    return (lowest > 0 || highest < 0) && known.length <= (1 - OFTEN_NULL_SHARE) * sum(observed);
  });
}

/** By phase, 1 where every value is 0 in a series that is otherwise seldom 0, as for a shop's Sundays; or empty. */
export function findClosedPhases(values: Float64Array, period: number): Uint8Array {
  const none = new Uint8Array(0);
  const cycles = Math.floor(values.length / period);
  if (period === 1 || cycles < FEWEST_CLOSED_CYCLES || !values.includes(0)) return none;
  const zeros = new Int32Array(period);
  const closed = new Uint8Array(period).fill(1);
  for (let step = 0; step < values.length; step++) {
    if (values[step] === 0) zeros[step % period]++;
    else if (!Number.isNaN(values[step])) closed[step % period] = 0;
  }
  const chance = zeroShare(values.filter((_, step) => !closed[step % period]));
  const isProven = (count: number): boolean =>
    count >= FEWEST_CLOSED_CYCLES && period * chance ** count < CLOSED_BY_CHANCE;
  const proven = closed.map((isClosed, phase) => (isClosed && isProven(zeros[phase]) ? 1 : 0));
  return proven.includes(1) ? proven : none;
}
