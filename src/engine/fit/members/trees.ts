import { Dynamics } from '../../model/trees/dynamics.js';
import { TreesPredictor } from '../../model/trees/predictor.js';
import { subtract, withoutSlope } from '../../numeric/statistics.js';
import type { History, Member, Model } from '../member.js';
import { estimateDrift } from './trees/drift.js';
import { fitDynamics } from './trees/dynamics.js';
import { fitEffects } from './trees/effects.js';
import { drawExamples } from './trees/examples.js';
import { rankFeatures } from './trees/importance.js';
import { Summariser } from './trees/summariser.js';
import { windowOf } from './trees/window.js';

/** Beside a pooled regression, trees on a shorter series' own lags add nothing to their linear start but time. */
const FEWEST_POOLED_STEPS = 150;

function fit(history: History, end: number): Model {
  const window = windowOf(history, end);
  const effects = window.isExact ? null : fitEffects(window);
  const adjusted = effects ? subtract(window.values, effects.values) : window.values;
  const slope = estimateDrift(adjusted, window);
  const values = withoutSlope(adjusted, slope);

  const summariser = new Summariser(values, window.seasons, window.isRobust);
  const mayBoost = !history.pool || end >= FEWEST_POOLED_STEPS;
  const dynamics = window.isExact
    ? Dynamics.repeating(window.seasons.length)
    : fitDynamics(window, drawExamples(window, values, summariser), mayBoost);
  return {
    startAt(step: number): TreesPredictor {
      const origin = step - window.from;
      summariser.advanceTo(origin);
      const { offset, unit } = window;
      const line = { start: offset + unit * slope * origin, slope: unit * slope };
      return new TreesPredictor(line, unit, effects?.startAt(origin) ?? null, summariser.summary.copy(), dynamics);
    },
    importance: () => rankFeatures(window, effects?.startAt(window.end) ?? null, values),
  };
}

/** The trees have their full say in an ensemble from this many steps on. */
const STEPS_FOR_FULL_PRIOR = 150;
/** With this many they are mostly the best member, and get more. */
const MANY_STEPS = 500;

function prior({ values, intermittent }: History): number {
  return (
    (intermittent ? 1 : values.length < MANY_STEPS ? 2.5 : 4.5) * Math.min(1, values.length / STEPS_FOR_FULL_PRIOR)
  );
}

/** Gradient-boosted trees, on features, the calendar, lags and rolling means. docs/trees.md explains the steps. */
export const trees: Member = { name: 'trees', prior, fit };
