import type { FeatureColumn, RegularSeries } from '../../regular-series.js';
import { K } from '../knob.js';
import { differences, median, range, robustDeviation, sum, tabulate } from '../numeric/statistics.js';
import { interpolate } from './gaps.js';
import { ROUNDING } from './repetition.js';

/** A wild spike is this many deviations from its neighbours, and this many times any other departure near it. */
const SPIKE_DEVIATIONS = 8;
const SPIKE_ISOLATION = 3;
const NEARBY_STEPS = 30;
const MOST_ANOMALIES = 20;
/** A level shift is this many deviations of the usual change between two windows of SHIFT_WINDOW steps. */
const SHIFT_DEVIATIONS = 8;
const SHIFT_WINDOW = 6;

const middleOf = (a: number, b: number, c: number): number => Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));

/** The values less the median change into each phase of the longest season. Neither a spike nor a shift moves that. */
function withoutSeason(values: Float64Array, period: number): Float64Array {
  const changes = differences(values);
  const cycles = Math.floor(changes.length / period);
  const usual =
    cycles < 3
      ? new Float64Array(period).fill(median(changes))
      : tabulate(period, (phase) => {
          const count = Math.min(200, Math.ceil((changes.length - phase) / period));
          const last = phase + period * Math.floor((changes.length - 1 - phase) / period);
          return median(tabulate(count, (back) => changes[last - back * period]));
        });
  const rest = new Float64Array(values.length);
  for (let step = 1; step < values.length; step++)
    rest[step] = rest[step - 1] + changes[step - 1] - usual[(step - 1) % period];
  return rest;
}

/** Whether some feature has a rare value at `step` that it lacks just before. */
function isExplained(features: readonly FeatureColumn[], step: number): boolean {
  return features.some(({ kind, values }) => {
    const value = values[step];
    const before = values[step > 0 ? step - 1 : 1];
    if (Object.is(value, before)) return false;
    const alike = values.reduce((count, each) => (Object.is(each, value) ? count + 1 : count), 0);
    const changes = values.reduce((count, each, index) => (Object.is(each, values[index - 1]) ? count : count + 1), 0);
    if (kind === 'categorical' || Number.isNaN(value - before))
      return changes < 0.4 * values.length && (alike < 0.2 * values.length || changes < 4);
    return Math.abs(value - before) > 5 * robustDeviation(differences(values).filter(Number.isFinite));
  });
}

/** The steps of the largest `sizes` above `limit`, largest first. */
function largest(sizes: Float64Array, limit: number): number[] {
  const steps: number[] = [];
  for (let step = 0; step < sizes.length; step++) if (sizes[step] > limit) steps.push(step);
  return steps.sort((one, other) => sizes[other] - sizes[one]).slice(0, MOST_ANOMALIES);
}

function largestNear(sizes: Float64Array, step: number, reach: number, except: number): number {
  const before = sizes.subarray(Math.max(0, step - reach), Math.max(0, step - except));
  return Math.max(0, range(before).highest, range(sizes.subarray(step + except + 1, step + reach + 1)).highest);
}

/** The distance from the lowest to the highest of the other values near `step`. */
function spanNear(values: Float64Array, step: number): number {
  const from = Math.max(0, step - NEARBY_STEPS);
  const { lowest, highest } = range(
    values.subarray(from, step + NEARBY_STEPS).filter((_, index) => from + index !== step),
  );
  return highest - lowest;
}

/** Whether something of the kind happened a year before or after, as with a holiday. */
function recursYearly(sizes: Float64Array, step: number, stepsPerYear: number): boolean {
  const slack = Math.round(stepsPerYear / 100);
  return [step - stepsPerYear, step + stepsPerYear].some((other) => {
    const near = sizes.subarray(Math.max(0, Math.round(other) - slack), Math.max(0, Math.round(other) + slack + 1));
    return stepsPerYear > 1 && range(near).highest > sizes[step] / SPIKE_ISOLATION;
  });
}

/** The steps of lone values that are far out of line, and that neither a feature nor the season accounts for. */
export function findSpikes({ values: seen, features, timeline }: RegularSeries, seasons: readonly number[]): number[] {
  const values = interpolate(seen);
  const period = seasons.at(-1) ?? 1;
  const rest = withoutSeason(values, period);
  const last = rest.length - 1;
  const sizes = tabulate(rest.length, (step) => {
    const centre = step === 0 ? 2 : step === last ? last - 2 : step;
    return Math.abs(rest[step] - middleOf(rest[centre - 1], rest[centre], rest[centre + 1]));
  });
  const { lowest, highest } = range(values);
  const noise = Math.max(
    robustDeviation(differences(rest.subarray(-2000))) / Math.SQRT2,
    ROUNDING * Math.max(-lowest, highest),
  );
  return largest(sizes, K('spikeDev', SPIKE_DEVIATIONS) * noise).filter(
    (step) =>
      !Number.isNaN(seen[step]) &&
      Math.abs(values[step] - median(values.subarray(Math.max(0, step - NEARBY_STEPS), step + NEARBY_STEPS))) >
        K('spikeRange', 1.5) * spanNear(values, step) &&
      sizes[step] > K('iso', 3) * largestNear(sizes, step, Math.max(NEARBY_STEPS, 2 * period), 0) &&
      !recursYearly(sizes, step, timeline.stepsPerYear) &&
      !isExplained(features, step),
  );
}

/** Moves all that precedes each abrupt and lasting shift to the level after it, so that it is not taken for a trend. */
export function spliceLevelShifts({ values, features, timeline }: RegularSeries, seasons: readonly number[]): void {
  if (values.length < 4 * SHIFT_WINDOW) return;
  const period = seasons.at(-1) ?? 1;
  const rest = withoutSeason(values, period);
  const window = (from: number): Float64Array => rest.subarray(from, from + SHIFT_WINDOW);
  const jumps = tabulate(values.length, (step) =>
    step < SHIFT_WINDOW || step > values.length - SHIFT_WINDOW
      ? 0
      : (sum(rest, step, step + SHIFT_WINDOW) - sum(rest, step - SHIFT_WINDOW, step)) / SHIFT_WINDOW,
  );
  const sizes = jumps.map(Math.abs);
  const { lowest, highest } = range(values);
  const noise = Math.max(
    robustDeviation(jumps.subarray(SHIFT_WINDOW, -SHIFT_WINDOW).subarray(-2000)),
    ROUNDING * Math.max(-lowest, highest),
  );
  const shifts = largest(sizes, K('shiftDev', SHIFT_DEVIATIONS) * noise).filter((step) => {
    const isAbrupt = (rest[step] - rest[step - 1]) / jumps[step] > 0.6;
    const isLasting = (median(window(step)) - median(window(step - SHIFT_WINDOW))) / jumps[step] > 0.8;
    const isPeak = sizes[step] >= sizes[step - 1] && sizes[step] > sizes[step + 1];
    const isAlone = sizes[step] > 2 * largestNear(sizes, step, Math.max(2 * NEARBY_STEPS, 2 * period), SHIFT_WINDOW);
    return (
      isAbrupt &&
      isLasting &&
      isPeak &&
      isAlone &&
      !recursYearly(sizes, step, timeline.stepsPerYear) &&
      !isExplained(features, step)
    );
  });
  for (const shift of shifts) for (let step = 0; step < shift; step++) values[step] += jumps[shift];
}
