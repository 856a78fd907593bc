import { DEFAULT_LIMITS } from '../../common/limits.js';
import { decodeSeriesModel } from '../model/series-model.js';
import { buildFuture } from '../rows/future.js';
import { gather } from '../rows/sort-rows.js';
import type { Horizon, ModelSpec, SeriesForecast } from '../types.js';
import { boundedBand, outlookOf } from './outlook.js';

/** `maxGridSteps` limits how far ahead a future row may lie. The caller limits `periods`, as it does result rows. */
export function forecastSeries(
  spec: ModelSpec,
  bytes: Uint8Array,
  horizon: Horizon,
  level: number,
  maxGridSteps: number = DEFAULT_LIMITS.gridSteps,
): SeriesForecast {
  const model = decodeSeriesModel(spec, bytes);
  const future = buildFuture(spec, model, horizon, maxGridSteps);
  const times = new Float64Array(future.length);
  if (future.length === 0) return { times, forecast: times.slice(), lower: times.slice(), upper: times.slice() };

  for (let step = 0; step < times.length; step++) times[step] = model.grid.timeAt(model.length + step);
  const { forecast, lower, upper } = boundedBand(spec, model, outlookOf(model, future), level);
  const pick = (values: Float64Array): Float64Array =>
    future.wanted === null ? values : gather(values, future.wanted);
  return { times: pick(times), forecast: pick(forecast), lower: pick(lower), upper: pick(upper) };
}
