import { FirstForecaster } from '../model/algorithm-1/forecaster.js';
import { Clock } from '../model/clock.js';
import { Extrapolation } from '../model/extrapolation.js';
import { Scale } from '../model/scale.js';
import { differences, knownValues, meanSize } from '../numeric/statistics.js';
import type { RegularSeries } from '../regular-series.js';
import type { Anomaly, ModelSpec } from '../types.js';
import { backtest } from './backtest.js';
import { prepare } from './history/index.js';
import { magnitudeOf } from './history/transform.js';
import { recentPart } from './history/window.js';
import { featuresWithNullForZero } from './history/zeros.js';
import { calibrate, randomWalkSpread } from './intervals/index.js';
import type { History, Member } from './member.js';
import { MEMBERS } from './members/index.js';
import { seasonalNaive } from './members/seasonal-naive.js';
import { trees } from './members/trees.js';
import { Stage } from './stage.js';
import { EffectsFitter } from './structural/index.js';
import { combineErrors, weigh } from './weights.js';

const FEWEST_OBSERVATIONS = 12;

export interface FitOptions {
  /** False skips work that only `importance` needs, as an evaluation fold may. The forecasts are the same. */
  readonly importance?: boolean;
}

/** The ensemble's errors when it forecast its own history, each over the typical error there. */
export interface PastErrors {
  /** The series' steps that were forecast first, ascending. */
  readonly origins: readonly number[];
  readonly horizon: number;
  /** Actual less forecast, at `[origin index * horizon + step]`; NaN where no value was seen. */
  readonly errors: Float64Array;
}

export interface Fitted {
  readonly forecaster: FirstForecaster;
  readonly anomalies: readonly Anomaly[];
  readonly pastErrors: PastErrors;
}

const NO_ERRORS: PastErrors = { origins: [], horizon: 1, errors: new Float64Array(0) };

function repeatLastValue(known: Float64Array, seriesLength: number): FirstForecaster {
  const magnitude = magnitudeOf(known);
  const values = known.map((value) => value / magnitude);
  const changes = differences(values);
  return new FirstForecaster({
    clock: new Clock(seriesLength, seriesLength, null),
    scale: new Scale(0, 1, null, magnitude),
    zeroIsNull: [],
    effects: null,
    events: [],
    members: [{ name: 'last_value', weight: 1, predictor: new Extrapolation({ level: values[values.length - 1] }) }],
    spread: randomWalkSpread(meanSize(changes), Math.max(1, changes.length)),
    closed: new Uint8Array(0),
    seasons: [],
    importance: [],
  });
}

function membersFor(history: History, method: ModelSpec['method'], repeats: boolean): readonly Member[] {
  if (method === 'best') return MEMBERS.filter((member) => member.prior(history) > 0);
  // The trees need more than two cycles to learn an exact pattern.
  return repeats ? [trees, seasonalNaive] : [trees];
}

function seasonsShown({ seasons, timeline }: History, hasYearlySeason: boolean): readonly number[] {
  const isListed = seasons.includes(Math.round(timeline.stepsPerYear));
  return hasYearlySeason && !isListed ? [...seasons, timeline.stepsPerYear] : seasons;
}

/** Learns from `series` and nothing else, so an evaluation fold is a fit on a slice of it. */
export function fitForecaster(series: RegularSeries, method: ModelSpec['method'], options: FitOptions = {}): Fitted {
  const recent = recentPart(series);
  const known = knownValues(recent.values);
  if (known.length < FEWEST_OBSERVATIONS)
    return { forecaster: repeatLastValue(known, series.values.length), anomalies: [], pastErrors: NO_ERRORS };

  const { history, clock, scale, events, closed, repeats, rounding, spikes } = prepare(recent, series.values.length);
  const { length } = history.values;
  const members = membersFor(history, method, repeats);
  const effects = method === 'fast' || repeats ? null : EffectsFitter.for(history);
  const tested = backtest(history, members, effects);
  const weights = weigh(tested, {
    priors: members.map((member) => member.prior(history)),
    squared: history.intermittent,
    rounding,
  });

  const final = new Stage(history, effects, length);
  const votes = members.flatMap((member, index) =>
    weights[index] > 0
      ? [{ name: member.name, weight: weights[index], predictor: final.model(member).startAt(length) }]
      : [],
  );

  const errors = combineErrors(tested.errors, weights);
  const spread = calibrate(history, tested, errors, rounding);
  const forecaster = new FirstForecaster({
    clock,
    scale,
    zeroIsNull: featuresWithNullForZero(history),
    effects: final.fitted?.effects ?? null,
    events,
    members: votes,
    spread,
    closed,
    seasons: seasonsShown(history, final.fitted?.hasYearlySeason ?? false),
    importance: options.importance === false ? [] : (final.model(trees).importance?.() ?? []),
  });
  const first = series.values.length - length;
  return {
    forecaster,
    anomalies: spikes.map((step) => ({
      kind: 'spike',
      first: first + step,
      last: first + step,
      size: series.values[first + step] - scale.restore(history.values[step]),
    })),
    pastErrors: {
      origins: tested.origins.map((origin) => first + origin),
      horizon: tested.horizon,
      errors: errors.map((error, index) => error / (spread.typicalError(index % tested.horizon) || 1)),
    },
  };
}
