import { range } from '../numeric/statistics.js';

const INTERMITTENT_SHARE = 0.25;
const FEWEST_RECENT_STEPS = 18;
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

/** Zeros that all lie before a launch do not count. */
export function isIntermittent(values: Float64Array): boolean {
  if (range(values).lowest !== 0 || zeroShare(values) < INTERMITTENT_SHARE) return false;
  return values.subarray(-Math.max(FEWEST_RECENT_STEPS, values.length >> 2)).includes(0);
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
