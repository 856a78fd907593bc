import { toMetrics } from '../evaluation/metrics.js';
import { decodeSeriesModel } from '../model/series-model.js';
import type { ModelSpec, SeriesSummary } from '../types.js';

/** Names the interval metrics of a model that was not evaluated. */
const DEFAULT_LEVEL = 0.95;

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
