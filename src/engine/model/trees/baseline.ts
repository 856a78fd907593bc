import { zeros } from '../../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';

/** Weights are learned at 1, 4, 16... steps ahead, and interpolated between. */
export const KNOT_RATIO = 4;

export function knotPosition(ahead: number, knots: number): number {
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

  /** Row `ahead` holds the weights that `predict` uses for that many steps ahead. */
  weightsUpTo(horizon: number): Float64Array {
    const { width, weights } = this;
    const rows = zeros((horizon + 1) * width);
    for (let ahead = 1; ahead <= horizon; ahead++) {
      const position = knotPosition(ahead, weights.length / width);
      const lower = Math.floor(position) * width;
      const upper = Math.ceil(position) * width;
      const share = position - Math.floor(position);
      for (let input = 0; input < width; input++) {
        rows[ahead * width + input] =
          weights[lower + input] + share * (weights[upper + input] - weights[lower + input]);
      }
    }
    return rows;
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
