import type { Queries } from '../../../model/trees/dynamics.js';
import { evenlySpread, recencyWeight } from './sampling.js';
import type { Summariser } from './summariser.js';
import type { Window } from './window.js';

const MOST_EXAMPLES = 8000;
const EXAMPLES_PER_ORIGIN = 4;
/** Examples reach one period ahead or this many steps, whichever is more, but no more than a share of the window. */
const USUAL_HORIZON = 48;
const HORIZON_SHARE = 0.2;

/** Pairs of an origin and a later step, with the inputs that the origin had for that step. */
export interface Examples extends Queries {
  readonly count: number;
  /** The most steps ahead that an example may be. */
  readonly horizon: number;
  readonly target: Float64Array;
  readonly weights: Float64Array;
}

/** Draws origins evenly, and nearer steps more often than far ones. It leaves the summariser at the last origin. */
export function drawExamples(window: Window, values: Float64Array, summariser: Summariser): Examples {
  const { end, observed, period } = window;
  const horizon = Math.ceil(Math.min(HORIZON_SHARE * end, Math.max(USUAL_HORIZON, period)));
  const draws = Math.min(MOST_EXAMPLES, EXAMPLES_PER_ORIGIN * (end - period));
  const width = summariser.summary.inputCount;
  const inputs = new Float64Array(draws * width);
  const ahead = new Int32Array(draws);
  const localSeconds = new Float64Array(draws);
  const target = new Float64Array(draws);
  const weights = new Float64Array(draws);
  let count = 0;
  for (let draw = 0; draw < draws; draw++) {
    const progress = (draw + 0.5) / draws;
    const origin = period + Math.floor(progress * (end - period));
    const step = origin + Math.floor(horizon * evenlySpread(draw) ** 2);
    if (step >= end || !observed[step]) continue;
    ahead[count] = step - origin + 1;
    summariser.advanceTo(origin);
    summariser.summary.readInputs(ahead[count], inputs, count * width);
    localSeconds[count] = window.localSeconds[step];
    target[count] = values[step];
    weights[count++] = recencyWeight(progress);
  }
  return {
    count,
    width,
    horizon,
    inputs,
    ahead: ahead.subarray(0, count),
    localSeconds: localSeconds.subarray(0, count),
    target: target.subarray(0, count),
    weights: weights.subarray(0, count),
  };
}
