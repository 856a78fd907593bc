import type { ByteReader, ByteWriter } from '../numeric/bytes.js';
import type { FeatureColumn, Timeline } from '../regular-series.js';
import type { FeatureImportance } from '../types.js';

/** A series made ready to learn from. */
export interface History {
  readonly timeline: Timeline;
  /**
   * Finite at every step: gaps are filled and wild spikes replaced. The values are transformed, shifted and scaled by
   * a power of two to about unit spread, so a series of whole numbers stays exact.
   */
  readonly values: Float64Array;
  /** 1 where the value was really seen, 0 where it was filled in. */
  readonly observed: Uint8Array;
  readonly features: readonly FeatureColumn[];
  /** The whole season lengths found in the data, shortest first; empty when there is none. */
  readonly seasons: readonly number[];
  /** True when many values are 0 and none is below. */
  readonly intermittent: boolean;
  /** The backtests look this many steps ahead. Forecasts may go any distance. */
  readonly horizon: number;
}

/** The steps to forecast: `from` to `from + steps - 1` on the timeline. */
export interface Future {
  readonly timeline: Timeline;
  readonly from: number;
  readonly steps: number;
  /** In the order of `History.features`, each with `steps` values. */
  readonly features: readonly Float64Array[];
}

/** All that is needed to forecast from one origin. It is what a model stores, so its behaviour must never change. */
export interface Predictor {
  /** A new array of `future.steps` values, on the scale of `History.values`. May be called any number of times. */
  predict(future: Future): Float64Array;
  write(writer: ByteWriter): void;
}

/** A member's learned parameters. */
export interface Model {
  /** Forecasts step `origin` onwards from the values before it. Origins never decrease, and start at the fit's `end`. */
  startAt(origin: number): Predictor;
  /** In rank order. Only the trees have it. */
  importance?(): FeatureImportance[];
}

/** One way to forecast. To add one, write a file in members/ and list it in members/index.ts. */
export interface Member {
  /** As SHOW_SERIES shows it. */
  readonly name: string;
  /** False for a member that ignores features: their effect is taken out of its history and added to its forecast. */
  readonly usesFeatures: boolean;
  /** Its share of the weight before any backtest, relative to 1 for an ordinary member; 0 leaves it out. */
  prior(history: History): number;
  /**
   * Learns from the steps before `end` (at least 6). The final fit has `end === history.values.length`; an earlier
   * `end` is a backtest.
   */
  fit(history: History, end: number): Model;
  /** Reads what its predictor wrote. The bytes are untrusted. */
  read(reader: ByteReader, featureCount: number): Predictor;
}
