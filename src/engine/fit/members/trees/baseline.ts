import { Baseline, KNOT_RATIO, knotPosition } from '../../../model/trees/baseline.js';
import { Scratch, zeros } from '../../../numeric/arrays.js';
import { type NormalEquations, Ridge } from '../../../numeric/least-squares.js';
import { Observations } from '../../../numeric/observations.js';
import { meanSize, tabulate } from '../../../numeric/statistics.js';
import type { Examples } from './examples.js';
import type { Window } from './window.js';

/** The weights are shrunk as if 0 had been right for this many more steps. */
const PRIOR_STEPS = 8;
/** Errors beyond this share of the anchor's mean error count linearly. */
const ROBUST_LIMIT = 0.5;

const scratch = new Scratch(Float64Array);

/** The examples' weights, lowered where the anchor is far off. */
function trustedWeights({ count, target, weights }: Examples, isRobust: boolean): Float64Array {
  const limit = ROBUST_LIMIT * meanSize(target);
  if (!isRobust || limit === 0) return weights;
  const trusted = scratch.take(count);
  for (let row = 0; row < count; row++) trusted[row] = weights[row] * (limit / Math.max(limit, Math.abs(target[row])));
  return trusted;
}

function weighNear(knot: number, knots: number, examples: Examples, trusted: Float64Array, out: Float64Array): void {
  const { count, horizon, ahead } = examples;
  const nearness = zeros(horizon + 1);
  for (let steps = 1; steps <= horizon; steps++) {
    nearness[steps] = Math.max(0, 1 - Math.abs(knotPosition(steps, knots) - knot));
  }
  for (let row = 0; row < count; row++) out[row] = trusted[row] * nearness[ahead[row]];
}

function solveAt(knot: number, equations: NormalEquations, end: number): Float64Array {
  const { size } = equations;
  // Forecasts further ahead overlap more, so the same steps hold less evidence about them.
  const shrinkage = (PRIOR_STEPS * Math.sqrt(KNOT_RATIO ** knot)) / end;
  // The errors' own size joins in, or an input that has barely varied could get a huge weight.
  const noise = equations.at(size, size);
  const penalties = tabulate(size, (input) => shrinkage * (equations.at(input, input) + noise));
  return new Ridge(equations, penalties).coefficients;
}

/** Ridge regression on examples that are centred on the anchor. It takes what it explains off their target. */
export function fitBaseline(examples: Examples, { end, isRobust }: Window): Baseline {
  const { count, width, horizon, inputs, target, ahead } = examples;
  const knots = Math.round(Math.log(horizon) / Math.log(KNOT_RATIO)) + 1;
  const trusted = trustedWeights(examples, isRobust);
  return Observations.lend(count, width, horizon + 1, (observations) => {
    observations.inputs.set(inputs);
    observations.targets.set(target);
    const weights = new Float32Array(knots * width);
    for (let knot = 0; knot < knots; knot++) {
      weighNear(knot, knots, examples, trusted, observations.weights);
      weights.set(solveAt(knot, observations.equations(), end), knot * width);
    }
    const baseline = new Baseline(width, weights);
    target.set(observations.residuals(baseline.weightsUpTo(horizon), ahead));
    return baseline;
  });
}
