import { Baseline, KNOT_RATIO, knotPosition } from '../../../model/trees/baseline.js';
import { NormalEquations, Ridge } from '../../../numeric/least-squares.js';
import { mean, tabulate } from '../../../numeric/statistics.js';
import type { Examples } from './examples.js';
import type { Window } from './window.js';

/** The weights are shrunk as if 0 had been right for this many more steps. */
const PRIOR_STEPS = 8;
/** Errors beyond this share of the anchor's mean error count linearly. */
const ROBUST_LIMIT = 0.5;

/** The examples near one knot, as columns with the target last, each row times the root of its weight. */
function columnsNear(examples: Examples, knot: number, positions: Float64Array, errorLimit: number): Float64Array[] {
  const { count, width, inputs, target, weights } = examples;
  const rows: number[] = [];
  for (let row = 0; row < count; row++) if (Math.abs(positions[row] - knot) < 1) rows.push(row);
  const size = rows.length;
  const values = new Float64Array((width + 1) * size);
  rows.forEach((row, index) => {
    const nearness = 1 - Math.abs(positions[row] - knot);
    const trust = Math.abs(target[row]) > errorLimit ? errorLimit / Math.abs(target[row]) : 1;
    const root = Math.sqrt(weights[row] * nearness * trust);
    for (let input = 0; input < width; input++) values[input * size + index] = root * inputs[row * width + input];
    values[width * size + index] = root * target[row];
  });
  return Array.from({ length: width + 1 }, (_, column) => values.subarray(column * size, (column + 1) * size));
}

/** Ridge regression on examples that are centred on the anchor. */
export function fitBaseline(examples: Examples, { end, isRobust }: Window): Baseline {
  const { count, width, horizon, target, ahead } = examples;
  const knots = Math.round(Math.log(horizon) / Math.log(KNOT_RATIO)) + 1;
  const positions = tabulate(count, (row) => knotPosition(ahead[row], knots));
  const meanError = mean(tabulate(count, (row) => Math.abs(target[row])));
  const errorLimit = isRobust ? ROBUST_LIMIT * meanError : Number.POSITIVE_INFINITY;
  const weights = new Float32Array(knots * width);
  for (let knot = 0; knot < knots; knot++) {
    const equations = NormalEquations.of(columnsNear(examples, knot, positions, errorLimit));
    // Forecasts further ahead overlap more, so the same steps hold less evidence about them.
    const shrinkage = (PRIOR_STEPS * Math.sqrt(KNOT_RATIO ** knot)) / end;
    // The errors' own size joins in, or an input that has barely varied could get a huge weight.
    const noise = equations.at(width, width);
    const penalties = tabulate(width, (input) => shrinkage * (equations.at(input, input) + noise));
    weights.set(new Ridge(equations, penalties).coefficients, knot * width);
  }
  return new Baseline(width, weights);
}
