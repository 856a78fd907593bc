import { zeros } from '../../numeric/arrays.js';
import { clamp, dot, selectQuantile } from '../../numeric/statistics.js';
import type { Frame } from './frame.js';
import type { NoiseFilter } from './noise.js';
import type { Regression } from './regression.js';
import { determinedOf } from './regressor.js';

/** The quantiles of a normal variable's size, in standard deviations. */
const MEDIAN_SIZE = 0.6745;
const UPPER_SIZE = 1.44;
const FEWEST_ROWS_FOR_UPPER = 40;
const MOST_TAIL_FACTOR = 2;
/** The values have a spread near 1, so less noise than this is rounding. */
const LEAST_DEVIATION = 1e-11;

/** What is left of the target, as of one solution. */
export interface Remainder {
  readonly tails: Float64Array;
  readonly news: Float64Array;
  /** Of the news. */
  readonly variance: number;
  /** Their sum of squares, outliers and all. */
  readonly squares: number;
  readonly freedom: number;
  /** How many times larger the variance is with the outliers in it. */
  readonly tailFactor: number;
}

function rescale(news: Float64Array, { gains }: NoiseFilter, from: NoiseFilter): void {
  for (let step = 0; step < news.length; step++) news[step] *= gains[3 * step + 2] / from.gains[3 * step + 2] || 0;
}

/** Of the news at the steps that have any. */
export function sizesOf(news: Float64Array, filter: NoiseFilter): Float64Array {
  const sizes = zeros(news.length);
  let count = 0;
  for (let step = 0; step < news.length; step++) if (filter.tells(step)) sizes[count++] = Math.abs(news[step]);
  return sizes.subarray(0, count);
}

export function remainderOf(
  regression: Regression,
  { intermittent }: Frame,
  filter: NoiseFilter = regression.filter,
): Remainder {
  const tails = regression.residualTails();
  // The last pass weighs its rows, and the news that are wanted are not weighed.
  const news = regression.filter.newsOf(tails);
  if (filter !== regression.filter) rescale(news, filter, regression.filter);
  const sizes = sizesOf(news, filter);
  const count = sizes.length;
  const squares = dot(sizes, sizes);
  const plain = Math.sqrt(squares / Math.max(1, count));
  // Small counts are often all alike, which the median alone would take for no noise.
  const upper = count >= FEWEST_ROWS_FOR_UPPER ? selectQuantile(sizes, count, 0.85) / UPPER_SIZE : 0;
  const robust = Math.max(selectQuantile(sizes, count, 0.5) / MEDIAN_SIZE, upper);
  const deviation = Math.max(intermittent ? plain : Math.min(plain, 1.1 * robust), LEAST_DEVIATION);
  const freedom = Math.max(1, count - determinedOf(regression.regressors));
  const variance = (deviation ** 2 * Math.max(1, count)) / freedom;
  return { tails, news, variance, squares, freedom, tailFactor: clamp((plain / deviation) ** 2, 1, MOST_TAIL_FACTOR) };
}
