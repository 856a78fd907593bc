/**
 * A second opinion on a grown series, from its young self. That knows less of the series than its own members do, and more
 * of the siblings. Where shapes and levels keep changing a blend beats both; the siblings' backtests tell whether they do.
 */
import { Extrapolation } from '../../model/extrapolation.js';
import type { Spread } from '../../model/spread.js';
import { mean, meanSize, standardDeviation, subtract, sum, tabulate } from '../../numeric/statistics.js';
import { type Correction, fadeAt, usualForecast } from '../correction.js';
import type { Prepared } from '../history/index.js';
import type { History } from '../member.js';
import type { Trial } from './habits.js';
import type { Lesson, Siblings } from './lesson.js';
import { levelErrorsFrom } from './level-errors.js';
import { youngSelfOf } from './young-self.js';

/** It has weight only as far as the siblings explain the series. */
const MOST_WEIGHT = 0.75;
const SHARE_POWER = 3;
const LEAST_WEIGHT = 0.1;
/** It has its whole say for half of this many usual horizons, and none after them. */
const REACH_HORIZONS = 2.5;
/** In typical errors, the furthest that it may pull the others, and the mean distance at which it has half its say. */
const LONGEST_PULL = 2.5;
const UNLIKE = 2;
const TRIED_ORIGINS = 4;
const FAVOURS = [0.4, 0.7, 1];
/** A favour's gain counts only beyond this many standard errors, among so many siblings. */
const STANDARD_ERRORS = 1;
const FEWEST_TRIALS = 6;

const mostWeightOf = ({ loan }: Prepared): number => MOST_WEIGHT * (loan?.share ?? 0) ** SHARE_POWER;

/** How far the members are pulled, given the `gaps` from them to the young self, and the share of its say that it keeps. */
function pullsOf(gaps: Float64Array, spread: Spread, horizon: number): { pulls: Float64Array; say: number } {
  const distances = tabulate(gaps.length, (step) => gaps[step] / spread.typicalError(step) || 0);
  return {
    pulls: distances.map(
      (distance, step) => LONGEST_PULL * spread.typicalError(step) * Math.tanh(distance / LONGEST_PULL),
    ),
    say: 1 / (1 + (meanSize(distances.subarray(0, horizon)) / UNLIKE) ** 4),
  };
}

/** By how much each of `FAVOURS` would have lowered one sibling's errors, in typical errors. */
function gainsOf({ prepared, ensemble, identity }: Trial, lesson: Lesson): Float64Array[] {
  const { values, horizon } = prepared.history;
  const most = mostWeightOf(prepared);
  const youngSelf = most >= LEAST_WEIGHT && youngSelfOf(prepared, prepared.history, { lesson, ...identity });
  if (!youngSelf) return [];
  const { tested, errors, spread } = ensemble;
  const gains = new Float64Array(FAVOURS.length);
  const stride = Math.ceil(tested.origins.length / TRIED_ORIGINS);
  for (let index = 0; index < tested.origins.length; index += stride) {
    const origin = tested.origins[index];
    const ofLevel = levelErrorsFrom(origin, prepared);
    const forecast = youngSelf(origin, ofLevel.length);
    if (!forecast) continue;
    const own = errors.subarray(index * horizon);
    const gaps = forecast.map((value, step) => value - values[origin + step] + own[step] - ofLevel[step]);
    const { pulls, say } = pullsOf(gaps, spread, horizon);
    for (const [place, favour] of FAVOURS.entries()) {
      const gainAt = (pull: number, step: number): number =>
        (Math.abs(own[step]) - Math.abs(own[step] - favour * most * say * pull)) / spread.typicalError(step) || 0;
      gains[place] += sum(pulls.map(gainAt));
    }
  }
  return [gains];
}

/** The share of its weight that this member has earned in some siblings' backtests. */
export function favourOfYoungSelves(trials: readonly Trial[], lesson: Lesson): number {
  const all = trials.flatMap((trial) => gainsOf(trial, lesson));
  if (all.length < FEWEST_TRIALS) return 0;
  const sureGains = FAVOURS.map((_, place) => {
    const gains = all.map((each) => each[place]);
    return mean(gains) - (STANDARD_ERRORS * standardDeviation(gains)) / Math.sqrt(gains.length);
  });
  const best = Math.max(...sureGains);
  return best > 0 ? FAVOURS[sureGains.indexOf(best)] : 0;
}

/** Adds to the members of an origin the one that pulls them toward that opinion. `history` may have later steps. */
export function withYoungSelf(
  prepared: Prepared,
  history: History,
  spread: Spread,
  siblings: Siblings | undefined,
): Correction {
  const most = mostWeightOf(prepared) * (siblings?.lesson.habits.favour.as_if_young ?? 0);
  const youngSelf = siblings && most >= LEAST_WEIGHT && youngSelfOf(prepared, history, siblings);
  if (!youngSelf) return (members) => members;
  const { horizon } = history;
  const steps = Math.ceil(REACH_HORIZONS * horizon);

  return (members, origin) => {
    const forecast = youngSelf(origin, steps);
    if (!forecast) return members;
    const others = usualForecast(members, prepared.history, origin, steps);
    const { pulls, say } = pullsOf(subtract(forecast, others), spread, horizon);
    if (!(most * say >= LEAST_WEIGHT)) return members;
    const transient = pulls.map((pull, step) => fadeAt(step, steps) * pull);
    const predictor = new Extrapolation({ level: 0, transient });
    return [...members, { name: 'as_if_young', weight: most * say, predictor }];
  };
}
