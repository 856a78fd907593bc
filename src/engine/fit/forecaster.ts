import { Forecaster } from '../model/algorithm-1/forecaster.js';
import { Clock } from '../model/clock.js';
import { Extrapolation } from '../model/extrapolation.js';
import { Scale } from '../model/scale.js';
import { differences, knownValues, meanSize } from '../numeric/statistics.js';
import type { RegularSeries } from '../regular-series.js';
import type { ModelSpec } from '../types.js';
import { backtest } from './backtest.js';
import { prepare } from './history/index.js';
import { magnitudeOf } from './history/transform.js';
import { recentPart } from './history/window.js';
import { featuresWithNullForZero } from './history/zeros.js';
import { calibrate, randomWalkSpread } from './intervals/index.js';
import type { History, Member } from './member.js';
import { MEMBERS } from './members/index.js';
import { lastValue } from './members/last-value.js';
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

function repeatLastValue(known: Float64Array, seriesLength: number): Forecaster {
  const magnitude = magnitudeOf(known);
  const values = known.map((value) => value / magnitude);
  const changes = differences(values);
  return new Forecaster({
    clock: new Clock(seriesLength, seriesLength, null),
    scale: new Scale(0, 1, null, magnitude),
    zeroIsNull: [],
    effects: null,
    events: [],
    votes: [{ member: lastValue, weight: 1, predictor: new Extrapolation({ level: values[values.length - 1] }) }],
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
export function fitForecaster(
  series: RegularSeries,
  method: ModelSpec['method'],
  options: FitOptions = {},
): Forecaster {
  const recent = recentPart(series);
  const known = knownValues(recent.values);
  if (known.length < FEWEST_OBSERVATIONS) return repeatLastValue(known, series.values.length);

  const { history, clock, scale, events, closed, repeats, rounding, spikeCount } = prepare(
    recent,
    series.values.length,
  );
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
    weights[index] > 0 ? [{ member, weight: weights[index], predictor: final.model(member).startAt(length) }] : [],
  );

  return new Forecaster(
    {
      clock,
      scale,
      zeroIsNull: featuresWithNullForZero(history),
      effects: final.fitted?.effects ?? null,
      events,
      votes,
      spread: calibrate(history, tested, combineErrors(tested.errors, weights), rounding),
      closed,
      seasons: seasonsShown(history, final.fitted?.hasYearlySeason ?? false),
      importance: options.importance === false ? [] : (final.model(trees).importance?.() ?? []),
    },
    spikeCount,
  );
}
