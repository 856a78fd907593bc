import type { MemberName } from '../model/members.js';
import type { Predictor } from '../model/predictor.js';
import type { FeatureColumn, Timeline } from '../regular-series.js';
import type { FeatureImportance } from '../types.js';
import type { Effort } from './effort.js';
import type { Noise } from './structural/noise.js';

/** What the structural fit found of a history's trend and short seasons, which it leaves in for the members. */
export interface Backbone {
  readonly noise: Noise;
  readonly slope: number;
  /** The slope, in its standard errors. */
  readonly slopeScore: number;
  /** Each from step 0. */
  readonly cycles: readonly Float64Array[];
}

/** A linear forecaster of the logarithm of any series in a model. */
export interface PooledRegression {
  readonly period: number;
  /** A row for each step ahead, with a column for each of `PooledInputs`. */
  readonly coefficients: Float32Array;
}

/** The siblings' regression, and the ways between a history and the amounts that it works on. */
export interface Pool {
  readonly regression: PooledRegression;
  /** The whole history's, without any later steps. */
  readonly values: Float64Array;
  /** Whether the series has a season, its own or borrowed. */
  readonly isSeasonal: boolean;
  amountsOf(values: Float64Array): Float64Array;
  /** For a forecast from `origin`. */
  toMembers(amounts: Float64Array, origin: number): Float64Array;
}

/** A series less its structure, made ready to learn from. */
export interface History {
  readonly timeline: Timeline;
  /**
   * Finite at every step: gaps, closed steps and what happened once are filled in. The values are transformed, shifted and scaled by
   * a power of two to about unit spread, so a series of whole numbers stays exact.
   */
  readonly values: Float64Array;
  /** 1 where the value was really seen, 0 where it was filled in. */
  readonly observed: Uint8Array;
  readonly features: readonly FeatureColumn[];
  /** The places of those that the structure found to move the series. */
  readonly movers?: readonly number[];
  /** The whole season lengths found in the data, shortest first; empty when there is none. */
  readonly seasons: readonly number[];
  /** True when many values are 0 and none is below. */
  readonly intermittent: boolean;
  /** For such a series, the number of steps that are not 0. */
  readonly sales?: number;
  /** The last so many steps come after the history, and are only there to be carried on through. */
  readonly laterSteps?: number;
  /** The backtests look this many steps ahead. Forecasts may go any distance. */
  readonly horizon: number;
  readonly backbone: Backbone | null;
  /** True when the values repeat exactly. */
  readonly isExact?: boolean;
  /**
   * Below a day, the linear effects of the user's features. The trees get these back and learn their own: there the weather acts
   * through the hour and the weekday, which they model better from the start than as a correction.
   */
  readonly forTrees?: Float64Array;
  /** Set for a young series, which cannot tell its own noise from a trend. */
  readonly siblingNoise?: Noise;
  readonly pool?: Pool;
  readonly effort: Effort;
}

/** A member's learned parameters. */
export interface Model {
  /**
   * Forecasts step `origin` onwards from the values before it. Origins never decrease, and start at the fit's `end`.
   * Given `steps`, the predictor need be good for no more than those.
   */
  startAt(origin: number, steps?: number): Predictor;
  /** In rank order. Only the trees have it. */
  importance?(): FeatureImportance[];
}

/** One way to forecast. To add one, write a file in members/ and list it in members/index.ts. */
export interface Member {
  /** As SHOW_SERIES shows it. */
  readonly name: MemberName;
  /** True if its slope is only a frame, which the rest of its forecast corrects. */
  readonly correctsItsSlope?: boolean;
  /** For one whose backtest flatters it: the most weight that it may have. */
  readonly mostWeight?: number;
  /** Its share of the weight before any backtest, relative to 1 for an ordinary member; 0 leaves it out. */
  prior(history: History): number;
  /**
   * Learns from the steps before `end` (at least 6). The final fit has `end === history.values.length`; an earlier
   * `end` is a backtest.
   */
  fit(history: History, end: number): Model;
}
