/** All that a worker can work out from stored series. Other files take their types from this table. */
import { forecastSeries } from '../../engine/predict/forecast.js';
import { scoreSeries } from '../../engine/predict/score.js';
import { summarizeSeries } from '../../engine/predict/summary.js';
import type { Horizon, Metric } from '../../engine/types.js';
import type { ModelJob, Remarks } from '../jobs.js';
import { type Asked, type Checkpoint, rowsPerSeries } from './each-series.js';

/** Null where the job's rows are the horizon. */
export interface AskAhead {
  readonly horizon: Exclude<Horizon, { future: unknown }> | null;
}

interface AskLevel {
  readonly level: number;
}

function horizonOf({ rows }: Asked, { horizon }: AskAhead): Horizon {
  return horizon ?? { future: rows };
}

function numbers<Row>(rows: readonly Row[], read: (row: Row, index: number) => number | null): Float64Array {
  return Float64Array.from(rows, (row, index) => read(row, index) ?? Number.NaN);
}

function metricRows(metrics: readonly Metric[]) {
  return {
    name: metrics.map(({ name }) => name),
    value: numbers(metrics, ({ value }) => value),
    deviation: numbers(metrics, ({ deviation }) => deviation),
    logs: metrics.map(({ note }) => note && JSON.stringify({ Notes: [note] })),
  };
}

export const OPERATIONS = {
  forecast: rowsPerSeries((series, ask: AskAhead & AskLevel) =>
    forecastSeries(series.spec, series.model, horizonOf(series, ask), ask.level, series.maxGridSteps),
  ),
  score: rowsPerSeries(({ spec, model, rows, maxGridSteps }, { level }: AskLevel) =>
    metricRows(scoreSeries(spec, model, rows, level, maxGridSteps)),
  ),
  metrics: rowsPerSeries(({ spec, model }, _: null) => metricRows(summarizeSeries(spec, model).metrics)),
  importance: rowsPerSeries(({ spec, model }, _: null) => {
    const { importance } = summarizeSeries(spec, model);
    return {
      rank: numbers(importance, (_, index) => index + 1),
      name: importance.map(({ name }) => name),
      score: numbers(importance, ({ score }) => score),
      type: importance.map(({ type }) => type),
    };
  }),
  summary: rowsPerSeries(({ spec, model }, _: null) => {
    const summary = summarizeSeries(spec, model);
    return {
      frequency: [summary.frequency],
      firstTime: Float64Array.of(summary.firstTime),
      lastTime: Float64Array.of(summary.lastTime),
      rowCount: Float64Array.of(summary.rowCount),
      filledCount: Float64Array.of(summary.filledCount),
      seasons: [`{${summary.seasons}}`],
      members: [JSON.stringify(summary.members)],
    };
  }),
} satisfies Record<string, (job: ModelJob<never>, checkpoint: Checkpoint) => Remarks>;

export type OperationName = keyof typeof OPERATIONS;
export type Ask<Name extends OperationName> = Parameters<(typeof OPERATIONS)[Name]>[0]['ask'];
export type Answer<Name extends OperationName> = ReturnType<(typeof OPERATIONS)[Name]>;
