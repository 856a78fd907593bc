import type { Examples } from '../../fit/members/trees/examples.js';
import type { Window } from '../../fit/members/trees/window.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import { NormalEquations, Ridge } from '../../numeric/least-squares.js';
import { mean, tabulate } from '../../numeric/statistics.js';

/** Weights are learned at 1, 4, 16... steps ahead, and interpolated between. */
const KNOT_RATIO = 4;
/** The weights are shrunk as if 0 had been right for this many more steps. */
const PRIOR_STEPS = 8;
/** Errors beyond this share of the anchor's mean error count linearly. */
const ROBUST_LIMIT = 0.5;

function knotPosition(ahead: number, knots: number): number {
  return Math.min(knots - 1, Math.log(ahead) / Math.log(KNOT_RATIO));
}

/** A linear correction to the anchor, whose weights change smoothly with the number of steps ahead. */
export class Baseline {
  constructor(
    private readonly width: number,
    /** `width` per knot. */
    private readonly weights: Float32Array,
  ) {}

  static read(reader: ByteReader, width: number): Baseline {
    const weights = reader.array(Float32Array);
    reader.check(weights.length > 0 && weights.length % width === 0 && weights.every(Number.isFinite), 'baseline');
    return new Baseline(width, weights);
  }

  write(writer: ByteWriter): void {
    writer.array(this.weights);
  }

  predict(inputs: Float64Array, offset: number, ahead: number): number {
    const { width, weights } = this;
    const position = knotPosition(ahead, weights.length / width);
    const lower = Math.floor(position) * width;
    const upper = Math.ceil(position) * width;
    const share = position - Math.floor(position);
    let sum = 0;
    for (let input = 0; input < width; input++) {
      sum +=
        inputs[offset + input] * (weights[lower + input] + share * (weights[upper + input] - weights[lower + input]));
    }
    return sum;
  }
}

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
