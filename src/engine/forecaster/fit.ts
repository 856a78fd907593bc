import type { RegularSeries } from '../regular-series.js';
import type { ModelSpec } from '../types.js';
import { Forecaster } from './forecaster.js';
import { seasonalNaive } from './members/seasonal-naive.js';

export interface FitOptions {
  /** False skips work that only `importance` needs, as an evaluation fold may. The forecasts are the same. */
  readonly importance?: boolean;
}

/** Learns from `series` and nothing else, so an evaluation fold is a fit on a slice of it. */
export function fitForecaster(
  series: RegularSeries,
  _method: ModelSpec['method'],
  _options: FitOptions = {},
): Forecaster {
  const values = series.values.slice();
  const observed = Uint8Array.from(values, (value) => (Number.isNaN(value) ? 0 : 1));
  let change = 0;
  for (let step = 1; step < values.length; step++) {
    if (!observed[step]) values[step] = values[step - 1];
    change += Math.abs(values[step] - values[step - 1]) / values.length;
  }
  const seasons = series.timeline.seasons.filter((season) => 2 * season <= values.length);
  const model = seasonalNaive.fit({ ...series, values, observed, seasons }, values.length);
  return new Forecaster(values.length, seasonalNaive, model.startAt(values.length), change, seasons, []);
}
