/** A categorical column holds whole numbers below this, or NaN. */
export const MAX_CATEGORIES = 63;

/** The trees' input: one column per feature, with NaN for NULL. */
export class Table {
  constructor(
    readonly rows: number,
    /** One flag per column. */
    readonly isCategorical: readonly boolean[],
    /** Column after column. */
    readonly values: Float32Array = new Float32Array(rows * isCategorical.length),
  ) {}

  static numeric(rows: number, columns: number, room?: Float32Array): Table {
    return new Table(rows, new Array<boolean>(columns).fill(false), room?.subarray(0, rows * columns));
  }

  column(index: number): Float32Array {
    return this.values.subarray(index * this.rows, (index + 1) * this.rows);
  }

  /** The rows from `first` up to `end`: the table itself if that is all of them. */
  slice(first: number, end: number): Table {
    if (end - first === this.rows) return this;
    const part = new Table(end - first, this.isCategorical);
    for (const index of this.isCategorical.keys()) part.column(index).set(this.column(index).subarray(first, end));
    return part;
  }

  /** A new table of the given rows. */
  pick(rows: readonly number[]): Table {
    const picked = new Table(rows.length, this.isCategorical);
    for (let index = 0; index < this.isCategorical.length; index++) {
      const source = this.column(index);
      const target = picked.column(index);
      for (let row = 0; row < rows.length; row++) target[row] = source[rows[row]];
    }
    return picked;
  }
}
