import { fitDependence } from '../fit/dependence.js';
import { type Fitted, fitForecaster, siblingOptions } from '../fit/forecaster.js';
import type { Lesson } from '../fit/pooled/lesson.js';
import { clampBand, hasZeroFloor } from '../model/bounds.js';
import { type Band, bandOf, type Forecaster } from '../model/forecaster.js';
import { runningTotalOf, withRunningTotal } from '../model/running-total.js';
import type { RegularSeries } from '../regular-series.js';
import { additionsOf } from '../rows/additions.js';
import { sliceFeatures } from '../rows/columns.js';
import type { History } from '../rows/history.js';
import { knownRange } from '../rows/trim.js';
import type { ModelSpec } from '../types.js';
import { FEWEST_TRAINING_STEPS, type Fold, mayCarryOn } from './folds.js';

/**
 * Forecasts the test windows of some folds, earliest first. A fold is trained from scratch, or carries on the one
 * before if it has few more rows, so that nothing is learned from its window or later, of this series or its siblings.
 */
export class FoldForecaster {
  private latest: {
    readonly start: number;
    readonly end: number;
    readonly reach: number;
    readonly fitted: Fitted;
  } | null = null;

  constructor(
    private readonly spec: ModelSpec,
    private readonly history: History,
    private readonly folds: readonly Fold[],
    private readonly lessons: readonly Lesson[] = [],
  ) {}

  /** Null if the fold has too few known values to train on. */
  forecast(fold: Fold, level: number): Band | null {
    const { spec, history } = this;
    const [start, end] = knownRange(history.values.subarray(fold.trainStart, fold.trainEnd)).map(
      (step) => fold.trainStart + step,
    );
    if (end - start < FEWEST_TRAINING_STEPS) return null;
    const timeline = history.timeline.startingAt(start);
    const values = history.values.subarray(start, end);
    const { holidays = [], resets } = history;
    const training = this.trainingOf(start, end);
    const { forecaster, pastErrors } = this.fit(fold, training, start, end);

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

  private trainingOf(start: number, end: number): RegularSeries {
    const { timeline, values, features, holidays = [], resets } = this.history;
    return additionsOf(
      {
        timeline: timeline.startingAt(start),
        values: values.subarray(start, end),
        holidays,
        features: sliceFeatures(features, start, end),
      },
      resets,
    );
  }

  private fit(
    fold: Fold,
    training: RegularSeries,
    start: number,
    end: number,
  ): Pick<Fitted, 'pastErrors'> & { forecaster: Forecaster } {
    const { spec, history, latest } = this;
    const carried =
      latest?.start === start && end > latest.end && end <= latest.reach && latest.fitted.carriedOn?.(end - latest.end);
    if (carried) return { forecaster: carried, pastErrors: latest.fitted.pastErrors };

    const followers = history.resets ? [] : this.folds.filter((other) => mayCarryOn(fold, other));
    const reach = Math.max(end, ...followers.map(({ trainEnd }) => trainEnd));
    const later = {
      values: history.values.subarray(end, reach),
      features: sliceFeatures(history.features, end, reach).map(({ values }) => values),
    };
    const siblings = siblingOptions(spec, this.lessons, additionsOf(history, history.resets), fold.trainEnd);
    const fitted = fitForecaster(training, spec.method, {
      ...siblings,
      importance: false,
      later: reach > end ? later : undefined,
    });
    this.latest = { start, end, reach, fitted };
    return fitted;
  }
}
