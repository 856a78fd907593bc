import type { BoostSettings } from '../../../boosting/boost.js';
import type { Window } from './window.js';

const MAIN_EFFECT_ROUNDS = 2;
const INTERACTION_ROUNDS = 5;

/**
 * The stretches of boosting for the effects. Trees of one feature each come first, so that a feature's effect is
 * learned once from all of its rows, and not apart for each weekday. Free trees then add the interactions.
 */
export function planRounds({ features, isRobust }: Window, rows: number): BoostSettings[] {
  const interactions: BoostSettings = {
    maxTrees: 15,
    maxLeaves: 12,
    maxBins: Math.min(128, 8 + Math.ceil(rows / 8)),
    minLeafWeight: 4,
    featureShare: 1,
    isAdditive: false,
    learningRate: 0.12,
    ridge: 2,
    huber: isRobust ? 2 : Number.POSITIVE_INFINITY,
    splitPenalty: 3,
  };
  const mainEffects: BoostSettings = {
    ...interactions,
    maxTrees: 16,
    maxLeaves: 6,
    minLeafWeight: 1,
    isAdditive: true,
    learningRate: 0.25,
    ridge: 0,
    huber: Number.POSITIVE_INFINITY,
  };
  return [
    ...new Array<BoostSettings>(features.length > 0 ? MAIN_EFFECT_ROUNDS : 0).fill(mainEffects),
    ...new Array<BoostSettings>(INTERACTION_ROUNDS).fill(interactions),
  ];
}
