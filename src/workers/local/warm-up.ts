import { DEFAULT_LIMITS } from '../../common/limits.js';
import { forecastSeries } from '../../engine/predict/forecast.js';
import { trainSeries } from '../../engine/train.js';
import type { ModelSpec } from '../../engine/types.js';

const DAYS = 60;
const MICROSECONDS_PER_DAY = 86_400e6;

const SPEC: ModelSpec = {
  method: 'best',
  timestampKind: 'timestamp',
  timeZone: 'UTC',
  features: [],
  frequency: null,
  combineRows: false,
  targetAggregation: 'MEAN',
  lowerBound: null,
  upperBound: null,
  evaluation: null,
  learnAcrossSeries: 'never',
  alignSeries: false,
  panel: null,
  holidays: null,
};

/** Trains and forecasts a short series, so that the first statement finds the engine compiled. */
export function warmUp(): null {
  const times = Float64Array.from({ length: DAYS }, (_, day) => day * MICROSECONDS_PER_DAY);
  const target = times.map((_, day) => 20 + (day % 7) + Math.sin(day * day));
  const { model } = trainSeries(SPEC, { times, target, features: [] }, DEFAULT_LIMITS.gridSteps);
  forecastSeries(SPEC, model, { periods: 7 }, 0.95);
  return null;
}
