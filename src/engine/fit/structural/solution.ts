import type { FeatureColumns } from './feature-columns.js';
import type { Dates, Frame } from './frame.js';
import type { Noise } from './noise.js';
import type { Regressor } from './regressor.js';
import type { Remainder } from './remainder.js';

/** A series' structure, as regressors with their coefficients. */
export interface Solution {
  readonly frame: Frame;
  readonly observed: Uint8Array;
  /** The values less the swept seasons, with 0 for NaN. */
  readonly target: Float64Array;
  readonly isSwept: boolean;
  readonly regressors: readonly Regressor[];
  readonly inputs: FeatureColumns['inputs'];
  readonly dates: Dates | null;
  readonly noise: Noise;
  readonly remainder: Remainder;
  /** Each row's say in the last pass. */
  readonly weights: Float64Array;
}
