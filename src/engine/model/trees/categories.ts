import { MAX_CATEGORIES } from '../../boosting/table.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';

/** A category's mean is shrunk as if it had this many more rows at 0. */
const PRIOR_ROWS = 0.5;

/**
 * Turns category codes into one column for the trees. A few categories get a number each, and the trees split on sets
 * of them. Many get their mean effect, which the trees split like any number. An unknown one becomes NULL.
 */
export class CategoryEncoding {
  private constructor(
    /** True when the values are category numbers rather than mean effects. */
    readonly isCategorical: boolean,
    private readonly values: ReadonlyMap<number, number>,
  ) {}

  /** Learns from the first `target.length` codes. Their column must hold `trainingValues`, when there are any. */
  static fit(codes: Float64Array, target: Float64Array): { encoding: CategoryEncoding; trainingValues?: Float32Array } {
    const numbers = new Map<number, number>();
    for (let row = 0; row < target.length && numbers.size <= MAX_CATEGORIES; row++) {
      if (!Number.isNaN(codes[row]) && !numbers.has(codes[row])) numbers.set(codes[row], numbers.size);
    }
    if (numbers.size <= MAX_CATEGORIES) return { encoding: new CategoryEncoding(true, numbers) };
    const trainingValues = new Float32Array(target.length);
    return { encoding: new CategoryEncoding(false, runningMeans(codes, target, trainingValues)), trainingValues };
  }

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

/**
 * Returns each category's mean. A row of `column` gets the mean of the rows before it alone: with its own value in
 * the mean, the trees would take noise for an effect.
 */
function runningMeans(codes: Float64Array, target: Float64Array, column: Float32Array): Map<number, number> {
  const means = new Map<number, number>();
  const counts = new Map<number, number>();
  for (let row = 0; row < target.length; row++) {
    const code = codes[row];
    const mean = means.get(code);
    column[row] = mean ?? Number.NaN;
    if (Number.isNaN(code) || Number.isNaN(target[row])) continue;
    const count = (counts.get(code) ?? PRIOR_ROWS) + 1;
    counts.set(code, count);
    means.set(code, (mean ?? 0) + (target[row] - (mean ?? 0)) / count);
  }
  return means;
}
