/** What training saw in a series' history. */
import { decodeFindings } from '../model/findings.js';
import { decodeSeriesModel } from '../model/series-model.js';
import type { ModelSpec, Repair } from '../types.js';

export type BacktestRows = Record<
  'fold' | 'times' | 'actual' | 'forecast' | 'lower' | 'upper' | 'baseline',
  Float64Array
>;
export type AnomalyRows = Record<'times' | 'lastTimes' | 'size', Float64Array> & { readonly kind: string[] };

const WHY = 'SHOW_EVALUATION_METRICS() says why';
const NO_BACKTEST: Repair = {
  severity: 'NOTICE',
  count: 1,
  what: `backtests are missing: ${WHY}`,
  whatOfOne: `backtest is missing: ${WHY}`,
};

/** The steps that evaluation scored. */
export function backtestOf(spec: ModelSpec, bytes: Uint8Array, notes: Repair[]): BacktestRows {
  const model = decodeSeriesModel(spec, bytes);
  const { backtest } = decodeFindings(model, 'backtest');
  if (backtest.length === 0) notes.push(NO_BACKTEST);
  const rows = backtest.flatMap((fold) =>
    [...fold.actual.keys()].filter((step) => !Number.isNaN(fold.actual[step])).map((step) => ({ fold, step })),
  );
  return {
    fold: Float64Array.from(rows, ({ fold }) => fold.fold),
    times: Float64Array.from(rows, ({ fold, step }) => model.grid.timeAt(fold.firstStep + step)),
    actual: Float64Array.from(rows, ({ fold, step }) => fold.actual[step]),
    forecast: Float64Array.from(rows, ({ fold, step }) => fold.forecast[step]),
    lower: Float64Array.from(rows, ({ fold, step }) => fold.lower[step]),
    upper: Float64Array.from(rows, ({ fold, step }) => fold.upper[step]),
    baseline: Float64Array.from(rows, ({ fold, step }) => fold.baseline[step % fold.baseline.length]),
  };
}

export function anomaliesOf(spec: ModelSpec, bytes: Uint8Array): AnomalyRows {
  const model = decodeSeriesModel(spec, bytes);
  const anomalies = decodeFindings(model, 'anomalies').anomalies.toSorted((one, other) => one.first - other.first);
  return {
    kind: anomalies.map(({ kind }) => kind),
    times: Float64Array.from(anomalies, ({ first }) => model.grid.timeAt(first)),
    lastTimes: Float64Array.from(anomalies, ({ last }) => model.grid.timeAt(last)),
    size: Float64Array.from(anomalies, ({ size }) => size),
  };
}
