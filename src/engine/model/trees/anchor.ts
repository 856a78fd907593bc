import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { InputKind } from './summary.js';

/** The simple forecast that all else corrects: one level or lag among the inputs, plus one shape or none. */
export class Anchor {
  constructor(
    private readonly kinds: readonly InputKind[],
    private readonly level: number,
    private readonly shape: number | null,
  ) {}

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
}
