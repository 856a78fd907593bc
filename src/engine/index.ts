import { badInput } from '../common/errors.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { formatTime } from './calendar/time-zone.js';
import { crossValidate } from './evaluation/cross-validate.js';
import { toMetrics } from './evaluation/metrics.js';
import { combineWindows, scoreWindow } from './evaluation/score.js';
import { fitForecaster } from './fit/forecaster.js';
import { clampBand, hasZeroFloor } from './model/bounds.js';
import { type Band, bandOf } from './model/forecaster.js';
import { decodeSeriesModel, encodeSeriesModel, type SeriesModel } from './model/series-model.js';
import { buildFuture, buildLaterData, type Future } from './rows/future.js';
import { buildHistory } from './rows/history.js';
import { spikeRepair } from './rows/repairs.js';
import { gather } from './rows/sort-rows.js';
import type { Horizon, Metric, ModelSpec, SeriesForecast, SeriesRows, SeriesSummary, TrainedSeries } from './types.js';

export { ALGORITHM_VERSION } from './version.js';

/** Names the interval metrics of a model that was not evaluated. */
const DEFAULT_LEVEL = 0.95;

export function trainSeries(spec: ModelSpec, rows: SeriesRows, maxGridSteps: number): TrainedSeries {
  const history = buildHistory(spec, rows, maxGridSteps);
  const { forecaster, anomalies } = fitForecaster(history, spec.method);
  const spikeCount = anomalies.filter(({ kind }) => kind === 'spike').length;
  const model = encodeSeriesModel({
    grid: history.timeline,
    length: history.values.length + history.unfinishedSteps,
    unfinishedSteps: history.unfinishedSteps,
    isNearest: history.isNearest,
    rowCount: rows.times.length,
    filledCount: Math.min(history.filledCount + spikeCount, history.values.length),
    zeroFloor: hasZeroFloor(history.values),
    forecaster,
    evaluation: spec.evaluation === null ? null : crossValidate(spec, spec.evaluation, history),
  });
  return { model, repairs: [...history.repairs, ...spikeRepair(spikeCount)] };
}

/** The forecaster goes on from its own last step, so unfinished ones are forecast too, with unknown features, and cut. */
function predictAfterHistory({ forecaster, grid, unfinishedSteps }: SeriesModel, future: Future, level: number): Band {
  const features = future.features.map(({ values }) => {
    const padded = new Float64Array(unfinishedSteps + values.length).fill(Number.NaN, 0, unfinishedSteps);
    padded.set(values, unfinishedSteps);
    return padded;
  });
  const ahead = { steps: unfinishedSteps + future.length, features, timeline: grid, holidays: [] };
  const { forecast, lower, upper } = bandOf(forecaster.outlook(ahead), level);
  const cut = (values: Float64Array): Float64Array => values.subarray(unfinishedSteps);
  return { forecast: cut(forecast), lower: cut(lower), upper: cut(upper) };
}

function predict(spec: ModelSpec, model: SeriesModel, future: Future, level: number): Band {
  const band = predictAfterHistory(model, future, level);
  clampBand(spec, model.zeroFloor, band);
  for (let step = 0; step < future.length; step++) {
    if (Number.isFinite(band.forecast[step]) && Number.isFinite(band.lower[step]) && Number.isFinite(band.upper[step]))
      continue;
    throw badInput(
      `the forecast for ${formatTime(spec, model.grid.timeAt(model.length + step))} is out of range for float8`,
      'Ask for fewer periods, scale the target down, or train the model again.',
    );
  }
  return band;
}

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
  const { forecast, lower, upper } = predict(spec, model, future, level);
  const pick = (values: Float64Array): Float64Array =>
    future.wanted === null ? values : gather(values, future.wanted);
  return { times: pick(times), forecast: pick(forecast), lower: pick(lower), upper: pick(upper) };
}

export function summarizeSeries(spec: ModelSpec, bytes: Uint8Array): SeriesSummary {
  const { grid, length, rowCount, filledCount, evaluation, forecaster } = decodeSeriesModel(spec, bytes);
  return {
    frequency: grid.describe(),
    firstTime: grid.timeAt(0),
    lastTime: grid.timeAt(length - 1),
    rowCount,
    filledCount,
    seasons: forecaster.seasons,
    members: forecaster.members,
    importance: forecaster.importance,
    metrics: toMetrics(
      evaluation ?? "The model was trained with 'evaluate' set to false.",
      spec.evaluation?.level ?? DEFAULT_LEVEL,
    ),
  };
}

/** The model's score on rows that come after its history. */
export function scoreSeries(
  spec: ModelSpec,
  bytes: Uint8Array,
  rows: SeriesRows,
  level: number,
  maxGridSteps: number,
): Metric[] {
  const model = decodeSeriesModel(spec, bytes);
  const later = buildLaterData(spec, model, rows, maxGridSteps);
  const score = later === null ? null : scoreWindow(later.actual, predict(spec, model, later, level), level);
  return toMetrics(score === null ? 'There is no row with a known target to score.' : combineWindows([score]), level);
}
