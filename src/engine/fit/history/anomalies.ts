import {
  differences,
  knownValues,
  mean,
  median,
  quantile,
  range,
  robustDeviation,
  roundingOf,
  sorted,
  tabulate,
} from '../../numeric/statistics.js';
import type { FeatureColumn, RegularSeries } from '../../regular-series.js';
import { interpolate } from './gaps.js';

/** A wild spike is this many deviations from its neighbours, and this many times any other departure near it. */
const SPIKE_DEVIATIONS = 8;
const SPIKE_ISOLATION = 3;
/** It also lies this many times the span of the values near it from their median, so it is no mere turn of a trend. */
const SPIKE_SPANS = 1.5;
/** Up to this many need not be alone, if they are this many times the span of most of the values. */
const MOST_ABSURD = 3;
const ABSURD_SPANS = 20;
/** A level shift is this many deviations of the usual change between two windows of SHIFT_WINDOW steps. */
const SHIFT_DEVIATIONS = 8;
const SHIFT_WINDOW = 6;
const FEWEST_STEPS_FOR_WINDOWS = 6 * SHIFT_WINDOW;
/** In a random walk, the change between two windows is this many times that between two steps. */
const WALK_JUMP_RATIO = 2;
/** A plain shift is this many times any other change from one step to the next. */
const PLAIN_SHIFT_RATIO = 2;
const NEARBY_STEPS = 30;
const MOST_ANOMALIES = 20;
/** Medians of more values than these cost time and tell nothing new. */
const MOST_CYCLES = 200;
const MOST_STEPS = 2000;

function middleOf(first: number, second: number, third: number): number {
  return Math.max(Math.min(first, second), Math.min(Math.max(first, second), third));
}

/** The values less the median change into each phase, which neither a spike nor a shift moves; and that per step. */
function withoutUsualChanges(values: Float64Array, season: number): { rest: Float64Array; drift: number } {
  const changes = differences(values);
  const period = changes.length >= 3 * season ? season : 1;
  const usual = tabulate(period, (phase) => {
    const count = Math.ceil((changes.length - phase) / period);
    return median(tabulate(Math.min(count, MOST_CYCLES), (back) => changes[phase + (count - 1 - back) * period]));
  });
  const rest = new Float64Array(values.length);
  for (let step = 0; step < changes.length; step++) rest[step + 1] = rest[step] + changes[step] - usual[step % period];
  return { rest, drift: mean(usual) };
}

/** Whether a feature does something unusual between `step` and the step before. */
export function jumpsAt({ kind, values }: FeatureColumn, step: number): boolean {
  const value = values[step];
  const before = values[step > 0 ? step - 1 : 1];
  if (Object.is(value, before)) return false;
  if (kind === 'numeric' && !Number.isNaN(value - before)) {
    return Math.abs(value - before) > 5 * robustDeviation(differences(values).filter(Number.isFinite));
  }
  const alike = values.filter((each) => Object.is(each, value)).length;
  const changes = values.filter((each, index) => !Object.is(each, values[index - 1])).length;
  return changes < 4 || (changes < 0.4 * values.length && alike < 0.2 * values.length);
}

/** Whether a feature accounts for the anomaly at `step`, or one like it came a year before or after. */
function isExplained({ features, timeline }: RegularSeries, sizes: Float64Array, step: number): boolean {
  const year = timeline.stepsPerYear;
  const slack = Math.round(year / 100);
  const recurs = [Math.round(step - year), Math.round(step + year)].some((other) => {
    const near = sizes.subarray(Math.max(0, other - slack), Math.max(0, other + slack + 1));
    return range(near).highest > sizes[step] / SPIKE_ISOLATION;
  });
  return (year > 1 && recurs) || features.some((feature) => jumpsAt(feature, step));
}

/** The steps of the largest `sizes` above `limit`, largest first. */
function largest(sizes: Float64Array, limit: number): number[] {
  const steps: number[] = [];
  for (let step = 0; step < sizes.length; step++) if (sizes[step] > limit) steps.push(step);
  return steps.sort((one, other) => sizes[other] - sizes[one]).slice(0, MOST_ANOMALIES);
}

/** The largest of `sizes` within `reach` of `step`, but not within `except` of it. */
function largestNear(sizes: Float64Array, step: number, reach: number, except: number): number {
  const before = sizes.subarray(Math.max(0, step - reach), Math.max(0, step - except));
  const after = sizes.subarray(step + except + 1, step + reach + 1);
  return Math.max(0, range(before).highest, range(after).highest);
}

