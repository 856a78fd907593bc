import type { History, Member, Model } from '../member.js';
import { estimateDrift, withoutSlope } from './trees/drift.js';
import { fitDynamics } from './trees/dynamics.js';
import { fitEffects } from './trees/effects.js';
import { drawExamples } from './trees/examples.js';
import { rankFeatures } from './trees/importance.js';
import { TreesPredictor } from './trees/predictor.js';
import { Summariser } from './trees/summary.js';
import { windowOf } from './trees/window.js';

const LEAST_HORIZON = 48;
const HORIZON_CYCLES = 1;
const HORIZON_SHARE = 0.2;

function fit(history: History, end: number): Model {
  const window = windowOf(history, end);
  const { seasons, from } = window;
  const longest = seasons.at(-1) ?? 1;
  const rough = estimateDrift(window.values.subarray(0, window.end), longest);
  const fitted = rough.isExact ? null : fitEffects(window, withoutSlope(window.values, rough.slope));
  const adjusted = fitted ? window.values.map((value, step) => value - fitted.values[step]) : window.values;
  const { slope, isExact } = fitted ? estimateDrift(adjusted.subarray(0, window.end), longest) : rough;
  const values = withoutSlope(adjusted, slope);

  const summariser = new Summariser(values, seasons);
  const horizon = Math.ceil(Math.min(HORIZON_SHARE * window.end, Math.max(LEAST_HORIZON, HORIZON_CYCLES * longest)));
  const dynamics = fitDynamics(window, drawExamples(window, values, summariser, horizon), horizon, isExact);
  return {
    startAt(origin: number): TreesPredictor {
      const effects = fitted?.startAt(origin - from) ?? null;
      summariser.advanceTo(origin - from);
      return new TreesPredictor(
        { start: slope * (origin - from), slope },
        effects,
        summariser.summary.copy(),
        dynamics,
      );
    },
    importance: () => rankFeatures(window, fitted?.startAt(window.end) ?? null, dynamics),
  };
}

/** Gradient-boosted trees, on features, the calendar, lags and rolling means. docs/trees.md explains the steps. */
export const trees: Member = { name: 'trees', usesFeatures: true, prior: () => 1, fit, read: TreesPredictor.read };
