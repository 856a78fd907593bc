import { copyOf, zeros } from '../../numeric/arrays.js';
import { autocorrelation } from '../../numeric/autocorrelation.js';
import { centredAverage } from '../../numeric/moving-average.js';
import {
  clamped,
  differences,
  lagOneCorrelation,
  mean,
  meanDeviation,
  range,
  subtract,
} from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';
import { LONGEST_EARLY_SEASON } from '../smoothing/decomposition.js';
import { interpolate } from './gaps.js';
import { featureRepeats } from './repetition.js';
import { isIntermittent } from './zeros.js';

/** Normal scores. A season that the frequency suggests needs little proof; one picked from all lags needs much. */
const SUGGESTED_SCORE = 0.7;
/** Rare sales are far from normal, which flatters the score. */
const INTERMITTENT_SCORE = 4;
const DISCOVERED_SCORE = 5;
/** A discovered season must also explain this share of the variance about the trend. */
const DISCOVERED_SHARE = 0.3;
/** This share is proof by itself. A wave whose length is no whole number leaves a smooth rest, and so a low score. */
const PLAIN_SHARE = 0.8;
const SEARCHED_STEPS = 6000;
const FEWEST_CYCLES = 1.7;

const FEWEST_REPEATED_STEPS = 5;
const MOST_SEASONS = 3;

interface Trial {
  readonly period: number;
  /** How many deviations the pattern stands above what noise would give. */
  readonly score: number;
  readonly share: number;
  /** The values less the pattern. */
  readonly rest: Float64Array;
}

/** Paulson's normal approximation to the F distribution. */
function normalScore(ratio: number, freedom: number, residualFreedom: number): number {
  const own = 2 / (9 * freedom);
  const residual = 2 / (9 * residualFreedom);
  const root = Math.cbrt(Math.min(ratio, 1e12));
  return ((1 - residual) * root - (1 - own)) / Math.sqrt(own + residual * root * root);
}

/** An analysis of variance by phase. `explained` is how many of its degrees of freedom shorter seasons have used. */
function tryPeriod(values: Float64Array, seen: Float64Array, period: number, explained = 1): Trial {
  const trend = centredAverage(values, period);
  const pattern = zeros(period);
  const counts = zeros(period);
  for (let step = 0, phase = 0; step < values.length; step++, phase = phase + 1 < period ? phase + 1 : 0) {
    if (!Number.isNaN(seen[step])) pattern[phase] += (values[step] - trend[step] - pattern[phase]) / ++counts[phase];
  }
  const centre = mean(pattern);
  const rest = zeros(values.length);
  for (let step = 0, phase = 0; step < values.length; step++, phase = phase + 1 < period ? phase + 1 : 0) {
    rest[step] = Number.isNaN(seen[step]) ? trend[step] : values[step] - pattern[phase] + centre;
  }
  const noise = subtract(rest, trend);
  let between = 0;
  let residualFreedom = 0;
  for (let phase = 0; phase < period; phase++) {
    between += counts[phase] * (pattern[phase] - centre) ** 2;
    residualFreedom += Math.max(0, counts[phase] - 1);
  }
  let within = 0;
  for (let step = 0; step < noise.length; step++) within += noise[step] * noise[step];
  if (between === 0 || residualFreedom === 0) return { period, score: 0, share: 0, rest };
  // Neighbours that move together count as fewer independent values.
  const correlation = Math.max(0, lagOneCorrelation(noise)) ** 2;
  const independence = (1 - correlation) / (1 + correlation);
  const freedom = Math.max(1, period - explained);
  // The trend has taken up one value's worth of the noise in each period.
  const ratio = between / freedom / (within / residualFreedom / (1 - 1 / period));
  const score = normalScore(ratio, Math.max(1, freedom * independence), Math.max(2, residualFreedom * independence));
  return { period, score, share: (between * (1 - 1 / ratio)) / (between + within), rest };
}

/** The lag of the highest peak of the autocorrelation that follows a dip. */
function highestPeak(values: Float64Array, mostLag: number): number | null {
  const correlations = autocorrelation(values, mostLag + 1, mean(values));
  let best: number | null = null;
  let dip = 1;
  for (let lag = 2; lag <= mostLag; lag++) {
    dip = Math.min(dip, correlations[lag - 1]);
    const isPeak = correlations[lag] > correlations[lag - 1] && correlations[lag] >= correlations[lag + 1];
    if (isPeak && dip < correlations[lag] - 0.3 && correlations[lag] > (best ? correlations[best] : 0.25)) best = lag;
  }
  return best;
}

