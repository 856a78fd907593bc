import { StructuralForecaster } from '../model/algorithm-2/forecaster.js';
import { Gate } from '../model/algorithm-2/gate.js';
import { Structure } from '../model/algorithm-2/structure.js';
import { Clock } from '../model/clock.js';
import { Extrapolation } from '../model/extrapolation.js';
import { Scale } from '../model/scale.js';
import { differences, knownValues, meanSize } from '../numeric/statistics.js';
import type { RegularSeries } from '../regular-series.js';
import type { Anomaly, ModelSpec } from '../types.js';
import { backtest } from './backtest.js';
import { type Prepared, prepare } from './history/index.js';
import { magnitudeOf } from './history/transform.js';
import { recentPart } from './history/window.js';
import { baselineOf, featuresWithNullForZero } from './history/zeros.js';
import { rankInputs } from './importance.js';
import { calibrate, randomWalkSpread } from './intervals/index.js';
import type { Member } from './member.js';
import { MEMBERS } from './members/index.js';
import { seasonalNaive } from './members/seasonal-naive.js';
import { trees } from './members/trees.js';
import { Stage } from './stage.js';
import { upliftOf } from './uplift.js';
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
  readonly forecaster: StructuralForecaster;
  readonly anomalies: readonly Anomaly[];
  readonly pastErrors: PastErrors;
}

function repeatLastValue(known: Float64Array, series: RegularSeries): Fitted {
  const magnitude = magnitudeOf(known);
  const values = known.map((value) => value / magnitude);
  const changes = differences(values);
  const forecaster = new StructuralForecaster({
    clock: new Clock(series.values.length, series.values.length, null),
    scale: new Scale(0, 1, null, magnitude),
    zeroIsNull: [],
    baselines: Float64Array.from(series.features, baselineOf),
    gate: Gate.OPEN,
    structure: Structure.NONE,
    members: [{ name: 'last_value', weight: 1, predictor: new Extrapolation({ level: values[values.length - 1] }) }],
    spread: randomWalkSpread(meanSize(changes), Math.max(1, changes.length)),
    uplift: 0,
    borrowed: null,
    seasons: [],
    importance: [],
  });
  return { forecaster, anomalies: [], pastErrors: { origins: [], horizon: 1, errors: new Float64Array(0) } };
}

function membersFor({ history, structure }: Prepared, method: ModelSpec['method']): readonly Member[] {
  if (method === 'best') return MEMBERS.filter((member) => member.prior(history) > 0);
  // The trees need more than two cycles to learn an exact pattern.
  return structure ? [trees] : [trees, seasonalNaive];
}

function seasonsShown({ history: { seasons, timeline }, structure }: Prepared): readonly number[] {
  const hasYearlyWaves = (structure?.whole.structure.calendar.waves[0].length ?? 0) > 0;
  const isListed = seasons.includes(Math.round(timeline.stepsPerYear));
  return hasYearlyWaves && !isListed ? [...seasons, timeline.stepsPerYear] : seasons;
}

/** Learns from `series` and nothing else, so an evaluation fold is a fit on a slice of it. */
export function fitForecaster(series: RegularSeries, method: ModelSpec['method'], options: FitOptions = {}): Fitted {
  const known = knownValues(recentPart(series).values);
  if (known.length < FEWEST_OBSERVATIONS) return repeatLastValue(known, series);

  const prepared = prepare(series);
  const { history, structure, clock, scale, gate, rounding } = prepared;
  const { length } = history.values;
  const members = membersFor(prepared, method);
  const tested = backtest(history, members, structure);
  const priors = members.map((member) => member.prior(history));
  const weights = weigh(tested, { priors, squared: history.intermittent, rounding });
  const errors = combineErrors(tested.errors, weights);
  const spread = calibrate(history, tested, errors, rounding, structure?.whole.added.variances);

  const final = new Stage(history, structure, length);
  const features = history.features.slice(0, series.features.length);
  const forecaster = new StructuralForecaster({
    clock,
    scale,
    zeroIsNull: featuresWithNullForZero(features, history.observed),
    baselines: Float64Array.from(features, baselineOf),
    gate,
    structure: structure?.whole.structure ?? Structure.NONE,
    members: members.flatMap((member, index) =>
      weights[index] > 0
        ? [{ name: member.name, weight: weights[index], predictor: final.model(member).startAt(length) }]
        : [],
    ),
    spread,
    uplift: upliftOf(prepared),
    borrowed: null,
    seasons: seasonsShown(prepared),
    importance:
      options.importance === false ? [] : rankInputs(history, structure, final.model(trees).importance?.() ?? []),
  });
  const ownStep = clock.seriesSteps(series.timeline);
  const typical = Array.from({ length: tested.horizon }, (_, step) => spread.typicalError(step) || 1);
  return {
    forecaster,
    anomalies: prepared.anomalies.map((anomaly) => ({
      ...anomaly,
      first: ownStep(anomaly.first),
      last: ownStep(anomaly.last),
    })),
    pastErrors: {
      origins: tested.origins.map(ownStep),
      horizon: tested.horizon,
      errors: errors.map((error, index) => error / typical[index % tested.horizon]),
    },
  };
}
