import { DEFAULT_LIMITS } from '../../common/limits.js';
import { gather } from '../rows/sort-rows.js';
import type { Horizon, ModelSpec, Repair, SeriesForecast } from '../types.js';
import { boundedBand, prospectOf } from './outlook.js';

export function forecastSeries(
  spec: ModelSpec,
  bytes: Uint8Array,
  horizon: Horizon,
  level: number,
  maxGridSteps: number = DEFAULT_LIMITS.gridSteps,
  notes: Repair[] = [],
): SeriesForecast {
  const { model, outlook, times, wanted } = prospectOf(spec, bytes, horizon, maxGridSteps, notes);
  const { forecast, lower, upper } = boundedBand(spec, model, outlook, level);
  const pick = (values: Float64Array): Float64Array => (wanted.length < times.length ? gather(values, wanted) : values);
  return { times: pick(times), forecast: pick(forecast), lower: pick(lower), upper: pick(upper) };
}
