import { copyOf } from '../numeric/arrays.js';
import type { Holiday, Timeline } from '../regular-series.js';
import type { FeatureImportance } from '../types.js';

/** The steps that follow a history, and what is known of them. */
export interface Ahead {
  readonly steps: number;
  /** One array of `steps` values per feature. */
  readonly features: readonly Float64Array[];
  /** The history's own: its step 0 is the first that was trained on. */
  readonly timeline: Timeline;
  /** The list that the series was trained with. */
  readonly holidays: readonly Holiday[];
}

export interface Bounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface Band extends Bounds {
  readonly forecast: Float64Array;
}

export type PartType = 'trend' | 'season' | 'holiday' | 'feature' | 'other';

/** What one cause adds to each step, in the target's unit. */
export interface Part {
  readonly name: string;
  readonly type: PartType;
  readonly values: Float64Array;
}

/** A forecast's distribution at each step. */
export interface Outlook {
  readonly forecast: Float64Array;
  /**
   * New arrays of the quantiles at `(1 - level) / 2` and `(1 + level) / 2`, for a level from 0 to below 1. They are
   * nested. The forecast is an expected value, so on skewed data it may lie outside narrow ones.
   */
  quantiles(level: number): Bounds;
  /** They add up to the forecast. Null for algorithm 1, which stored none. */
  parts(featureNames: readonly string[]): Part[] | null;
  readonly running?: Running;
}

/** How a running total comes about, so that its paths can be made in the same way. */
export interface Running {
  /** What each step adds. */
  readonly increments: Outlook;
  /** The total before the first step. */
  readonly carried: number;
  /** 1 at each step before which the total goes back to 0. */
  readonly starts: Uint8Array;
  readonly neverFalls: boolean;
}

/** A trained series, of any algorithm version. */
export interface Forecaster {
  /** In steps. */
  readonly seasons: readonly number[];
  readonly members: Readonly<Record<string, number>>;
  readonly importance: readonly FeatureImportance[];
  outlook(ahead: Ahead): Outlook;
}

/** A copy of the forecast, with an interval that holds it. */
export function bandOf(outlook: Outlook, level: number): Band {
  const forecast = copyOf(outlook.forecast);
  if (level === 0) return { forecast, lower: copyOf(forecast), upper: copyOf(forecast) };
  const { lower, upper } = outlook.quantiles(level);
  for (let step = 0; step < forecast.length; step++) {
    if (lower[step] > forecast[step]) lower[step] = forecast[step];
    if (upper[step] < forecast[step]) upper[step] = forecast[step];
  }
  return { forecast, lower, upper };
}