function standsApart(rest: Float64Array, drift: number, step: number): boolean {
  const from = Math.max(0, step - NEARBY_STEPS);
  const near = rest.subarray(from, step + NEARBY_STEPS).map((value, index) => value + drift * index);
  const others = near.filter((_, index) => from + index !== step);
  const { lowest, highest } = range(others);
  return Math.abs(near[step - from] - median(others)) > SPIKE_SPANS * (highest - lowest);
}

/** The steps of lone values that are far out of line, and that neither a feature nor the season accounts for. */
export function findSpikes(series: RegularSeries, period: number): number[] {
  const { rest, drift } = withoutUsualChanges(interpolate(series.values), period);
  const last = rest.length - 1;
  const sizes = tabulate(rest.length, (step) => {
    if (Number.isNaN(series.values[step])) return 0;
    const centre = step === 0 ? 2 : step === last ? last - 2 : step;
    return Math.abs(rest[step] - middleOf(rest[centre - 1], rest[centre], rest[centre + 1]));
  });
  const noise = robustDeviation(differences(rest.subarray(-MOST_STEPS))) / Math.SQRT2;
  const candidates = largest(sizes, SPIKE_DEVIATIONS * Math.max(noise, roundingOf(series.values)));
  if (candidates.length === 0) return [];
  const ascending = sorted(knownValues(series.values));
  const usualSpan = quantile(ascending, 0.9) - quantile(ascending, 0.1);
  const absurd = candidates.filter((step) => sizes[step] > ABSURD_SPANS * usualSpan);
  const isWild = (step: number): boolean =>
    (absurd.length <= MOST_ABSURD && absurd.includes(step)) ||
    (sizes[step] > SPIKE_ISOLATION * largestNear(sizes, step, Math.max(NEARBY_STEPS, 2 * period), 0) &&
      standsApart(rest, drift, step));
  return candidates.filter((step) => isWild(step) && !isExplained(series, sizes, step));
}

/** `values` less a jump that leaves all earlier values behind. It would hide the season that a proper splice needs. */
export function withoutPlainShift(values: Float64Array): Float64Array {
  const sizes = differences(values).map(Math.abs);
  const last = sizes.indexOf(range(sizes).highest);
  const before = values.subarray(0, last + 1);
  const after = values.subarray(last + 1);
  if (Math.min(before.length, after.length) < SHIFT_WINDOW) return values;
  if (sizes[last] <= PLAIN_SHIFT_RATIO * largestNear(sizes, last, sizes.length, 0)) return values;
  const [earlier, later] = [range(before), range(after)];
  if (earlier.highest >= later.lowest && later.highest >= earlier.lowest) return values;
  const jump = mean(after.subarray(0, 2 * SHIFT_WINDOW)) - mean(before.subarray(-2 * SHIFT_WINDOW));
  return values.map((value, step) => (step <= last ? value + jump : value));
}

/** Moves all that precedes each abrupt and lasting shift to the level after it, so that it is not taken for a trend. */
export function spliceLevelShifts(series: RegularSeries, period: number): void {
  const { values } = series;
  if (values.length < 3 * SHIFT_WINDOW) return;
  const { rest } = withoutUsualChanges(values, period);
  const jumps = new Float64Array(values.length);
  for (let step = SHIFT_WINDOW; step <= values.length - SHIFT_WINDOW; step++) {
    jumps[step] = mean(rest, step, step + SHIFT_WINDOW) - mean(rest, step - SHIFT_WINDOW, step);
  }
  const sizes = jumps.map(Math.abs);
  // In a short series most windows span the shift itself, so single changes must say what is usual.
  const noise =
    values.length < FEWEST_STEPS_FOR_WINDOWS
      ? WALK_JUMP_RATIO * robustDeviation(differences(rest))
      : robustDeviation(jumps.subarray(SHIFT_WINDOW, -SHIFT_WINDOW).subarray(-MOST_STEPS));
  const middleFrom = (step: number): number => median(rest.subarray(step, step + SHIFT_WINDOW));
  const shifts = largest(sizes, SHIFT_DEVIATIONS * Math.max(noise, roundingOf(values))).filter((step) => {
    const isPeak = sizes[step] >= sizes[step - 1] && sizes[step] > sizes[step + 1];
    const isAbrupt = (rest[step] - rest[step - 1]) / jumps[step] > 0.6;
    const isLasting = (middleFrom(step) - middleFrom(step - SHIFT_WINDOW)) / jumps[step] > 0.8;
    const isAlone = sizes[step] > 2 * largestNear(sizes, step, 2 * Math.max(NEARBY_STEPS, period), SHIFT_WINDOW);
    return isPeak && isAbrupt && isLasting && isAlone && !isExplained(series, sizes, step);
  });
  for (const shift of shifts) {
    for (let step = 0; step < shift; step++) values[step] += jumps[shift];
  }
}
