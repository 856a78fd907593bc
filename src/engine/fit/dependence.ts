/** Learns from a series' past errors how they hang together, over time and with other series'. */
import type { Grid } from '../calendar/grid.js';
import { type Dependence, SIGNATURE_LENGTH } from '../model/dependence.js';
import { hash } from '../numeric/hash.js';
import { clamp, knownValues, meanSize, range, tabulate } from '../numeric/statistics.js';
import type { PastErrors } from './forecaster.js';

/** In mean errors. One wild day must not decide what moves with what. */
const LARGEST_ERROR = 4;
/** The lasting part's share of the variance in the middle of the horizon, before a series' own evidence. */
const PRIOR_LASTING = 0.3;
const PRIOR_FADE = 0.15;
/** The horizons of backtest at which a series' own evidence counts as much as the prior. */
const PRIOR_HORIZONS = 4;
/** Of the lasting variance in the middle of the horizon, this much is there from the first step. */
const START_SHARE = 0.5;
const MOST_LASTING = 0.97;
const MOST_FADE = 0.9;
/** The quick movements' weight in the slow signature, whose own evidence is thin. */
const QUICK_IN_SLOW = 0.3;
/** The slow movement is the mean within a horizon over this, on either side. */
const SLOW_REACHES = 4;
const SEED_VALUES = 64;

/** The correlations about 0 of one forecast's errors: at neighbouring steps, and on average between any two. */
function correlations({ origins, horizon, errors }: PastErrors): { next: number; any: number } {
  const next = { products: 0, squares: 0 };
  const any = { products: 0, squares: 0 };
  for (let origin = 0; origin < origins.length; origin++) {
    let [count, total, squares, previous] = [0, 0, 0, Number.NaN];
    for (const error of errors.subarray(origin * horizon, (origin + 1) * horizon)) {
      if (!Number.isNaN(error * previous)) {
        next.products += error * previous;
        next.squares += (error * error + previous * previous) / 2;
      }
      previous = error;
      if (Number.isNaN(error)) continue;
      count++;
      total += error;
      squares += error * error;
    }
    any.products += total * total - squares;
    any.squares += (count - 1) * squares;
  }
  return { next: next.products / next.squares, any: any.products / any.squares };
}

type OverTime = Pick<Dependence, 'start' | 'walk' | 'fade'>;

/** A forecast that repeats the last value has a random walk's intervals, and so its paths. */
const RANDOM_WALK: OverTime = { start: 0, walk: 1000, fade: 0 };

function withLasting(lasting: number, fade: number, horizon: number): OverTime {
  const variance = lasting / (1 - lasting);
  return { start: START_SHARE * variance, walk: ((1 - START_SHARE) * variance) / (horizon / 2), fade };
}

/** What `correlations` would find. */
function implied({ start, walk, fade }: OverTime, horizon: number): { next: number; any: number } {
  let [next, any, lastingSoFar, passingSoFar, previousSize] = [0, 0, 0, 0, 0];
  for (let step = 1; step <= horizon; step++) {
    const lasting = start + step * walk;
    const size = Math.sqrt(1 + lasting);
    if (step > 1) next += (lasting - walk + fade) / (size * previousSize);
    any += (lastingSoFar + passingSoFar) / size;
    lastingSoFar += lasting / size;
    passingSoFar = fade * (passingSoFar + 1 / size);
    previousSize = size;
  }
  return { next: next / (horizon - 1), any: (2 * any) / (horizon * (horizon - 1)) };
}

