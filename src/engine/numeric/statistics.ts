import { Scratch, zeros } from './arrays.js';

/** The standard deviation of a normal variable, in median absolute deviations. */
const DEVIATIONS_PER_MAD = 1.4826;

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(highest, Math.max(lowest, value));
}

/** 0 up to `from`, 1 from `to` on, and a straight line between. */
export function ramp(value: number, from: number, to: number): number {
  return clamp((value - from) / (to - from), 0, 1);
}

export function clamped(values: Float64Array, lowest: number, highest: number): Float64Array {
  const within = zeros(values.length);
  for (let index = 0; index < values.length; index++) within[index] = clamp(values[index], lowest, highest);
  return within;
}

/** `at(0)` to `at(length - 1)`. Several times faster than `Float64Array.from` and `map`, and slower than a loop. */
export function tabulate(length: number, at: (index: number) => number): Float64Array {
  const values = zeros(length);
  for (let index = 0; index < length; index++) values[index] = at(index);
  return values;
}

/** A loop that meets one kind of array is compiled once, and runs several times faster than one that meets many. */
function sumOfFloats(values: Float64Array, from: number, to: number): number {
  let total = 0;
  for (let index = from; index < to; index++) total += values[index];
  return total;
}

export function sum(values: ArrayLike<number>, from = 0, to = values.length): number {
  if (values instanceof Float64Array) return sumOfFloats(values, from, to);
  let total = 0;
  for (let index = from; index < to; index++) total += values[index];
  return total;
}