/** The shortest divisor of a season that leaves nothing for the season itself to explain. */
function fundamental(values: Float64Array, seen: Float64Array, trial: Trial): Trial {
  for (let period = 2; 2 * period <= trial.period; period++) {
    if (trial.period % period !== 0) continue;
    const shorter = tryPeriod(values, seen, period);
    if (shorter.score > DISCOVERED_SCORE && tryPeriod(shorter.rest, seen, trial.period, period).score < 2.5)
      return shorter;
  }
  return trial;
}

/** The period, up to `longest`, of a strong pattern. Candidates that are `isKnown` are not tried. */
function discover(
  values: Float64Array,
  seen: Float64Array,
  longest: number,
  isKnown: (period: number) => boolean,
): number | null {
  const mostLag = Math.floor(Math.min(longest, values.length / 3));
  if (mostLag < 2) return null;
  const detrended = subtract(values, centredAverage(values, mostLag));
  // Differencing shows sharp patterns under a wandering level; detrending shows smooth ones under noise.
  const peaks = [highestPeak(differences(values), mostLag), highestPeak(detrended, mostLag)].filter(
    (peak) => peak !== null,
  );
  if (peaks.every(isKnown)) return null;
  // A smooth pattern's peak is broad, so its neighbours are tried too.
  const periods = new Set(peaks.flatMap((peak) => (peak < 12 ? [peak] : [peak - 1, peak, peak + 1])));
  const [best] = [...periods]
    .map((period) => tryPeriod(values, seen, period))
    .filter(
      ({ period, score, share }) =>
        (score > DISCOVERED_SCORE && share > DISCOVERED_SHARE) || (share > PLAIN_SHARE && values.length >= 4 * period),
    )
    .sort((one, other) => other.share - one.share);
  const period = best ? fundamental(values, seen, best).period : null;
  return period === null || isKnown(period) ? null : period;
}

/** Caps the highest and the lowest value at the next one, so that a lone spike hides no season. */
function withoutExtremes(values: Float64Array): Float64Array {
  const { lowest, highest } = range(values);
  const inner = copyOf(values);
  inner[values.indexOf(lowest)] = Number.NaN;
  inner[values.indexOf(highest)] = Number.NaN;
  const limits = range(inner);
  return clamped(values, limits.lowest, limits.highest);
}

/** Whether the steps of an unfinished second cycle differ from the first's by far less than the series swings. */
function repeatsEarly(values: Float64Array, period: number): boolean {
  const changes = differences(values, period).filter(Number.isFinite);
  if (changes.length < FEWEST_REPEATED_STEPS) return false;
  const slope = mean(changes) / period;
  const repeated = values
    .subarray(period)
    .map((value, step) => value - slope * step)
    .filter(Number.isFinite);
  return meanDeviation(changes) < Math.min(0.4, 0.045 * changes.length) * meanDeviation(repeated);
}

const isNear = (period: number, other: number): boolean => Math.abs(period - other) < 0.05 * other;

/** The whole season lengths that the values show, shortest first. */
export function detectSeasons({ values: seen, timeline, features }: RegularSeries): number[] {
  const seasons: number[] = [];
  let rest = interpolate(withoutExtremes(seen));
  const keep = (trial: Trial): void => {
    seasons.push(trial.period);
    rest = trial.rest;
  };
  // With daily and weekly steps, the effects of the date cover the year and its halves.
  const longest = timeline.stepsPerYear > 50 ? 0.45 * timeline.stepsPerYear : seen.length;
  const search = (isKnown: (period: number) => boolean): boolean => {
    const found = discover(rest.subarray(-SEARCHED_STEPS), seen.subarray(-SEARCHED_STEPS), longest, isKnown);
    if (found === null || featureRepeats(features, found)) return false;
    keep(tryPeriod(rest, seen, found));
    return true;
  };

  // An unusual season goes first, or a suggested one that is nearly a multiple of it would take its pattern.
  const hasUnusual = search((found) =>
    timeline.seasons.some(
      (period) => isNear(found, period) || found % period === 0 || (period % found === 0 && period <= 52),
    ),
  );

  for (const period of timeline.seasons) {
    if (seen.length < FEWEST_CYCLES * period) {
      if (seasons.length === 0 && period <= LONGEST_EARLY_SEASON && repeatsEarly(seen, period)) seasons.push(period);
      continue;
    }
    // Given many cycles, a season worth having scores high.
    const leastScore = isIntermittent(seen) ? INTERMITTENT_SCORE : SUGGESTED_SCORE + Math.log(seen.length / period) / 2;
    const trial = tryPeriod(
      rest,
      seen,
      period,
      seasons.findLast((shorter) => period % shorter === 0),
    );
    if (trial.score > (hasUnusual ? DISCOVERED_SCORE : leastScore)) keep(trial);
  }
  if (!hasUnusual) {
    search((found) =>
      seasons.some((period) => period % found === 0 || isNear(found, period) || seen.length < 5 * found),
    );
  }
  return seasons.sort((one, other) => one - other).slice(-MOST_SEASONS);
}
