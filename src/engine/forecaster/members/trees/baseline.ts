import type { ByteReader, ByteWriter } from '../../../format/bytes.js';
import type { Examples } from './examples.js';
import type { InputKind } from './summary.js';

/** Weights are learned at 1, 4, 16... steps ahead, and interpolated between. */
const KNOT_RATIO = 4;
const SHRINK = 10;
const SHRINK_POWER = 0.5;
const ROBUST = 1;
const SHRINK_NOISE = 0;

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
    else if (input !== anchor.shape) inputs[offset + input] -= shape;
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

function solve(gram: Float64Array, width: number): Float64Array {
  const stride = width + 1;
  for (let pivot = 0; pivot < width; pivot++) {
    for (let row = pivot + 1; row < width; row++) {
      const factor = gram[pivot * stride + row] / gram[pivot * stride + pivot];
      for (let column = row; column <= width; column++)
        gram[row * stride + column] -= factor * gram[pivot * stride + column];
    }
  }
  const solution = new Float64Array(width);
  for (let row = width - 1; row >= 0; row--) {
    let rest = gram[row * stride + width];
    for (let column = row + 1; column < width; column++) rest -= gram[row * stride + column] * solution[column];
    solution[row] = rest / gram[row * stride + row];
  }
  return solution;
}

/** Ridge regression on centred examples, drawn from `steps` steps. Large errors count for less. */
export function fitBaseline(examples: Examples, steps: number, horizon: number): Baseline {
  const { count, width, inputs, target, ahead } = examples;
  const knots = Math.round(Math.log(horizon) / Math.log(KNOT_RATIO)) + 1;
  const stride = width + 1;
  const grams = Array.from({ length: knots }, () => new Float64Array(stride * stride));
  const typical = (ROBUST * target.reduce((sum, value) => sum + Math.abs(value), 0)) / count + 1e-300;
  for (let row = 0; row < count; row++) {
    const position = knotPosition(ahead[row], knots);
    for (let knot = Math.floor(position); knot <= Math.ceil(position); knot++) {
      const weight =
        examples.weights[row] * (1 - Math.abs(position - knot)) * Math.min(1, typical / Math.abs(target[row]));
      const gram = grams[knot];
      const offset = row * width;
      for (let a = 0; a < width; a++) {
        const weighted = weight * inputs[offset + a];
        for (let b = a; b < width; b++) gram[a * stride + b] += weighted * inputs[offset + b];
        gram[a * stride + width] += weighted * target[row];
      }
      gram[width * stride + width] += weight * target[row] ** 2;
    }
  }
  const weights = new Float32Array(knots * width);
  grams.forEach((gram, knot) => {
    const shrink = (SHRINK * KNOT_RATIO ** (knot * SHRINK_POWER)) / steps;
    const noise = gram[width * stride + width];
    for (let a = 0; a < width; a++)
      gram[a * stride + a] += shrink * ((1 - SHRINK_NOISE) * gram[a * stride + a] + SHRINK_NOISE * noise) + 1e-12;
    weights.set(solve(gram, width), knot * width);
  });
  return new Baseline(width, weights);
}
