import type { MemberName, WeightedMember } from '../model/members.js';
import type { Spread } from '../model/spread.js';
import { knownValues, meanSize, median, sum, tabulate } from '../numeric/statistics.js';
import type { ModelSpec } from '../types.js';
import { type Backtest, backtest } from './backtest.js';
import type { Prepared } from './history/index.js';
import { calibrate } from './intervals/index.js';
import { leaningUp } from './intervals/skew.js';
import { towardUsualSkill, volatilityAhead } from './intervals/volatility.js';
import type { History, Member } from './member.js';
import { MEMBERS } from './members/index.js';
import { plateau } from './members/plateau.js';
import { pooled } from './members/pooled.js';
import { randomWalk } from './members/random-walk.js';
import { seasonalNaive } from './members/seasonal-naive.js';
import { structural } from './members/structural.js';
import { trees } from './members/trees.js';
import { type Lesson, youthOf } from './pooled/lesson.js';
import { addLevelErrors } from './pooled/level-errors.js';
import { youngSpread } from './pooled/young.js';
import { Stage } from './stage.js';
import { optimismOf } from './structural/effects.js';
import { combineErrors, weigh } from './weights.js';

/** In a newborn series, a level that follows the siblings has this many times the prior of all the other members. */
const YOUNG_PRIOR = 8;

export interface Ensemble {
  /** Those that were tested, with their weights before the backtest. */
  readonly names: readonly MemberName[];
  readonly priors: readonly number[];
  readonly tested: Backtest;
  /** The backtest's errors under the final weights. */
  readonly errors: Float64Array;
  readonly spread: Spread;
  readonly final: Stage;
  /** Those with a weight, fitted when first asked for, as they stand at the history's end or at a later `origin`. */
  membersAt(origin: number): WeightedMember[];
}

const youthIn = ({ loan, history }: Prepared, lesson?: Lesson): number =>
  loan && lesson && history.backbone ? youthOf(history, lesson) : 0;

export function membersFor(prepared: Prepared, method: ModelSpec['method'], lesson?: Lesson): readonly Member[] {
  const isYoung = youthIn(prepared, lesson) > 0;
  if (method === 'best')
    return MEMBERS.filter((member) => member.prior(prepared.history) > 0 || (isYoung && member === structural));
  // The trees need more than two cycles to learn an exact pattern.
  if (!prepared.structure) return [trees, seasonalNaive];
  return [
    trees,
    ...(isYoung ? [structural] : []),
    ...[plateau, pooled, randomWalk].filter(({ prior }) => prior(prepared.history) > 0),
  ];
}

/** What a member has over its `mostWeight` goes to the others, by their weights or, if they have none, their priors. */
function withinLimits(weights: number[], priors: readonly number[], members: readonly Member[]): number[] {
  const over = members.findIndex(({ mostWeight = 1 }, place) => weights[place] > mostWeight);
  if (over < 0) return weights;
  const { mostWeight = 1 } = members[over];
  const others = (weights[over] < 1 ? weights : priors).map((share, place) => (place === over ? 0 : share));
  return others.map((share, place) => (place === over ? mostWeight : ((1 - mostWeight) * share) / sum(others)));
}

/** Backtests some members on a series, weighs them, and sets their intervals. `extended` is its history with later steps. */
export function fitEnsemble(
  prepared: Prepared,
  members: readonly Member[],
  lesson?: Lesson,
  extended?: History,
): Ensemble {
  const { structure, loan, rounding, scale } = prepared;
  const youth = youthIn(prepared, lesson);
  const history = youth > 0 && lesson ? { ...prepared.history, siblingNoise: lesson.habits.noise } : prepared.history;
  const { length } = history.values;
  const toCome = { ...(extended ?? history), siblingNoise: history.siblingNoise };
  let only: Stage | undefined;
  const tested = backtest(history, members, (end) => {
    only = history.effort.refits ? undefined : new Stage(toCome, null, end);
    return only ?? new Stage(history, structure, end);
  });
  if (loan) addLevelErrors(tested, prepared);
  const priors = members.map((member) => member.prior(history));
  const all = priors.reduce((total, prior) => total + prior);
  const favoured = members.map(
    (member, place) =>
      (lesson?.habits.favour[member.name] ?? 1) * priors[place] +
      (member === structural ? YOUNG_PRIOR * youth * all : 0),
  );
  const weights = withinLimits(
    weigh(tested, { priors: favoured, squared: history.intermittent, rounding }),
    favoured,
    members,
  );
  const errors = combineErrors(tested.errors, weights);

  const unit = scale.perRatio(median(history.values.subarray(-history.horizon)));
  const own = structure?.whole.added.variances;
  const variances = own && loan ? tabulate(length, (step) => own[step] + unit * unit * loan.lent.variances[step]) : own;
  const optimism = (structure ? optimismOf(structure.solution) : 0) + (loan?.optimism ?? 0);
  const meanError = meanSize(knownValues(errors));
  const widening =
    Math.sqrt(1 + optimism) * volatilityAhead(prepared, tested.span) * towardUsualSkill(history, meanError);
  const spread =
    youth > 0 && loan && lesson && unit > 0 && !history.intermittent
      ? youngSpread(meanError / unit, tested.span, unit, loan, lesson)
      : leaningUp(
          calibrate(
            history,
            tested,
            errors.map((error) => error * widening),
            rounding,
            variances,
          ),
          prepared,
        );
  const final = only ?? new Stage(toCome, null, length);
  return {
    names: members.map(({ name }) => name),
    priors,
    tested,
    errors,
    spread,
    final,
    membersAt: (origin) =>
      members.flatMap((member, index) =>
        weights[index] > 0
          ? [{ name: member.name, weight: weights[index], predictor: final.predictor(member, origin) }]
          : [],
      ),
  };
}
