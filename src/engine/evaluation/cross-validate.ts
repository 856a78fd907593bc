import type { Lesson } from '../fit/pooled/lesson.js';
import type { TestedFold } from '../model/findings.js';
import type { History } from '../rows/history.js';
import type { EvaluationSpec, ModelSpec } from '../types.js';
import { FoldForecaster } from './fold-forecaster.js';
import { FEWEST_TRAINING_STEPS, planFolds } from './folds.js';
import type { Evaluation } from './metrics.js';
import { combineWindows, scoreWindow, type WindowScore } from './score.js';
import { testedFold } from './tested-fold.js';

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
  const forecaster = new FoldForecaster(spec, history, folds, lessons);
  const windows: WindowScore[] = [];
  const backtest: TestedFold[] = [];
  for (const [index, fold] of folds.entries()) {
    const band = forecaster.forecast(fold, level);
    const score = band && scoreWindow(history.values.subarray(fold.testStart, fold.testEnd), band, level);
    if (!band || !score) continue;
    windows.push(score);
    backtest.push({ fold: index + 1, ...testedFold(history, fold, { band, score, level }) });
  }
  if (windows.length > 0) return { evaluation: combineWindows(windows), backtest };
  const evaluation = `Too little data to evaluate: no fold has ${FEWEST_TRAINING_STEPS} known values to train on and one to test.`;
  return { evaluation, backtest };
}
