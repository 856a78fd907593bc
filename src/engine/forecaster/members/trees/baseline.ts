import type { ByteReader, ByteWriter } from '../../../format/bytes.js';
import { NormalEquations, Ridge } from '../../numeric/least-squares.js';
import { mean, tabulate } from '../../numeric/statistics.js';
import type { Examples } from './examples.js';
import type { InputKind } from './summary.js';

/** Weights are learned at 1, 4, 16... steps ahead, and interpolated between. */
const KNOT_RATIO = 4;
const SHRINK = 15;
const SHRINK_POWER = 0.5;
const ROBUST = 0.5;
const SHRINK_NOISE = 0.5;

/** The simple forecast that everything else corrects: one level or lag among the inputs, plus one shape or none. */
export interface Anchor {
  readonly level: number;
  readonly shape: number | null;
}

/** Turns one row of inputs into differences from the anchor, in place, and returns the anchor's forecast. */
export function centre(inputs: Float64Array, offset: number, kinds: readonly InputKind[], anchor: Anchor): number {
  const level = inputs[offset + anchor.level];
  const shape = anchor.shape === null ? 0 : inputs[offset + anchor.shape];
  for (let input = 0; input < kinds.length; input++) {
    const kind = kinds[input];
    if (kind === 'level') inputs[offset + input] -= level;
    else if (kind === 'lag') inputs[offset + input] -= level + shape;
    else if (kind === 'shape' && input !== anchor.shape) inputs[offset + input] -= shape;
  }
  return level + shape;
}

const ANCHOR_ROWS = 1000;

export function chooseAnchor({ count, width, inputs, target, weights }: Examples, kinds: readonly InputKind[]): Anchor {
  const indexesOf = (wanted: InputKind): number[] => kinds.flatMap((kind, index) => (kind === wanted ? [index] : []));
  const shapes = kinds.includes('shape') ? indexesOf('shape') : [null];
  const stride = Math.ceil(count / ANCHOR_ROWS);
  let best: Anchor = { level: 0, shape: null };
  let leastError = Number.POSITIVE_INFINITY;
  for (const level of indexesOf('level')) {
    for (const shape of shapes) {
      let error = 0;
      for (let row = 0; row < count; row += stride) {
        const forecast = inputs[row * width + level] + (shape === null ? 0 : inputs[row * width + shape]);
        error += weights[row] * Math.abs(target[row] - forecast);
      }
      if (error < leastError) best = { level, shape };
      leastError = Math.min(leastError, error);
    }
  }
  return best;
}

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
function columnsNear(examples: Examples, knot: number, positions: Float64Array, typicalError: number): Float64Array[] {
  const { count, width, inputs, target, weights } = examples;
  const rows: number[] = [];
  for (let row = 0; row < count; row++) if (Math.abs(positions[row] - knot) < 1) rows.push(row);
  const size = rows.length;
  const values = new Float64Array((width + 1) * size);
  rows.forEach((row, index) => {
    const nearness = 1 - Math.abs(positions[row] - knot);
    const trust = Math.abs(target[row]) > typicalError ? typicalError / Math.abs(target[row]) : 1;
    const root = Math.sqrt(weights[row] * nearness * trust);
    for (let input = 0; input < width; input++) values[input * size + index] = root * inputs[row * width + input];
    values[width * size + index] = root * target[row];
  });
  return Array.from({ length: width + 1 }, (_, column) => values.subarray(column * size, (column + 1) * size));
}

/** Ridge regression on centred examples, drawn from `steps` steps. Large errors count for less. */
export function fitBaseline(examples: Examples, steps: number, horizon: number): Baseline {
  const { count, width, target, ahead } = examples;
  const knots = Math.round(Math.log(horizon) / Math.log(KNOT_RATIO)) + 1;
  const positions = tabulate(count, (row) => knotPosition(ahead[row], knots));
  const typicalError = ROBUST * mean(tabulate(count, (row) => Math.abs(target[row])));
  const weights = new Float32Array(knots * width);
  for (let knot = 0; knot < knots; knot++) {
    const equations = NormalEquations.of(columnsNear(examples, knot, positions, typicalError));
    // Forecasts further ahead overlap more, so the same steps hold less evidence about them.
    const shrinkage = (SHRINK * KNOT_RATIO ** (knot * SHRINK_POWER)) / steps;
    const noise = equations.at(width, width);
    const penalties = tabulate(
      width,
      (input) => shrinkage * ((1 - SHRINK_NOISE) * equations.at(input, input) + SHRINK_NOISE * noise),
    );
    weights.set(new Ridge(equations, penalties).coefficients, knot * width);
  }
  return new Baseline(width, weights);
}
