import { fitDependence } from '../fit/dependence.js';
import { fitForecaster, siblingOptions } from '../fit/forecaster.js';
import type { Lesson } from '../fit/pooled/lesson.js';
import { clampBand, hasZeroFloor } from '../model/bounds.js';
import type { TestedFold } from '../model/findings.js';
import { type Band, bandOf } from '../model/forecaster.js';
import { runningTotalOf, withRunningTotal } from '../model/running-total.js';
import { additionsOf } from '../rows/additions.js';
import { sliceFeatures } from '../rows/columns.js';
import type { History } from '../rows/history.js';
import { knownRange } from '../rows/trim.js';
import type { EvaluationSpec, ModelSpec } from '../types.js';
import { FEWEST_TRAINING_STEPS, type Fold, planFolds } from './folds.js';
import type { Evaluation } from './metrics.js';
import { combineWindows, scoreWindow, type WindowScore } from './score.js';
import { testedFold } from './tested-fold.js';

/**
 * Forecasts a fold's test window with a model trained from scratch, so that no season, weight, width or floor is
 * learned from that window or later, of this series or its siblings. Null if the fold has too few known values to train on.
 */
export function forecastFold(
  spec: ModelSpec,
  history: History,
  fold: Fold,
  level: number,
  lessons: readonly Lesson[] = [],
): Band | null {
  const [start, end] = knownRange(history.values.subarray(fold.trainStart, fold.trainEnd)).map(
    (step) => fold.trainStart + step,
  );
  if (end - start < FEWEST_TRAINING_STEPS) return null;
  const timeline = history.timeline.startingAt(start);
  const values = history.values.subarray(start, end);
  const { holidays = [], resets } = history;
  const training = additionsOf(
    { timeline, values, holidays, features: sliceFeatures(history.features, start, end) },
    resets,
  );
  const siblings = siblingOptions(spec, lessons, additionsOf(history, resets), fold.trainEnd);
  const { forecaster, pastErrors } = fitForecaster(training, spec.method, { ...siblings, importance: false });

  const features = sliceFeatures(history.features, end, fold.testEnd).map((feature) => feature.values);
  const outlook = forecaster.outlook({ steps: fold.testEnd - end, features, timeline, holidays });
  const total = runningTotalOf(resets, values, training.values, () =>
    fitDependence(timeline, training.values, pastErrors),
  );
  const band = bandOf(withRunningTotal(outlook, total, timeline, values.length), level);
  clampBand(spec, hasZeroFloor(values), band);
  const skipped = fold.testStart - end;
  return {
    forecast: band.forecast.subarray(skipped),
    lower: band.lower.subarray(skipped),
    upper: band.upper.subarray(skipped),
  };
}

export interface CrossValidation {
  readonly evaluation: Evaluation;
  /** The rows that were scored. */
  readonly backtest: readonly TestedFold[];
}

/** Rolling-origin cross-validation. */
export function crossValidate(
  spec: ModelSpec,
  config: EvaluationSpec,
  history: History,
  lessons: readonly Lesson[] = [],
): CrossValidation {
  const { level } = config;
  const folds = planFolds(config, history.timeline.layout.frequency, history.values.length);
  if (typeof folds === 'string') return { evaluation: folds, backtest: [] };
  const windows: WindowScore[] = [];
  const backtest: TestedFold[] = [];
  for (const [index, fold] of folds.entries()) {
    const band = forecastFold(spec, history, fold, level, lessons);
    const score = band && scoreWindow(history.values.subarray(fold.testStart, fold.testEnd), band, level);
    if (!band || !score) continue;
    windows.push(score);
    backtest.push({ fold: index + 1, ...testedFold(history, fold, { band, score, level }) });
  }
  if (windows.length > 0) return { evaluation: combineWindows(windows), backtest };
  const evaluation = `Too little data to evaluate: no fold has ${FEWEST_TRAINING_STEPS} known values to train on and one to test.`;
  return { evaluation, backtest };
}
