import { crossValidate } from './evaluation/cross-validate.js';
import { fitDependence } from './fit/dependence.js';
import { fitForecaster, siblingOptions } from './fit/forecaster.js';
import type { Lesson } from './fit/pooled/lesson.js';
import { hasZeroFloor, sideOf } from './model/bounds.js';
import { encodeFindings } from './model/findings.js';
import { runningTotalOf } from './model/running-total.js';
import { encodeSeriesModel } from './model/series-model.js';
import { reusingSlabs } from './numeric/arrays.js';
import { additionsOf } from './rows/additions.js';
import { buildHistory } from './rows/history.js';
import { spikeRepair } from './rows/repairs.js';
import { tooShortRepair } from './too-short.js';
import type { ModelSpec, SeriesRows, TrainedSeries } from './types.js';

/** `lessons` are what the first pass learned from the model's series, if there was one. */
export function trainSeries(
  spec: ModelSpec,
  rows: SeriesRows,
  maxGridSteps: number,
  lessons: readonly Lesson[] = [],
): TrainedSeries {
  return reusingSlabs(() => train(spec, rows, maxGridSteps, lessons));
}

function train(spec: ModelSpec, rows: SeriesRows, maxGridSteps: number, lessons: readonly Lesson[]): TrainedSeries {
  const history = buildHistory(spec, rows, maxGridSteps);
  const learned = additionsOf(history, history.resets);
  const { forecaster, anomalies, pastErrors } = fitForecaster(
    learned,
    spec.method,
    siblingOptions(spec, lessons, learned),
  );
  const tooShort = 'last_value' in forecaster.members ? tooShortRepair(spec, history, lessons) : [];
  const spikeCount = anomalies.filter(({ kind }) => kind === 'spike').length;
  const { evaluation = null, backtest = [] } = spec.evaluation
    ? crossValidate(spec, spec.evaluation, history, lessons)
    : {};
  const dependence = fitDependence(history.timeline, learned.values, pastErrors);
  const model = encodeSeriesModel({
    grid: history.timeline,
    length: history.values.length + history.unfinishedSteps,
    unfinishedSteps: history.unfinishedSteps,
    isNearest: history.isNearest,
    rowCount: rows.times.length,
    filledCount: Math.min(history.filledCount + spikeCount, history.values.length),
    zeroFloor: hasZeroFloor(history.values),
    side: sideOf(history.values),
    calendar: history.calendar,
    runningTotal: runningTotalOf(history.resets, history.values, learned.values, () => dependence),
    forecaster,
    evaluation,
    findings: encodeFindings({ dependence, anomalies, backtest }),
  });
  return { model, repairs: [...history.repairs, ...spikeRepair(spikeCount), ...tooShort] };
}
