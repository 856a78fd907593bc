/** A categorical column holds whole numbers below this, or NaN. */
export const MAX_CATEGORIES = 63;

/** The trees' input: one column per feature, with NaN for NULL. */
export class Table {
  /** Column after column. */
  readonly values: Float32Array;

  constructor(
    readonly rows: number,
    /** One flag per column. */
    readonly isCategorical: readonly boolean[],
  ) {
    this.values = new Float32Array(rows * isCategorical.length);
  }

  column(index: number): Float32Array {
    return this.values.subarray(index * this.rows, (index + 1) * this.rows);
  }
}
