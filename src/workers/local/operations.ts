/** All that a worker can work out from stored series. Other files take their types from this table. */
import { limitExceeded } from '../../common/limits.js';
import type { Per } from '../../engine/calendar/periods.js';
import { type AdHocQuestion, forecastAdHoc } from '../../engine/predict/ad-hoc.js';
import { detectAnomalies } from '../../engine/predict/detect.js';
import { explainSeries } from '../../engine/predict/explain.js';
import { forecastSeries } from '../../engine/predict/forecast.js';
import { anomaliesOf, backtestOf } from '../../engine/predict/history.js';
import { type Prospect, prospectOf } from '../../engine/predict/outlook.js';
import { simulateSeries } from '../../engine/predict/paths.js';
import { scoreSeries } from '../../engine/predict/score.js';
import { summarizeSeries } from '../../engine/predict/summary.js';
import { inRange, totalRows } from '../../engine/predict/sums.js';
import { sumSeries } from '../../engine/predict/totals.js';
import type { Horizon, Metric, SeriesForecast } from '../../engine/types.js';
import type { ModelJob, Remarks } from '../jobs.js';
import { type Asked, type Checkpoint, rowsPerSeries } from './each-series.js';
import { type AskGroups, sumGroups } from './group-sums.js';

/** Null where the job's rows are the horizon. */
export interface AskAhead {
  readonly horizon: Exclude<Horizon, { future: unknown }> | null;
}

interface AskLevel {
  readonly level: number;
}

interface AskTotals extends AskAhead, AskLevel {
  readonly per: Per;
}

function horizonOf({ rows }: Asked, { horizon }: AskAhead): Horizon {
  return horizon ?? { future: rows };
}

function forecast(series: Asked, horizon: Horizon, { level }: AskLevel): SeriesForecast {
  return forecastSeries(series.spec, series.model, horizon, level, series.maxGridSteps, series.notes);
}

function prospect(series: Asked, ask: AskAhead): Prospect {
  return prospectOf(series.spec, series.model, horizonOf(series, ask), series.maxGridSteps, series.notes);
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
  forecast: rowsPerSeries((series, ask: AskAhead & AskLevel) => forecast(series, horizonOf(series, ask), ask)),
  adHoc: rowsPerSeries((series, ask: AdHocQuestion & AskLevel) =>
    forecastAdHoc({ ...series, forecast: (horizon) => forecast(series, horizon, ask) }, ask),
  ),
  totals: rowsPerSeries((series, ask: AskTotals) =>
    inRange(totalRows(sumSeries(prospect(series, ask), { ...ask, isShared: false }).totals, ask.level)),
  ),
  groupTotals: (job: ModelJob<AskTotals & AskGroups>, checkpoint: Checkpoint) =>
    sumGroups(job, checkpoint, (series) => sumSeries(prospect(series, job.ask), { ...job.ask, isShared: true })),
  simulate: rowsPerSeries((series, ask: AskAhead & { readonly paths: number }) =>
    simulateSeries(prospect(series, ask), ask.paths),
  ),
  explain: rowsPerSeries((series, ask: AskAhead & { readonly mostRows: number }) =>
    explainSeries(prospect(series, ask), (rows) => {
      if (rows > ask.mostRows) throw limitExceeded('resultRows', ask.mostRows, `the result would have ${rows} rows`);
    }),
  ),
  detect: rowsPerSeries(({ spec, model, rows, maxGridSteps, notes }, { level }: AskLevel) =>
    detectAnomalies(spec, model, rows, level, maxGridSteps, notes),
  ),
  backtest: rowsPerSeries(({ spec, model, notes }, _: null) => backtestOf(spec, model, notes)),
  anomalies: rowsPerSeries(({ spec, model }, _: null) => anomaliesOf(spec, model)),
  score: rowsPerSeries(({ spec, model, rows, maxGridSteps, notes }, { level }: AskLevel) =>
    metricRows(scoreSeries(spec, model, rows, level, maxGridSteps, notes)),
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
