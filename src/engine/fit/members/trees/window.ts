import { zeros } from '../../../numeric/arrays.js';
import { differences, standardDeviation } from '../../../numeric/statistics.js';
import type { FeatureColumn, Timeline } from '../../../regular-series.js';
import type { Effort } from '../../effort.js';
import { featureRepeats } from '../../history/repetition.js';
import type { History } from '../../member.js';
import { learnableSeasons } from '../../smoothing/decomposition.js';

/** The trees learn from this many of the latest steps, or from `LEAST_CYCLES` of the longest season if that is more. */
const WINDOW_STEPS = 20_000;
const LEAST_CYCLES = 4;
/** A history has about unit spread, so changes that vary less than this vary by rounding alone. */
const ROUNDING = 1e-10;
/**
 * Values are rounded to this many parts of their unit. The trees then get the same bits whatever the target's own
 * unit was, which matters because the last bit can decide between two splits that are equally good.
 */
const PARTS = 2 ** 14;

/** The part of a history that one fit sees. Its arrays run on past `end`, for forecasts from later origins. */
export interface Window {
  readonly timeline: Timeline;
  /** The timeline's step at index 0. */
  readonly from: number;
  /** Only the indexes below this may be learned from. */
  readonly end: number;
  /** The history's values are `offset + unit * values`. */
  readonly values: Float64Array;
  readonly offset: number;
  readonly unit: number;
  readonly observed: Uint8Array;
  readonly features: readonly FeatureColumn[];
  readonly localSeconds: Float64Array;
  /** The shortest and the longest of those that leave room to learn. */
  readonly seasons: readonly number[];
  /** The longest season, or 1. */
  readonly period: number;
  /** True when every change over a period is the same, so that differencing leaves nothing to learn. */
  readonly isExact: boolean;
  /** False when large errors must count in full: in a series of mostly zeros they are the whole signal. */
  readonly isRobust: boolean;
  readonly effort: Effort;
  /** The most examples that the dynamics may learn from. */
  readonly mostExamples: number;
}

function rescaled(values: Float64Array, offset: number, unit: number): Float64Array {
  const rounded = zeros(values.length);
  for (let step = 0; step < values.length; step++) {
    rounded[step] = Math.round((PARTS * (values[step] - offset)) / unit) / PARTS;
  }
  return rounded;
}

export function windowOf(history: History, end: number): Window {
  const { timeline } = history;
  const usable = learnableSeasons(history, end);
  const seasons = usable.length > 2 ? [usable[0], usable[usable.length - 1]] : usable;
  const period = seasons.at(-1) ?? 1;
  const from = Math.max(0, end - Math.max(WINDOW_STEPS, LEAST_CYCLES * period));
  const values = history.values.subarray(from);

  const deviation = standardDeviation(differences(values.subarray(0, end - from), period));
  const features = history.features.map((feature) => ({ ...feature, values: feature.values.subarray(from) }));
  const repeats = deviation < ROUNDING;
  // A pattern that a feature follows may be that feature's doing, and must then stop when the feature does.
  const isExact = repeats && !(period > 1 && featureRepeats(features, period));
  const unit = repeats ? 1 : deviation;
  const offset = repeats ? 0 : values[0];
  return {
    timeline,
    from,
    end: end - from,
    values: repeats ? values : rescaled(values, offset, unit),
    offset,
    unit,
    observed: history.observed.subarray(from),
    features,
    localSeconds: timeline.localSeconds(from, values.length),
    seasons,
    period,
    isExact,
    isRobust: !history.intermittent,
    effort: history.effort,
    mostExamples: history.effort.examples(end, end < history.values.length - (history.laterSteps ?? 0)),
  };
}
