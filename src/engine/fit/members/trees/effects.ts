import { boost } from '../../../boosting/boost.js';
import { Forest } from '../../../boosting/forest.js';
import { TreeEffects } from '../../../model/trees/effects.js';
import { tabulate, withoutSlope } from '../../../numeric/statistics.js';
import { estimateDrift } from './drift.js';
import { chooseInputs, continuedFrom } from './known-inputs.js';
import { planRounds } from './rounds.js';
import { recencyWeight, sampleSteps } from './sampling.js';
import type { Window } from './window.js';
import { repeatsYearly } from './year.js';

const MOST_ROWS = 20_000;
/** The moving level spans whole periods: at least this many, and at least this many steps. */
const LEVEL_PERIODS = 4;
const LEAST_LEVEL_STEPS = 112;

/** Each value less the mean of the `span` values around it; NaN where it was not observed. */
function aroundLevel(values: Float64Array, observed: Uint8Array, span: number): Float64Array {
  const count = values.length;
  const sums = new Float64Array(count + 1);
  for (let step = 0; step < count; step++) sums[step + 1] = sums[step] + values[step];
  const result = new Float64Array(count);
  for (let step = 0; step < count; step++) {
    const first = Math.max(0, Math.min(count - span, step - (span >> 1)));
    result[step] = observed[step] ? values[step] - (sums[first + span] - sums[first]) / span : Number.NaN;
  }
  return result;
}

function levelSpan({ period, end }: Window): number {
  const periods = Math.max(LEVEL_PERIODS, Math.ceil(LEAST_LEVEL_STEPS / period));
  return period * Math.min(periods, Math.floor(end / period));
}

export interface FittedEffects {
  startAt(origin: number): TreeEffects;
  /** At every step of the window. */
  readonly values: Float64Array;
}

/**
 * Fits trees to the series' departures from its moving level. The level itself holds some of the effects, so it is
 * found again from what the trees leave, and boosting goes on, for a few rounds.
 */
export function fitEffects(window: Window): FittedEffects | null {
  const { end, observed } = window;
  const isYearly = window.effort.hasYearlyTrees && repeatsYearly(window);
  if (window.features.length === 0 && !isYearly) return null;
  const steps = sampleSteps(observed, 0, end, MOST_ROWS);
  if (steps.length === 0) return null;

  // A level that spans a year leaves the yearly pattern to the trees.
  const span = isYearly ? Math.round(window.timeline.stepsPerYear) : levelSpan(window);
  const remainder = withoutSlope(window.values.subarray(0, end), estimateDrift(window.values, window));
  const { inputs, table } = chooseInputs(window, aroundLevel(remainder, observed, span));
  const sampled = table.pick(steps);
  const weights = tabulate(steps.length, (row) => recencyWeight(steps[row] / end));

  const values = new Float64Array(table.rows);
  let forest = Forest.constant(0);
  for (const settings of planRounds(window, steps.length)) {
    const departures = aroundLevel(remainder, observed, span);
    const target = tabulate(steps.length, (row) => departures[steps[row]]);
    const added = boost({ table: sampled, target, weights }, settings, 0);
    if (added.sizes.length === 0) continue;
    forest = forest.plus(added);
    const gains = added.predict(table);
    for (let step = 0; step < table.rows; step++) values[step] += gains[step];
    for (let step = 0; step < end; step++) remainder[step] -= gains[step];
  }
  if (forest.sizes.length === 0) return null;
  return { values, startAt: (origin) => new TreeEffects(continuedFrom(inputs, origin, window, table), forest) };
}