/** Matches the two correlations, each drawn toward the prior's. A total's variance follows from the second. */
function overTime(past: PastErrors, span: number): OverTime {
  const horizon = Math.max(3, past.horizon);
  const prior = implied(withLasting(PRIOR_LASTING, PRIOR_FADE, horizon), horizon);
  const seen = correlations(past);
  const trust = span / (span + PRIOR_HORIZONS * horizon);
  const wanted = (name: 'next' | 'any'): number => prior[name] + (trust * (seen[name] - prior[name]) || 0);
  let [lasting, fade] = [PRIOR_LASTING, PRIOR_FADE];
  for (let round = 0; round < 12; round++) {
    const now = implied(withLasting(lasting, fade, horizon), horizon);
    lasting = clamp(lasting + wanted('any') - now.any, 0, MOST_LASTING);
    fade = clamp(fade + wanted('next') - now.next, 0, MOST_FADE);
  }
  return withLasting(lasting, fade, horizon);
}

/** The mean error of the forecasts of each step from the first origin on; NaN where there was none. */
function byTarget({ origins, horizon, errors }: PastErrors, span: number): Float64Array {
  const totals = new Float64Array(span);
  const counts = new Float64Array(span);
  for (const [index, origin] of origins.entries()) {
    for (let step = 0, target = origin - origins[0]; step < horizon && target < span; step++, target++) {
      const error = errors[index * horizon + step];
      if (Number.isNaN(error)) continue;
      totals[target] += error;
      counts[target]++;
    }
  }
  return tabulate(span, (target) => totals[target] / counts[target]);
}

/** The mean of the known values within `reach` steps. */
function smoothed(values: Float64Array, reach: number): Float64Array {
  let [total, count] = [0, 0];
  const move = (step: number, sign: number): void => {
    if (step < 0 || step >= values.length || Number.isNaN(values[step])) return;
    total += sign * values[step];
    count += sign;
  };
  for (let step = 0; step < reach; step++) move(step, 1);
  return tabulate(values.length, (step) => {
    move(step + reach, 1);
    move(step - reach - 1, -1);
    return count > 0 ? total / count : Number.NaN;
  });
}

/** A count sketch: each value goes to a place, with a sign, that its time chooses. Inner products survive it. */
function sketch(values: Float64Array, times: Float64Array, seed: number): Float64Array {
  const sums = new Float64Array(SIGNATURE_LENGTH);
  for (let step = 0; step < values.length; step++) {
    const bits = hash(seed, times[step]);
    sums[(bits >>> 1) % SIGNATURE_LENGTH] += (bits & 1 ? values[step] : -values[step]) || 0;
  }
  const size = Math.hypot(...sums);
  return sums.map((sum) => sum / size || 0);
}

function toBytes(signature: Float64Array): Int8Array {
  const { lowest, highest } = range(signature);
  return Int8Array.from(signature, (value) => Math.round((127 * value) / Math.max(-lowest, highest)));
}

export function fitDependence(grid: Grid, values: Float64Array, pastErrors: PastErrors): Dependence {
  const { origins, horizon } = pastErrors;
  const seed = values.slice(-SEED_VALUES).reduce(hash, values.length);
  const largest = LARGEST_ERROR * meanSize(knownValues(pastErrors.errors));
  if (!(largest > 0 && Number.isFinite(largest))) {
    return { ...RANDOM_WALK, slow: new Int8Array(SIGNATURE_LENGTH), quick: new Int8Array(SIGNATURE_LENGTH), seed };
  }
  const past = { ...pastErrors, errors: pastErrors.errors.map((error) => clamp(error, -largest, largest)) };
  const span = Math.min(values.length, origins[origins.length - 1] + horizon) - origins[0];
  const times = tabulate(span, (step) => grid.timeAt(origins[0] + step));
  const errors = byTarget(past, span);
  const level = smoothed(errors, Math.ceil(horizon / SLOW_REACHES));
  const departures = tabulate(span, (step) => errors[step] - level[step]);
  const borrowed = sketch(departures, times, 2);
  const slow = sketch(level, times, 1).map(
    (value, place) => Math.sqrt(1 - QUICK_IN_SLOW) * value + Math.sqrt(QUICK_IN_SLOW) * borrowed[place],
  );
  return { ...overTime(past, span), slow: toBytes(slow), quick: toBytes(sketch(departures, times, 0)), seed };
}
