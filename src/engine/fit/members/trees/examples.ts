import type { Queries } from '../../../model/trees/dynamics.js';
import { Scratch } from '../../../numeric/arrays.js';
import { evenlySpread, recencyWeight } from './sampling.js';
import type { Summariser } from './summariser.js';
import type { Window } from './window.js';

const EXAMPLES_PER_ORIGIN = 4;
/** Examples reach one period ahead or this many steps, whichever is more, but no more than a share of the window. */
const USUAL_HORIZON = 48;
const HORIZON_SHARE = 0.2;

const scratch = {
  inputs: new Scratch(Float64Array),
  ahead: new Scratch(Int32Array),
  localSeconds: new Scratch(Float64Array),
  target: new Scratch(Float64Array),
  weights: new Scratch(Float64Array),
};

/** Pairs of an origin and a later step, with the inputs that the origin had for that step. */
export interface Examples extends Queries {
  readonly count: number;
  /** The most steps ahead that an example may be. */
  readonly horizon: number;
  readonly target: Float64Array;
  readonly weights: Float64Array;
}

/**
 * Draws origins evenly, and nearer steps more often than far ones. It leaves the summariser at the last origin. The
 * examples are good until the next call.
 */
export function drawExamples(window: Window, values: Float64Array, summariser: Summariser): Examples {
  const { end, observed, period } = window;
  const horizon = Math.ceil(Math.min(HORIZON_SHARE * end, Math.max(USUAL_HORIZON, period)));
  const draws = Math.min(window.mostExamples, EXAMPLES_PER_ORIGIN * (end - period));
  const width = summariser.summary.inputCount;
  const inputs = scratch.inputs.take(draws * width);
  const ahead = scratch.ahead.take(draws);
  const localSeconds = scratch.localSeconds.take(draws);
  const target = scratch.target.take(draws);
  const weights = scratch.weights.take(draws);
  let count = 0;
  for (let draw = 0; draw < draws; draw++) {
    const progress = (draw + 0.5) / draws;
    const origin = period + Math.floor(progress * (end - period));
    const spread = evenlySpread(draw);
    const step = origin + Math.floor(horizon * (spread * spread));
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
    inputs: inputs.subarray(0, count * width),
    ahead: ahead.subarray(0, count),
    localSeconds: localSeconds.subarray(0, count),
    target: target.subarray(0, count),
    weights: weights.subarray(0, count),
  };
}
