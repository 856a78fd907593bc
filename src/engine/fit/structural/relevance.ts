import type { Regression } from './regression.js';
import { determinedOf, type Group, type Regressor } from './regressor.js';

/** Whitening is never perfect, so the noise is taken to be this much larger than it looks. */
const CAUTION = 1.3;
/** A group that the data determines less than this, in coefficients' worth, is left out at once. */
const LEAST_DETERMINED = 0.03;
const MOST_ODDS_AGAINST = 4;
/** What wanders like a share price seldom has a year, and chance gives it a wave in one of the many bands. */
const WALK_PROOF = 2.5;
/** A season's phases add up to the level, so only a penalty tells them from it. */
const LEAST_PHASE_PENALTY = 1e-7;

function byGroup(regressors: readonly Regressor[]): Map<Group, Regressor[]> {
  const groups = new Map<Group, Regressor[]>();
  for (const regressor of regressors) {
    const members = groups.get(regressor.group);
    if (members) members.push(regressor);
    else groups.set(regressor.group, [regressor]);
  }
  return groups;
}

/** Gives each group that has no penalty yet one that lets it explain about as much as the noise holds. */
export function startPenalties(regression: Regression, rows: number): void {
  for (const [group, members] of byGroup(regression.regressors)) {
    if (!Number.isNaN(group.penalty)) continue;
    const square = members.reduce((total, member) => total + member.square, 0) / members.length;
    const hasDetail = members.length > 2 && members[0].role.kind === 'wave';
    group.penalty = square > 0 ? ((hasDetail ? 20 : 1) * square) / rows : Number.POSITIVE_INFINITY;
  }
}

/**
 * The penalty that shrinks a feature as the odds that it matters do. One that the data can hardly tell from the trend,
 * such as a price that only ever rose, keeps its benefit of the doubt; one that is well measured and nil is dropped.
 */
function believedPenalty(
  { coefficient, variance, group }: Regressor,
  belief: NonNullable<Group['belief']>,
  noiseVariance: number,
  mayDrop: boolean,
): number {
  const precision = 1 / variance - group.penalty;
  if (!(precision > 0 && variance > 0)) return group.penalty;
  const error = noiseVariance / precision;
  const score = (coefficient / variance / precision) ** 2 / error;
  const prior = Math.max(belief.variance, score * error - error);
  const trust = prior / (prior + error);
  const oddsAgainst = Math.exp((-trust * score) / 2) / Math.sqrt(error / (prior + error)) / belief.odds;
  const kept = trust / (1 + oddsAgainst);
  if (mayDrop && oddsAgainst > MOST_ODDS_AGAINST) return Number.POSITIVE_INFINITY;
  return Math.max(Number.MIN_VALUE, precision * (1 / kept - 1));
}

/**
 * Moves each group's penalty to what its own evidence calls for (MacKay's update), and solves again. A clear effect is
 * then hardly shrunk. With `mayDrop`, a group that explains no more than chance would is left out.
 */
export function updatePenalties(regression: Regression, variance: number, mayDrop: boolean, tailFactor = 1): void {
  const noiseVariance = CAUTION * variance;
  // A wave gathers every large departure that has no column of its own, so it is judged against those too.
  const forWaves = tailFactor * noiseVariance;
  for (const [group, members] of byGroup(regression.regressors)) {
    if (group.penalty === 0 || group.penalty === Number.POSITIVE_INFINITY) continue;
    if (group.belief && members.length === 1) {
      group.penalty = believedPenalty(members[0], group.belief, noiseVariance, mayDrop);
      continue;
    }
    const determined = determinedOf(members);
    const squares = members.reduce((total, { coefficient }) => total + coefficient ** 2, 0);
    const isPhase = members[0].role.kind === 'phase';
    const size = members.length - Number(isPhase);
    const proof = (group.proof ?? 0) * (members[0].role.kind === 'wave' && regression.filter.isWalk ? WALK_PROOF : 1);
    const isChance = group.proof !== null && CAUTION < (1 - determined / size) * (1 + proof * Math.sqrt(2 / size));
    if (mayDrop && (determined < LEAST_DETERMINED || isChance)) group.penalty = Number.POSITIVE_INFINITY;
    else if (determined >= LEAST_DETERMINED && squares > 0)
      group.penalty = (determined * (members[0].role.kind === 'wave' ? forWaves : noiseVariance)) / squares;
    if (isPhase) group.penalty = Math.max(group.penalty, LEAST_PHASE_PENALTY * members[0].square);
  }
  regression.solve();
}
