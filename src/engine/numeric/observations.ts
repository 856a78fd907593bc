import { paddedWidth } from './algebra-kernel.js';
import type { Workspace } from './kernel.js';
import { NormalEquations } from './least-squares.js';
import { type Statistics, statisticsKernel } from './statistics-kernel.js';

/** This many weighted rows at a time stay in the nearest cache. */
const BLOCK_ROWS = 48;

/** The rows of a regression, held in the kernel's memory so that they can be weighted and fitted many times over. */
export class Observations {
  /** Row after row. Like `targets` and `weights`, it holds nothing of use until it is filled. */
  readonly inputs: Float64Array;
  readonly targets: Float64Array;
  readonly weights: Float64Array;
  private readonly errors: Float64Array;
  private readonly choices: Int32Array;
  private readonly coefficients: Float64Array;
  private readonly block: Float64Array;
  private readonly products: Float64Array;
  private readonly kernel: Statistics;

  private constructor(
    workspace: Workspace<Statistics>,
    private readonly rows: number,
    private readonly size: number,
    mostFits: number,
  ) {
    const width = paddedWidth(size + 1);
    let next = workspace.allocate(8 * (rows * (size + 4) + mostFits * size + (BLOCK_ROWS + width) * width));
    const { buffer } = workspace.bytes;
    const take = (length: number): Float64Array => {
      next += 8 * length;
      return new Float64Array(buffer, next - 8 * length, length);
    };
    this.block = take(BLOCK_ROWS * width);
    this.products = take(width * width);
    this.inputs = take(rows * size);
    this.targets = take(rows);
    this.weights = take(rows);
    this.errors = take(rows);
    this.coefficients = take(mostFits * size);
    this.choices = new Int32Array(buffer, next, rows);
    this.kernel = workspace.exports;
  }

  /**
   * Lends `job` room for `rows` rows of `size` inputs, and for `mostFits` sets of coefficients. The arrays are views of
   * the kernel's memory, so `job` must not return them, nor use that kernel in any other way.
   */
  static lend<Result>(rows: number, size: number, mostFits: number, job: (lent: Observations) => Result): Result {
    return statisticsKernel.run((workspace) => job(new Observations(workspace, rows, size, mostFits)));
  }

  /** Under the present `weights`. */
  equations(): NormalEquations {
    const { inputs, targets, weights, rows, size, block, products } = this;
    this.kernel.weightedProducts(
      inputs.byteOffset,
      targets.byteOffset,
      weights.byteOffset,
      rows,
      size,
      block.byteOffset,
      BLOCK_ROWS,
      products.byteOffset,
    );
    const equations = new NormalEquations(size);
    equations.products.set(products);
    return equations;
  }

  /** The targets less their fits. `coefficients` may hold several sets, of which `choices` names one for each row. */
  residuals(coefficients: Float64Array, choices?: Int32Array): Float64Array {
    const { inputs, targets, rows, size, errors } = this;
    this.coefficients.set(coefficients);
    if (choices) this.choices.set(choices);
    else this.choices.fill(0);
    this.kernel.subtractFit(
      inputs.byteOffset,
      targets.byteOffset,
      rows,
      size,
      this.coefficients.byteOffset,
      this.choices.byteOffset,
      errors.byteOffset,
    );
    return errors;
  }
}
