import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { InputKind } from './summary.js';

/** The simple forecast that all else corrects: one level or lag among the inputs, plus one shape or none. */
export class Anchor {
  /** The places of the inputs that are measured from the level, from the shape, and from both. */
  private readonly levels: number[] = [];
  private readonly shapes: number[] = [];
  private readonly lags: number[] = [];

  constructor(
    kinds: readonly InputKind[],
    private readonly level: number,
    private readonly shape: number | null,
  ) {
    for (const [input, kind] of kinds.entries()) {
      if (kind === 'level') this.levels.push(input);
      else if (kind === 'lag') this.lags.push(input);
      else if (kind === 'shape' && input !== shape) this.shapes.push(input);
    }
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
    const { levels, shapes, lags } = this;
    const level = inputs[offset + this.level];
    const shape = this.shape === null ? 0 : inputs[offset + this.shape];
    for (let index = 0; index < levels.length; index++) inputs[offset + levels[index]] -= level;
    for (let index = 0; index < shapes.length; index++) inputs[offset + shapes[index]] -= shape;
    for (let index = 0; index < lags.length; index++) inputs[offset + lags[index]] -= level + shape;
    return level + shape;
  }
}
