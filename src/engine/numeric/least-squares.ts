/** A column whose pivot falls below this share of its own square is a combination of earlier ones. */
const SMALLEST_PIVOT = 1e-11;

/** The sums of a least-squares problem. The target is the last of the `size + 1` columns. */
export class NormalEquations {
  /** Row-major; only the lower triangle is filled. */
  readonly products: Float64Array;
  private readonly width: number;

  constructor(readonly size: number) {
    this.width = size + 1;
    this.products = new Float64Array(this.width * this.width);
  }

  /** From columns of equal length, the target last, over the rows `from` to `to - 1`. */
  static of(columns: readonly Float64Array[], from = 0, to = columns[0].length): NormalEquations {
    const equations = new NormalEquations(columns.length - 1);
    const { products, width } = equations;
    for (let row = 0; row < width; row++) {
      const own = columns[row];
      // Four sums at a time share each load of `own`, and do not wait for one another.
      for (let column = 0; column <= row; column += 4) {
        const first = columns[column];
        const second = columns[Math.min(column + 1, row)];
        const third = columns[Math.min(column + 2, row)];
        const fourth = columns[Math.min(column + 3, row)];
        let firstSum = 0;
        let secondSum = 0;
        let thirdSum = 0;
        let fourthSum = 0;
        for (let index = from; index < to; index++) {
          const value = own[index];
          firstSum += value * first[index];
          secondSum += value * second[index];
          thirdSum += value * third[index];
          fourthSum += value * fourth[index];
        }
        products[row * width + column] = firstSum;
        products[row * width + Math.min(column + 1, row)] = secondSum;
        products[row * width + Math.min(column + 2, row)] = thirdSum;
        products[row * width + Math.min(column + 3, row)] = fourthSum;
      }
    }
    return equations;
  }

  at(row: number, column: number): number {
    return row >= column ? this.products[row * this.width + column] : this.products[column * this.width + row];
  }

  add(other: NormalEquations, weight: number): void {
    for (let index = 0; index < this.products.length; index++) this.products[index] += weight * other.products[index];
  }

  /** The sum of squared residuals that `coefficients` leave. */
  residualSquares(coefficients: Float64Array): number {
    let total = this.at(this.size, this.size);
    for (let row = 0; row < this.size; row++) {
      let fitted = 0;
      for (let column = 0; column < this.size; column++) fitted += this.at(row, column) * coefficients[column];
      total += coefficients[row] * (fitted - 2 * this.at(this.size, row));
    }
    return Math.max(0, total);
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
    this.factor = new Float64Array(size * size);
    this.coefficients = new Float64Array(size);
    for (let row = 0; row < size; row++) {
      this.factorRow(equations, row, penalties[row]);
      this.coefficients[row] = equations.at(size, row) + (centre ? penalties[row] * centre[row] : 0);
    }
    this.substituteForward(this.coefficients, 0);
    for (let row = size - 1; row >= 0; row--) {
      let rest = this.coefficients[row];
      for (let later = row + 1; later < size; later++)
        rest -= this.factor[later * size + row] * this.coefficients[later];
      this.coefficients[row] = rest * this.factor[row * size + row];
    }
  }

  /** Each coefficient's posterior variance, in units of the noise variance. */
  variances(): Float64Array {
    const variances = new Float64Array(this.size);
    const unit = new Float64Array(this.size);
    for (let column = 0; column < this.size; column++) {
      unit.fill(0)[column] = 1;
      this.substituteForward(unit, column);
      for (let row = column; row < this.size; row++) variances[column] += unit[row] * unit[row];
    }
    return variances;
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

  /** In place; `values` is 0 before `from`. */
  private substituteForward(values: Float64Array, from: number): void {
    const { factor, size } = this;
    for (let row = from; row < size; row++) {
      let rest = values[row];
      for (let earlier = from; earlier < row; earlier++) rest -= factor[row * size + earlier] * values[earlier];
      values[row] = rest * factor[row * size + row];
    }
  }
}

/** The last of `columns` less the others times their `coefficients`. */
export function residualsOf(columns: readonly Float64Array[], coefficients: Float64Array): Float64Array {
  const residuals = columns[coefficients.length].slice();
  for (const [index, coefficient] of coefficients.entries()) {
    const column = columns[index];
    for (let row = 0; row < column.length; row++) residuals[row] -= coefficient * column[row];
  }
  return residuals;
}
