/**
 * What goes into and comes out of the engine. Everything here is plain data, so it can be sent to a worker.
 *
 * A time is a float64 count of microseconds since 1970-01-01 00:00: in UTC for `timestamptz`, on the wall clock for
 * `timestamp` and `date`. A categorical value is a 53-bit hash of its text, so that its code does not depend on row
 * order and a future row needs no dictionary. NULL is NaN everywhere.
 */

export type { Aggregation, EvaluationSpec, FeatureSpec, Frequency, ModelSpec, TimestampKind } from './spec.js';

/** One series' input rows, in any order. Times are finite, and values are finite or NaN. */
export interface SeriesRows {
  readonly times: Float64Array;
  /** Empty for future rows, which have no target. */
  readonly target: Float64Array;
  /** In the order of `ModelSpec.features`. */
  readonly features: readonly Float64Array[];
  /** In training: the series' holidays, as calendar/holidays/book.ts encodes them. */
  readonly calendar?: string;
  /** In training among siblings: as `wordsOfKey`. */
  readonly keyWords?: readonly number[];
}

/** Something mended in a series' input. The statement sums them by `what`, for one notice each. */
export interface Repair {
  readonly severity: 'NOTICE' | 'WARNING';
  /** A fixed phrase that a count can follow: "missing steps were filled in". */
  readonly what: string;
  /** The same after a count of 1: "missing step was filled in". */
  readonly whatOfOne: string;
  readonly count: number;
}

/** Something unusual that training found in a history, from its step `first` to its step `last`. */
export interface Anomaly {
  readonly kind: 'spike' | 'shock' | 'shift';
  readonly first: number;
  readonly last: number;
  /** What it added to a step, in the target's unit. */
  readonly size: number;
}

export interface TrainedSeries {
  readonly model: Uint8Array;
  readonly repairs: readonly Repair[];
}

/** The next `periods` steps, those up to and including a time, or one step per future row (per step, where rows are combined). */
export type Horizon = { readonly periods: number } | { readonly until: number } | { readonly future: SeriesRows };

export interface SeriesForecast {
  readonly times: Float64Array;
  readonly forecast: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface FeatureImportance {
  readonly name: string;
  readonly score: number;
  readonly type: 'user_provided' | 'derived_from_timestamp' | 'derived_from_endogenous';
}

/** One row of SHOW_EVALUATION_METRICS. */
export interface Metric {
  readonly name: string;
  readonly value: number | null;
  readonly deviation: number | null;
  /** Why the value is missing, or what it leaves out. */
  readonly note: string | null;
}

export interface SeriesSummary {
  /** As the `frequency` config key would spell it, then any opening times: "1 day", "1 day (Mon-Sat)". */
  readonly frequency: string;
  readonly firstTime: number;
  readonly lastTime: number;
  readonly rowCount: number;
  readonly filledCount: number;
  /** In steps. */
  readonly seasons: readonly number[];
  /** Each ensemble member's weight. */
  readonly members: Readonly<Record<string, number>>;
  /** In rank order. */
  readonly importance: readonly FeatureImportance[];
  readonly metrics: readonly Metric[];
}
