import { type BoostSettings, boost } from '../../../boosting/boost.js';
import { Forest } from '../../../boosting/forest.js';
import { Dynamics, tableOf } from '../../../model/trees/dynamics.js';
import { inputKinds } from '../../../model/trees/summary.js';
import { chooseAnchor } from './anchor.js';
import { fitBaseline } from './baseline.js';
import { calendarFieldsFor } from './calendar.js';
import type { Examples } from './examples.js';
import type { Window } from './window.js';

const SEASONAL_PENALTY = 4;
/** With no season, errors are mostly the level's wandering, which neighbouring examples share: less is evidence. */
const UNSEASONAL_PENALTY = 8;

function settingsFor({ end, period, isRobust, effort }: Window, examples: number): BoostSettings {
  // A step that is the target of several examples is still one piece of evidence.
  const repeats = Math.max(1, examples / end);
  return {
    maxTrees: effort.treeRounds,
    maxLeaves: 12,
    maxBins: Math.min(32, 8 + Math.ceil(end / 16)),
    minLeafWeight: 20,
    featureShare: 0.6,
    isAdditive: false,
    learningRate: effort.learningRate,
    ridge: 10,
    huber: isRobust ? 1.5 : Number.POSITIVE_INFINITY,
    splitPenalty: (period > 1 ? SEASONAL_PENALTY : UNSEASONAL_PENALTY) * repeats,
  };
}

/** Overwrites the examples' inputs and target. */
export function fitDynamics(window: Window, examples: Examples, mayBoost: boolean): Dynamics {
  const { count, width, inputs, target, weights } = examples;
  if (count === 0) return Dynamics.repeating(window.seasons.length);

  const anchor = chooseAnchor(examples, inputKinds(window.seasons.length), window.isRobust);
  for (let row = 0; row < count; row++) target[row] -= anchor.centre(inputs, row * width);
  const baseline = fitBaseline(examples, window);
  if (!mayBoost) return new Dynamics(anchor, baseline, [], Forest.constant(0));
  const fields = calendarFieldsFor(window.timeline, window.end);
  const forest = boost({ table: tableOf(examples, fields), target, weights }, settingsFor(window, count), 0);
  return new Dynamics(anchor, baseline, fields, forest);
}
