import { algebraKernel, paddedWidth } from './algebra-kernel.js';
import { zeros } from './arrays.js';

/** A column whose pivot falls below this share of its own square is a combination of earlier ones. */
const SMALLEST_PIVOT = 1e-11;

/** The sums of a least-squares problem. The target is the last of the `size + 1` columns. */
export class NormalEquations {
  /** Row-major; only the lower triangle counts. */
  readonly products: Float64Array;
  private readonly width: number;

  constructor(readonly size: number) {
    this.width = paddedWidth(size + 1);
    this.products = zeros(this.width * this.width);
  }

  /** From `rows` rows of `size + 1` numbers, the target last, which `fill` writes into `matrix` from `at` on. */
  static ofRows(
    size: number,
    rows: number,
    fill: (matrix: Float64Array, at: number, stride: number) => void,
  ): NormalEquations {
    const equations = new NormalEquations(size);
    const { products, width } = equations;
    algebraKernel.run((workspace) => {
      const matrix = workspace.allocate(8 * rows * width);
      const out = workspace.allocate(8 * products.length);
      const { float64 } = workspace;
      float64.fill(0, matrix / 8, out / 8 + products.length);
      fill(float64, matrix / 8, width);
      workspace.exports.addProducts(matrix, rows, 8 * width, size + 1, out, 8 * width);
      products.set(float64.subarray(out / 8, out / 8 + products.length));
    });
    return equations;
  }

  /** From columns of equal length, the target last: all of their rows, or those listed. */
  static of(columns: readonly Float64Array[], rows?: readonly number[]): NormalEquations {
    const count = rows?.length ?? columns[0].length;
    return NormalEquations.ofRows(columns.length - 1, count, (matrix, at, stride) => {
      for (let index = 0; index < columns.length; index++) {
        const column = columns[index];
        for (let row = 0; row < count; row++) matrix[at + row * stride + index] = column[rows ? rows[row] : row];
      }
    });
  }

  at(row: number, column: number): number {
    return row >= column ? this.products[row * this.width + column] : this.products[column * this.width + row];
  }

  /** Adds to the loss `weight` times a quadratic form of the coefficients. */
  penalise(form: readonly Float64Array[], weight: number): void {
    for (let row = 0; row < form.length; row++) {
      for (let column = 0; column <= row; column++)
        this.products[row * this.width + column] += weight * form[row][column];
    }
  }

  add(other: NormalEquations, weight: number): void {
    for (let index = 0; index < this.products.length; index++) this.products[index] += weight * other.products[index];
  }
}

/** Least squares with `penalties[j]` on the squared distance of coefficient j from `centre[j]`, or from 0. */
export class Ridge {
  readonly coefficients: Float64Array;
  private readonly size: number;
  /** The Cholesky factor, with its diagonal inverted; 0 there leaves a column out. */
  private readonly factor: Float64Array;

  constructor(equations: NormalEquations, penalties: ArrayLike<number>, centre?: Float64Array) {
    const { size } = equations;
    this.size = size;
    this.factor = zeros(size * size);
    this.coefficients = zeros(size);
    for (let row = 0; row < size; row++) {
      this.factorRow(equations, row, penalties[row]);
      this.coefficients[row] = equations.at(size, row) + (centre ? penalties[row] * centre[row] : 0);
    }
    this.substituteForward(this.coefficients);
    for (let row = size - 1; row >= 0; row--) {
      let rest = this.coefficients[row];
      for (let later = row + 1; later < size; later++)
        rest -= this.factor[later * size + row] * this.coefficients[later];
      this.coefficients[row] = rest * this.factor[row * size + row];
    }
  }

  /** How far the rows, rather than the `penalties` that it was made with, decide each coefficient: from 0 to 1. */
  freedoms(penalties: ArrayLike<number>): Float64Array {
    const { factor, size } = this;
    const freedoms = zeros(size);
    const inverse = zeros(size);
    for (let column = 0; column < size; column++) {
      inverse[column] = factor[column * size + column];
      if (inverse[column] === 0) continue;
      let squares = inverse[column] ** 2;
      for (let row = column + 1; row < size; row++) {
        let rest = 0;
        for (let earlier = column; earlier < row; earlier++) rest -= factor[row * size + earlier] * inverse[earlier];
        inverse[row] = rest * factor[row * size + row];
        squares += inverse[row] * inverse[row];
      }
      freedoms[column] = 1 - penalties[column] * squares;
    }
    return freedoms;
  }

  private factorRow(equations: NormalEquations, row: number, penalty: number): void {
    const { factor, size } = this;
    const diagonal = equations.at(row, row) + penalty;
    if (diagonal === Number.POSITIVE_INFINITY) return;
    let pivot = diagonal;
    for (let column = 0; column < row; column++) {
      let rest = equations.at(row, column);
      for (let earlier = 0; earlier < column; earlier++) {
        rest -= factor[row * size + earlier] * factor[column * size + earlier];
      }
      rest *= factor[column * size + column];
      factor[row * size + column] = rest;
      pivot -= rest * rest;
    }
    factor[row * size + row] = pivot > SMALLEST_PIVOT * diagonal ? 1 / Math.sqrt(pivot) : 0;
  }

  private substituteForward(values: Float64Array): void {
    const { factor, size } = this;
    for (let row = 0; row < size; row++) {
      let rest = values[row];
      for (let earlier = 0; earlier < row; earlier++) rest -= factor[row * size + earlier] * values[earlier];
      values[row] = rest * factor[row * size + row];
    }
  }
}
