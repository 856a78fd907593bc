/**
 * Learns from a series' past errors how they hang together, over time and with other series'. The constants were chosen
 * on the panels, at cut-offs before the benchmark's, and on made-up noise and walks. The scores are flat around them.
 */
import type { Grid } from '../calendar/grid.js';
import { type Dependence, SIGNATURE_LENGTH } from '../model/dependence.js';
import { zeros } from '../numeric/arrays.js';
import { hash } from '../numeric/hash.js';
import { clamp, clamped, knownValues, meanSize, range, subtract, tabulate } from '../numeric/statistics.js';
import type { PastErrors } from './forecaster.js';

/** In mean errors. One wild day must not decide what moves with what. */
const LARGEST_ERROR = 4;
/** The power of the width by which a sum's variance ratio grows, before a series' own evidence: for short sums, and long. */
const PRIOR_POWER = 0.15;
const LONG_POWER = 0.85;
/** How far toward the second it is drawn at each doubling. */
const PULL = 0.25;
/** The number of sums of a width, end to end in the backtest, at which their own evidence counts half. */
const PRIOR_SUMS = 25;
/** The lasting part's share of the variance in the middle of the horizon. No level is known exactly. */
const LEAST_LASTING = 0.01;
const MOST_LASTING = 0.97;
const ROUNDS = 20;
/** Of that part, this much is there from the first step. */
const START_SHARE = 0.6;
const MOST_FADE = 0.9;
/** The quick movements' weight in the slow signature, whose own evidence is thin. */
const QUICK_IN_SLOW = 0.15;
/** The slow movement is the mean within a horizon over this, on either side. */
const SLOW_REACHES = 8;
const SEED_VALUES = 64;

/** The mean square of sums of `width` neighbouring errors of one forecast, over what it would be if they were unrelated. */
function varianceRatio({ origins, horizon, errors }: PastErrors, width: number, end: number): number {
  let [ofSums, ofTerms] = [0, 0];
  for (const [index, origin] of origins.entries()) {
    let [sum, squares] = [0, 0];
    for (let step = 0; step < Math.min(horizon, end - origin); step++) {
      const entering = errors[index * horizon + step] || 0;
      const leaving = step < width ? 0 : errors[index * horizon + step - width] || 0;
      sum += entering - leaving;
      squares += entering * entering - leaving * leaving;
      if (step < width - 1) continue;
      ofSums += sum * sum;
      ofTerms += squares;
    }
  }
  return ofSums / ofTerms;
}

/** The correlations of one forecast's errors: at neighbouring steps, and on average between any two. */
interface Correlations {
  readonly next: number;
  readonly any: number;
}

/**
 * A sum's variance ratio grows as a power of its width: 0 for noise, 1 for an error that never changes. The backtest
 * holds many short sums but few long ones, so the power at each doubling is drawn toward that at the one before.
 */
function correlations(past: PastErrors, horizon: number, span: number): Correlations {
  const end = past.origins[0] + span;
  let [power, ratio, seenRatio, next] = [PRIOR_POWER, 1, 1, 0];
  for (let width = 1; width < horizon; ) {
    const wider = 3 * width > horizon ? horizon : 2 * width;
    const widerRatio = varianceRatio(past, wider, end);
    const seen = Math.log(widerRatio / seenRatio) / Math.log(wider / width);
    const trust = span / (span + PRIOR_SUMS * wider);
    power += PULL * (LONG_POWER - power);
    if (Number.isFinite(seen)) power = clamp(power + trust * (seen - power), 0, 1);
    ratio *= (wider / width) ** power;
    if (width === 1) next = ratio - 1;
    [width, seenRatio] = [wider, widerRatio];
  }
  return { next, any: (ratio - 1) / (horizon - 1) };
}

type OverTime = Pick<Dependence, 'start' | 'walk' | 'fade'>;

/** A forecast that repeats the last value has a random walk's intervals, and so its paths. */
const RANDOM_WALK: OverTime = { start: 0, walk: 1000, fade: 0 };

function withLasting(lasting: number, fade: number, horizon: number): OverTime {
  const variance = lasting / (1 - lasting);
  return { start: START_SHARE * variance, walk: ((1 - START_SHARE) * variance) / (horizon / 2), fade };
}

/** What `correlations` would find. */
function implied({ start, walk, fade }: OverTime, horizon: number): Correlations {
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

/** The parts that give the two correlations. A total's variance follows from the second. */
function overTime(past: PastErrors, span: number): OverTime {
  const horizon = Math.max(4, past.horizon);
  const wanted = correlations(past, horizon, span);
  let [lasting, fade] = [Math.min(wanted.any, MOST_LASTING), 0];
  for (let round = 0; round < ROUNDS; round++) {
    const now = implied(withLasting(lasting, fade, horizon), horizon);
    lasting = clamp(lasting + wanted.any - now.any, LEAST_LASTING, MOST_LASTING);
    fade = clamp(fade + wanted.next - now.next, 0, MOST_FADE);
  }
  return withLasting(lasting, fade, horizon);
}

/** The mean error of the forecasts of each step from the first origin on; NaN where there was none. */
function byTarget({ origins, horizon, errors }: PastErrors, span: number): Float64Array {
  const totals = zeros(span);
  const counts = zeros(span);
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
  const sums = zeros(SIGNATURE_LENGTH);
  for (let step = 0; step < values.length; step++) {
    const bits = hash(seed, times[step]);
    sums[(bits >>> 1) % SIGNATURE_LENGTH] += (bits & 1 ? values[step] : -values[step]) || 0;
  }
  const size = Math.hypot(...sums);
  return tabulate(sums.length, (place) => sums[place] / size || 0);
}

function toBytes(signature: Float64Array): Int8Array {
  const { lowest, highest } = range(signature);
  const largest = Math.max(-lowest, highest);
  return new Int8Array(tabulate(signature.length, (place) => Math.round((127 * signature[place]) / largest)));
}

export function fitDependence(grid: Grid, values: Float64Array, pastErrors: PastErrors): Dependence {
  const { origins, horizon } = pastErrors;
  const seed = values.slice(-SEED_VALUES).reduce(hash, values.length);
  const largest = LARGEST_ERROR * meanSize(knownValues(pastErrors.errors));
  if (!(largest > 0 && Number.isFinite(largest))) {
    return { ...RANDOM_WALK, slow: new Int8Array(SIGNATURE_LENGTH), quick: new Int8Array(SIGNATURE_LENGTH), seed };
  }
  const past = { ...pastErrors, errors: clamped(pastErrors.errors, -largest, largest) };
  const span = Math.min(values.length, origins[origins.length - 1] + horizon) - origins[0];
  const times = tabulate(span, (step) => grid.timeAt(origins[0] + step));
  const errors = byTarget(past, span);
  const level = smoothed(errors, Math.ceil(horizon / SLOW_REACHES));
  const departures = subtract(errors, level);
  const borrowed = sketch(departures, times, 2);
  const slow = sketch(level, times, 1).map(
    (value, place) => Math.sqrt(1 - QUICK_IN_SLOW) * value + Math.sqrt(QUICK_IN_SLOW) * borrowed[place],
  );
  return { ...overTime(past, span), slow: toBytes(slow), quick: toBytes(sketch(departures, times, 0)), seed };
}