export function normalise(weights: readonly number[]): number[] {
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

export function dot(one: Float64Array, other: Float64Array): number {
  let total = 0;
  for (let index = 0; index < one.length; index++) total += one[index] * other[index];
  return total;
}

export function mean(values: ArrayLike<number>, from = 0, to = values.length): number {
  return to > from ? sum(values, from, to) / (to - from) : 0;
}

export function range(values: ArrayLike<number>): { lowest: number; highest: number } {
  let lowest = Number.POSITIVE_INFINITY;
  let highest = Number.NEGATIVE_INFINITY;
  for (let index = 0; index < values.length; index++) {
    if (values[index] < lowest) lowest = values[index];
    if (values[index] > highest) highest = values[index];
  }
  return { lowest, highest };
}

export function sorted(values: ArrayLike<number>): Float64Array {
  const copy = zeros(values.length);
  copy.set(values);
  return copy.sort();
}

/** Interpolates between the two nearest of `ascending`; 0 when it is empty. */
export function quantile(ascending: Float64Array, probability: number): number {
  if (ascending.length === 0) return 0;
  const position = probability * (ascending.length - 1);
  const below = Math.floor(position);
  const above = Math.ceil(position);
  return ascending[below] + (position - below) * (ascending[above] - ascending[below]);
}

const scratch = new Scratch(Float64Array);

/** A place that falls in with no shape: with fixed places, a V or a wave would take quadratic time. */
const drawn = (round: number, start: number, end: number): number =>
  start + (((Math.imul(round + end, 0x9e3779b1) >>> 0) * 2 ** -32 * (end - start)) | 0);

const middleOfThree = (one: number, two: number, three: number): number =>
  Math.max(Math.min(one, two), Math.min(Math.max(one, two), three));

/** Lomuto's partition, with no branch to be mispredicted. Returns the place after those that were moved. */
function moveLowerFirst(values: Float64Array, start: number, end: number, pivot: number): number {
  let place = start;
  for (let index = start; index < end; index++) {
    const value = values[index];
    values[index] = values[place];
    values[place] = value;
    place += +(value < pivot);
  }
  return place;
}

/** The same among values that are no lower. A NaN counts as equal, so that a search always ends. */
function moveEqualFirst(values: Float64Array, start: number, end: number, pivot: number): number {
  let place = start;
  for (let index = start; index < end; index++) {
    const value = values[index];
    values[index] = values[place];
    values[place] = value;
    place += 1 - +(value > pivot);
  }
  return place;
}

/** A quantile of the first `count` of `values`, which it reorders: quickselect, in linear time. */
export function selectQuantile(values: Float64Array, count: number, probability: number): number {
  if (count === 0) return 0;
  const position = probability * (count - 1);
  const rank = Math.floor(position);
  // Only the places before `end` are in doubt; `next` is the least of the values after them.
  let next = Number.POSITIVE_INFINITY;
  for (let start = 0, end = count, round = 0; ; ) {
    const one = values[drawn(round++, start, end)];
    const two = values[drawn(round++, start, end)];
    const pivot = middleOfThree(one, two, values[drawn(round++, start, end)]);
    const lower = moveLowerFirst(values, start, end, pivot);
    if (rank < lower) {
      next = pivot;
      end = lower;
      continue;
    }
    const through = lower === start || rank === lower ? moveEqualFirst(values, lower, end, pivot) : lower;
    start = through;
    if (rank >= through) continue;
    if (position === rank || rank + 1 < through) return pivot;
    for (let index = through; index < end; index++) next = Math.min(next, values[index]);
    return pivot + (position - rank) * (next - pivot);
  }
}

/** A quantile of those of `values` that are numbers. */
export function quantileOf(values: ArrayLike<number>, probability: number): number {
  const copy = scratch.take(values.length);
  copy.set(values);
  let count = 0;
  for (let index = 0, { length } = values; index < length; index++)
    if (!Number.isNaN(copy[index])) copy[count++] = copy[index];
  return selectQuantile(copy, count, probability);
}

export function median(values: ArrayLike<number>): number {
  return quantileOf(values, 0.5);
}

/** The standard deviation about 0 that outliers do not move. */
export function robustDeviation(values: ArrayLike<number>): number {
  const sizes = scratch.take(values.length);
  for (let index = 0; index < values.length; index++) sizes[index] = Math.abs(values[index]);
  return DEVIATIONS_PER_MAD * selectQuantile(sizes, values.length, 0.5);
}

export function differences(values: Float64Array, lag = 1): Float64Array {
  const changes = zeros(Math.max(0, values.length - lag));
  for (let index = 0; index < changes.length; index++) changes[index] = values[index + lag] - values[index];
  return changes;
}

/** Each of `values` less that of `others` in the same place. */
export function subtract(values: Float64Array, others: Float64Array): Float64Array {
  const rest = zeros(values.length);
  for (let index = 0; index < values.length; index++) rest[index] = values[index] - others[index];
  return rest;
}

/** Adds `factor` times each of `others` to `values`. A large function that holds such a loop itself is slow to compile. */
export function addScaled(values: Float64Array, others: Float64Array, factor: number): void {
  for (let index = 0; index < values.length; index++) values[index] += factor * others[index];
}

export function withoutSlope(values: Float64Array, slope: number): Float64Array {
  const rest = zeros(values.length);
  for (let step = 0; step < values.length; step++) rest[step] = values[step] - slope * step;
  return rest;
}

/** The correlation about 0 of each value with the next. */
export function lagOneCorrelation(values: Float64Array): number {
  let products = 0;
  let squares = 0;
  for (let index = 0; index < values.length; index++) {
    squares += values[index] * values[index];
    if (index > 0) products += values[index] * values[index - 1];
  }
  return squares > 0 ? products / squares : 0;
}

/** The least-squares line through `values[from..to)`; `start` is its height at `from`. */
export function fitLine(values: Float64Array, from: number, to: number): { start: number; slope: number } {
  const count = to - from;
  const middle = (count - 1) / 2;
  let moment = 0;
  for (let index = 0; index < count; index++) moment += (index - middle) * values[from + index];
  const slope = count > 1 ? (12 * moment) / (count * (count * count - 1)) : 0;
  return { start: mean(values, from, to) - slope * middle, slope };
}

/** Each value's exponentially weighted mean with those 1, 2, 3... `period`s before it; a plain mean while they are few. */
export function smoothByPhase(values: Float64Array, period: number, rate: number): Float64Array {
  const smooth = zeros(values.length);
  for (let phase = 0; phase < Math.min(period, values.length); phase++) {
    let level = values[phase];
    smooth[phase] = level;
    for (let step = phase + period, count = 2; step < values.length; step += period, count++) {
      level += (count * rate < 1 ? 1 / count : rate) * (values[step] - level);
      smooth[step] = level;
    }
  }
  return smooth;
}

/** Each distinct value, NaN included, with its count; the commonest first. */
export function countValues(values: Float64Array): [value: number, count: number][] {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((one, other) => other[1] - one[1]);
}

/** The mean absolute value. */
export function meanSize(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += Math.abs(values[index]);
  return total / Math.max(1, values.length);
}

/** The values that are numbers, at the steps where `seen` is 1 if it is given. Far faster than `filter`. */
export function knownValues(values: Float64Array, seen?: Uint8Array): Float64Array {
  const known = zeros(values.length);
  let count = 0;
  for (let index = 0; index < values.length; index++) {
    if (!Number.isNaN(values[index]) && (!seen || seen[index])) known[count++] = values[index];
  }
  return known.subarray(0, count);
}

/** The mean distance from the mean. */
export function meanDeviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  let total = 0;
  for (let index = 0; index < values.length; index++) total += Math.abs(values[index] - centre);
  return total / Math.max(1, values.length);
}

/** Two of `values` that differ by no more than this differ only by rounding, in storage or in how they were made. */
export function roundingOf(values: Float64Array): number {
  const { lowest, highest } = range(values);
  return 2 ** -50 * Math.max(-lowest, highest) + 1e-11 * (highest - lowest);
}

export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += (values[index] - centre) * (values[index] - centre);
  return squares / Math.max(1, values.length);
}

export function standardDeviation(values: ArrayLike<number>): number {
  return Math.sqrt(variance(values));
}

/** The number of values that differ from the one before. */
export function changesIn(values: ArrayLike<number>): number {
  let changes = 0;
  for (let index = 1; index < values.length; index++) if (values[index] !== values[index - 1]) changes++;
  return changes;
}
