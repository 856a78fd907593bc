import { toMetrics } from '../evaluation/metrics.js';
import { combineWindows, scoreWindow } from '../evaluation/score.js';
import { decodeSeriesModel } from '../model/series-model.js';
import { buildLaterData } from '../rows/future.js';
import type { Metric, ModelSpec, Repair, SeriesRows } from '../types.js';
import { boundedBand, outlookOf } from './outlook.js';

/** The model's score on rows that come after its history. */
export function scoreSeries(
  spec: ModelSpec,
  bytes: Uint8Array,
  rows: SeriesRows,
  level: number,
  maxGridSteps: number,
  notes: Repair[] = [],
): Metric[] {
  const model = decodeSeriesModel(spec, bytes);
  const later = buildLaterData(spec, model, rows, maxGridSteps);
  const score =
    later && scoreWindow(later.actual, boundedBand(spec, model, outlookOf(spec, model, later, notes), level), level);
  return toMetrics(score === null ? 'There is no row with a known target to score.' : combineWindows([score]), level);
}
