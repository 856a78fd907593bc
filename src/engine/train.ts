import { crossValidate } from './evaluation/cross-validate.js';
import { fitDependence } from './fit/dependence.js';
import { fitForecaster } from './fit/forecaster.js';
import { hasZeroFloor } from './model/bounds.js';
import { encodeFindings } from './model/findings.js';
import { encodeSeriesModel } from './model/series-model.js';
import { buildHistory } from './rows/history.js';
import { spikeRepair } from './rows/repairs.js';
import type { ModelSpec, SeriesRows, TrainedSeries } from './types.js';

export function trainSeries(spec: ModelSpec, rows: SeriesRows, maxGridSteps: number): TrainedSeries {
  const history = buildHistory(spec, rows, maxGridSteps);
  const { forecaster, anomalies, pastErrors } = fitForecaster(history, spec.method);
  const spikeCount = anomalies.filter(({ kind }) => kind === 'spike').length;
  const { evaluation = null, backtest = [] } = spec.evaluation ? crossValidate(spec, spec.evaluation, history) : {};
  const dependence = fitDependence(history.timeline, history.values, pastErrors);
  const model = encodeSeriesModel({
    grid: history.timeline,
    length: history.values.length + history.unfinishedSteps,
    unfinishedSteps: history.unfinishedSteps,
    isNearest: history.isNearest,
    rowCount: rows.times.length,
    filledCount: Math.min(history.filledCount + spikeCount, history.values.length),
    zeroFloor: hasZeroFloor(history.values),
    forecaster,
    evaluation,
    findings: encodeFindings({ dependence, anomalies, backtest }),
  });
  return { model, repairs: [...history.repairs, ...spikeRepair(spikeCount)] };
}
