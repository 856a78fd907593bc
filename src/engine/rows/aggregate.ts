import { sum } from '../numeric/statistics.js';
import type { Aggregation } from '../types.js';
import { endOfRun } from './sort-rows.js';

/** Combines the first `count` values, of which there is at least one and none is NaN. It may reorder them. */
type Combiner = (values: Float64Array, count: number) => number;

function fold(pick: (a: number, b: number) => number): Combiner {
  return (values, count) => {
    let picked = values[0];
    for (let index = 1; index < count; index++) picked = pick(picked, values[index]);
    return picked;
  };
}

function median(values: Float64Array, count: number): number {
  const sorted = values.subarray(0, count).sort();
  return sorted[(count - 1) >> 1] / 2 + sorted[count >> 1] / 2;
}

/** The smallest of the most frequent. */
function mode(values: Float64Array, count: number): number {
  const sorted = values.subarray(0, count).sort();
  let commonest = sorted[0];
  let longestRun = 0;
  for (let start = 0, end = 0; start < count; start = end) {
    end = endOfRun(sorted, start);
    if (end - start > longestRun) {
      commonest = sorted[start];
      longestRun = end - start;
    }
  }
  return commonest;
}

const COMBINERS: Readonly<Record<Aggregation, Combiner>> = {
  MEAN: (values, count) => sum(values, 0, count) / count,
  MEDIAN: median,
  MODE: mode,
  MIN: fold(Math.min),
  MAX: fold(Math.max),
  SUM: (values, count) => sum(values, 0, count),
  FIRST: (values) => values[0],
  LAST: (values, count) => values[count - 1],
};

/**
 * One value for each of `length` steps, given each row's step in rising order. NULLs are passed over, as in SQL. A
 * step with no row is 0 under SUM; one whose rows are all NULL is unknown under every method.
 */
export function aggregate(column: Float64Array, steps: Float64Array, length: number, how: Aggregation): Float64Array {
  const combine = COMBINERS[how];
  const combined = new Float64Array(length).fill(Number.NaN);
  if (how === 'SUM') combined.fill(0, steps[0], steps[steps.length - 1]);
  let known = new Float64Array(8);
  for (let start = 0, end = 0; start < steps.length; start = end) {
    end = endOfRun(steps, start);
    if (end - start > known.length) known = new Float64Array(2 * (end - start));
    let count = 0;
    for (let row = start; row < end; row++) {
      if (!Number.isNaN(column[row])) known[count++] = column[row];
    }
    if (count > 1) combined[steps[start]] = combine(known, count);
    else combined[steps[start]] = count === 1 ? known[0] : Number.NaN;
  }
  return combined;
}
