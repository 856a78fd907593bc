import type { ByteWriter } from '../numeric/bytes.js';
import type { Timeline } from '../regular-series.js';

/** The steps to forecast: `from` to `from + steps - 1` on the timeline. */
export interface Future {
  readonly timeline: Timeline;
  readonly from: number;
  readonly steps: number;
  /** In the order of the model's features, each with `steps` values. */
  readonly features: readonly Float64Array[];
}

/** All that is needed to forecast from one origin. It is what a model stores, so its behaviour must never change. */
export interface Predictor {
  /** A new array of `future.steps` values, on the members' scale. May be called any number of times. */
  predict(future: Future): Float64Array;
  /** The share of that which depends on features, if any does. */
  effectsAt?(future: Future): Float64Array | null;
  write(writer: ByteWriter): void;
}
