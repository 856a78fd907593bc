import type { Summariser } from './summary.js';
import { evenlySpread, type Window } from './window.js';

const MAX_EXAMPLES = 8000;
const PER_ORIGIN = 4;
const AHEAD_POWER = 2;
const RECENCY = 0.5;

/** Pairs of an origin and a later step, with the inputs that the origin had for that step. */
export interface Examples {
  readonly count: number;
  readonly width: number;
  /** Row after row. */
  readonly inputs: Float64Array;
  /** 1 for the step at the origin. */
  readonly ahead: Int32Array;
  readonly steps: Int32Array;
  readonly target: Float64Array;
  readonly weights: Float64Array;
}

/** Draws examples up to `horizon` steps ahead, the nearer ones more often, leaving the summariser at the last origin. */
export function drawExamples(window: Window, values: Float64Array, summariser: Summariser, horizon: number): Examples {
  const { end, observed } = window;
  const first = window.seasons.at(-1) ?? 1;
  const draws = Math.min(MAX_EXAMPLES, PER_ORIGIN * (end - first));
  const width = summariser.summary.inputCount;
  const inputs = new Float64Array(draws * width);
  const ahead = new Int32Array(draws);
  const steps = new Int32Array(draws);
  const target = new Float64Array(draws);
  const weights = new Float64Array(draws);
  let count = 0;
  for (let draw = 0; draw < draws; draw++) {
    const progress = (draw + 0.5) / draws;
    const origin = first + Math.floor(progress * (end - first));
    const step = origin + Math.floor(horizon * evenlySpread(draw) ** AHEAD_POWER);
    if (step >= end || !observed[step]) continue;
    summariser.advanceTo(origin);
    summariser.summary.readInputs(step - origin + 1, inputs, count * width);
    ahead[count] = step - origin + 1;
    steps[count] = step;
    target[count] = values[step];
    weights[count++] = 1 + RECENCY * (2 * progress - 1);
  }
  return { count, width, inputs, ahead, steps, target: target.subarray(0, count), weights: weights.subarray(0, count) };
}
