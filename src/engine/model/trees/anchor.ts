import type { Examples } from '../../fit/members/trees/examples.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { InputKind } from './summary.js';

/** Anchors are compared on about this many examples. */
const COMPARED_ROWS = 1000;

/** The simple forecast that all else corrects: one level or lag among the inputs, plus one shape or none. */
export class Anchor {
  constructor(
    private readonly kinds: readonly InputKind[],
    private readonly level: number,
    private readonly shape: number | null,
  ) {}

  /** The one with the least absolute error, or squared error if it is not to be robust. */
  static choose(examples: Examples, kinds: readonly InputKind[], isRobust: boolean): Anchor {
    const indexesOf = (wanted: InputKind): number[] => [...kinds.keys()].filter((index) => kinds[index] === wanted);
    const shapes = kinds.includes('shape') ? indexesOf('shape') : [null];
    const anchors = indexesOf('level').flatMap((level) => shapes.map((shape) => new Anchor(kinds, level, shape)));
    const losses = anchors.map((anchor) => anchor.lossOn(examples, isRobust));
    // A tie goes to the longest memory, or a first sale in the last step would be repeated for ever.
    return anchors[losses.lastIndexOf(Math.min(...losses))];
  }

  static read(reader: ByteReader, kinds: readonly InputKind[]): Anchor {
    const last = kinds.length - 1;
    return new Anchor(kinds, reader.uint(last), reader.boolean() ? reader.uint(last) : null);
  }

  write(writer: ByteWriter): void {
    writer.uint(this.level);
    writer.boolean(this.shape !== null);
    if (this.shape !== null) writer.uint(this.shape);
  }

  /** Turns one row of inputs into differences from the anchor, in place, and returns the anchor's forecast. */
  centre(inputs: Float64Array, offset: number): number {
    const { kinds } = this;
    const level = inputs[offset + this.level];
    const shape = this.shape === null ? 0 : inputs[offset + this.shape];
    for (let input = 0; input < kinds.length; input++) {
      const kind = kinds[input];
      if (kind === 'level') inputs[offset + input] -= level;
      else if (kind === 'lag') inputs[offset + input] -= level + shape;
      else if (kind === 'shape' && input !== this.shape) inputs[offset + input] -= shape;
    }
    return level + shape;
  }

  private lossOn({ count, width, inputs, target, weights }: Examples, isRobust: boolean): number {
    const { level, shape } = this;
    const stride = Math.ceil(count / COMPARED_ROWS);
    let loss = 0;
    for (let row = 0; row < count; row += stride) {
      const error = target[row] - inputs[row * width + level] - (shape === null ? 0 : inputs[row * width + shape]);
      loss += weights[row] * (isRobust ? Math.abs(error) : error * error);
    }
    return loss;
  }
}
