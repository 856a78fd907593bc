import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';

/**
 * Turns category codes into one column for the trees. A few categories get a number each, and the trees split on sets
 * of them. Many get their mean effect, which the trees split like any number. An unknown one becomes NULL.
 */
export class CategoryEncoding {
  constructor(
    /** True when the values are category numbers rather than mean effects. */
    readonly isCategorical: boolean,
    private readonly values: ReadonlyMap<number, number>,
  ) {}

  static read(reader: ByteReader): CategoryEncoding {
    const isCategorical = reader.boolean();
    return new CategoryEncoding(isCategorical, new Map(reader.list(() => [reader.float64(), reader.float32()])));
  }

  write(writer: ByteWriter): void {
    writer.boolean(this.isCategorical);
    writer.list([...this.values], ([code, value]) => {
      writer.float64(code);
      writer.float32(value);
    });
  }

  fill(column: Float32Array, codes: Float64Array): void {
    for (let row = 0; row < column.length; row++) column[row] = this.values.get(codes[row]) ?? Number.NaN;
  }
}
