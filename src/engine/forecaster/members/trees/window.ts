import type { FeatureColumn, Timeline } from '../../../regular-series.js';
import type { History } from '../../member.js';

/** The trees learn from this many of the latest steps, or from `LEAST_CYCLES` of the longest season if that is more. */
const WINDOW_STEPS = 20_000;
const LEAST_CYCLES = 4;
const YEAR_UP_TO = 0;

/** The part of a history that one fit sees. Its arrays run on past `end`, for forecasts from later origins. */
export interface Window {
  readonly timeline: Timeline;
  /** The timeline's step at index 0. */
  readonly from: number;
  /** Only the indexes below this may be learned from. */
  readonly end: number;
  readonly values: Float64Array;
  readonly observed: Uint8Array;
  readonly features: readonly FeatureColumn[];
  readonly localSeconds: Float64Array;
  /** Those that fit in the window with room to learn from, shortest first. */
  readonly seasons: readonly number[];
}

export function windowOf(history: History, end: number): Window {
  const { timeline } = history;
  const year = Math.round(timeline.stepsPerYear / 52.18) * 52;
  const all = year > 0 && year <= YEAR_UP_TO && end > 2.5 * year ? [...history.seasons, year] : history.seasons;
  const usable = all.filter((season) => 1.5 * season <= end && season + 2 <= end);
  const seasons = usable.length > 2 ? [usable[0], usable[usable.length - 1]] : usable;
  const from = Math.max(0, end - Math.max(WINDOW_STEPS, LEAST_CYCLES * (seasons.at(-1) ?? 1)));
  return {
    timeline,
    from,
    end: end - from,
    values: history.values.subarray(from),
    observed: history.observed.subarray(from),
    features: history.features.map((feature) => ({ ...feature, values: feature.values.subarray(from) })),
    localSeconds: timeline.localSeconds(from, history.values.length - from),
    seasons,
  };
}

/** Multiples of this spread evenly over [0, 1) and never fall in with a season. */
const GOLDEN_RATIO = 0.6180339887498949;

export function evenlySpread(index: number): number {
  const multiple = (index + 1) * GOLDEN_RATIO;
  return multiple - Math.floor(multiple);
}
