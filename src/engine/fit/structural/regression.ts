import { type Algebra, algebraKernel, paddedWidth } from '../../numeric/algebra-kernel.js';
import { copyOf, zeros } from '../../numeric/arrays.js';
import type { Workspace } from '../../numeric/kernel.js';
import type { NoiseFilter } from './noise.js';
import type { Regressor } from './regressor.js';
import { RunSquares } from './run-squares.js';

/** A column whose pivot falls below this share of its own square is a combination of the others. */
const SMALLEST_PIVOT = 1e-9;

/** What a column would do if it joined the others. */
export interface Trial {
  readonly coefficient: number;
  /** The square of the part of its news that the others do not have. */
  readonly pivot: number;
}

/** Writes a column into a matrix of rows, from the cell `first` down. */
function spreadValues(column: Float64Array, rows: number, matrix: Float64Array, first: number, width: number): void {
  for (let step = 0; step < rows; step++) matrix[first + step * width] = column[step];
}

function spreadRuns(runs: readonly number[], rows: number, matrix: Float64Array, first: number, width: number): void {
  for (let run = 0; run < runs.length; run += 3) {
    const end = Math.min(rows, runs[run + 1]);
    for (let step = runs[run]; step < end; step++) matrix[first + step * width] += runs[run + 2];
  }
}

/**
 * Penalised least squares on the news of columns, to which columns can be added and from which they can be taken at
 * little cost. It keeps each column's tails, so that a product with a run of steps is a difference of two rows, and
 * the swept matrix of products, which holds the coefficients and their covariances. The target has place 0.
 */
export class Regression {
  /** By place, from 1; null where one was taken out. */
  private readonly places: (Regressor | null)[] = [null];
  private readonly width: number;
  private readonly stride: number;
  // Addresses in the kernel's memory.
  private readonly tails: number;
  private readonly products: number;
  private readonly swept: number;
  private readonly vector: number;
  private readonly image: number;
  private readonly combined: number;
  private runSquares: RunSquares | null = null;
  private readonly news: Float64Array;
  private readonly ownTails: Float64Array;

  private constructor(
    private readonly workspace: Workspace<Algebra>,
    readonly filter: NoiseFilter,
    private readonly target: Float64Array,
    regressors: readonly Regressor[],
    room: number,
  ) {
    const dense = regressors.filter(({ column }) => column instanceof Float64Array);
    this.places.push(...dense, ...regressors.filter(({ column }) => !(column instanceof Float64Array)));
    this.width = paddedWidth(this.places.length + room);
    this.stride = 8 * this.width;
    this.tails = workspace.allocate((target.length + 1) * this.stride);
    this.products = workspace.allocate(this.width * this.stride);
    this.swept = workspace.allocate(this.width * this.stride);
    this.vector = workspace.allocate(2 * this.stride);
    this.image = this.vector + this.stride;
    this.combined = workspace.allocate(8 * (target.length + 1));
    this.news = zeros(room > 0 ? target.length : 0);
    this.ownTails = zeros(room > 0 ? target.length + 1 : 0);
    this.multiplyColumns(1 + dense.length, workspace.copyIn(filter.gains));
  }

  /** There is `room` for that many columns to be added. Columns may run on past the target's end. */
  static run<Result>(
    filter: NoiseFilter,
    target: Float64Array,
    regressors: readonly Regressor[],
    room: number,
    job: (regression: Regression) => Result,
  ): Result {
    return algebraKernel.run((workspace) => job(new Regression(workspace, filter, target, regressors, room)));
  }

  get regressors(): Regressor[] {
    return this.places.filter((regressor) => regressor !== null);
  }

  get squares(): RunSquares {
    this.runSquares ??= new RunSquares(this.filter);
    return this.runSquares;
  }

  /** The residuals' sum of squares, with the penalties. */
  get misfit(): number {
    return Math.max(0, this.workspace.float64[this.swept / 8]);
  }

  get isFull(): boolean {
    return this.places.length === this.width;
  }

  /** Solves afresh, under the groups' present penalties. Returns the logarithm of the products' determinant. */
  solve(): number {
    const { places, width, workspace } = this;
    const { float64 } = workspace;
    const swept = this.swept / 8;
    float64.copyWithin(swept, this.products / 8, this.products / 8 + places.length * width);
    for (let place = 1; place < places.length; place++) {
      const penalty = places[place]?.group.penalty ?? Number.POSITIVE_INFINITY;
      if (penalty === Number.POSITIVE_INFINITY) this.blank(place);
      else float64[swept + place * width + place] += penalty;
    }
    let logDeterminant = 0;
    for (let place = 1; place < places.length; place++) {
      const pivot = float64[swept + place * width + place];
      if (pivot > SMALLEST_PIVOT * (places[place]?.square ?? 0)) {
        logDeterminant += Math.log(pivot);
        this.sweep(place, 1);
      } else if (pivot !== 0) this.blank(place);
    }
    this.readSolution();
    return logDeterminant;
  }

  /** `regressor` has runs. What it leaves in the kernel's memory is what `add` needs. */
  trial(regressor: Regressor): Trial {
    const { workspace, width } = this;
    const { float64 } = workspace;
    const size = this.places.length;
    if (regressor.square === 0) {
      regressor.square = this.squares.ofColumn(regressor.column as number[]);
    }
    const [vector, image, own] = [this.vector / 8, this.image / 8, this.products / 8 + size * width];
    this.multiplyRuns(regressor, size, 8 * own);
    float64.copyWithin(vector, own, own + size);
    float64[vector] = 0;
    workspace.exports.multiply(this.swept, size, this.stride, this.vector, this.image);
    let pivot = regressor.square;
    for (let place = 1; place < size; place++) pivot += float64[image + place] * float64[vector + place];
    if (!(pivot > 1e-6 * regressor.square)) return { coefficient: 0, pivot: 0 };
    return { coefficient: (float64[own] - float64[image]) / pivot, pivot };
  }

  /** Adds the column of the last trial. */
  add(regressor: Regressor, { coefficient, pivot }: Trial): void {
    const { news, ownTails, width, filter } = this;
    const { float64 } = this.workspace;
    const place = this.places.push(regressor) - 1;
    const row = this.swept / 8 + place * width;
    float64[this.products / 8 + place * width + place] = regressor.square;
    float64[row] = coefficient * pivot;
    for (let other = 1; other < place; other++) float64[row + other] = -float64[this.image / 8 + other];
    float64[row + place] = pivot + regressor.group.penalty;
    this.sweep(place, 1);

    regressor.addTo(news.fill(0), 1);
    filter.tailsOf(filter.whiten(news, news), ownTails);
    spreadValues(ownTails, news.length, float64, this.tails / 8 + place, width);
    this.readSolution();
  }

  remove(regressor: Regressor): void {
    const place = this.places.indexOf(regressor);
    if (regressor.variance > 0) this.sweep(place, 0);
    this.places[place] = null;
    regressor.coefficient = 0;
    this.readSolution();
  }

  /** The tails of the residuals' news. */
  residualTails(): Float64Array {
    const { places, workspace } = this;
    const rows = this.target.length + 1;
    workspace.float64.fill(0, this.vector / 8, this.image / 8);
    for (let place = 0; place < places.length; place++)
      workspace.float64[this.vector / 8 + place] = place === 0 ? 1 : -(places[place]?.coefficient ?? 0);
    workspace.exports.combineColumns(this.tails, rows, this.stride, places.length, this.vector, this.combined);
    return copyOf(workspace.float64.subarray(this.combined / 8, this.combined / 8 + rows));
  }

  residuals(): Float64Array {
    const residuals = copyOf(this.target);
    for (const regressor of this.places) regressor?.addTo(residuals, -regressor.coefficient);
    return residuals;
  }

  /** The columns before `denseCount` are multiplied as news, and the others by their runs. */
  private multiplyColumns(denseCount: number, gains: number): void {
    const { places, target, width, stride, tails, products, filter } = this;
    const { float64, exports } = this.workspace;
    const rows = target.length;
    float64.fill(0, tails / 8, tails / 8 + (rows + 1) * width);
    float64.fill(0, products / 8, products / 8 + width * width);
    for (const [place, regressor] of places.entries()) {
      const column = regressor?.column ?? target;
      if (column instanceof Float64Array) spreadValues(column, rows, float64, tails / 8 + place, width);
      else spreadRuns(column, rows, float64, tails / 8 + place, width);
    }
    exports.filterForward(tails, rows, stride, places.length, gains, filter.persistence, this.vector);
    exports.addProducts(tails, rows, stride, denseCount, products, stride);
    exports.filterBackward(tails, rows, stride, places.length, gains, filter.persistence, this.vector);
    for (const [place, regressor] of places.entries()) {
      if (!regressor) continue;
      if (place >= denseCount) this.multiplyRuns(regressor, place + 1, products + place * stride);
      regressor.square = Math.max(0, float64[products / 8 + place * width + place]);
    }
  }

  private multiplyRuns({ column }: Regressor, count: number, out: number): void {
    const { tails, stride, workspace } = this;
    const rows = this.target.length;
    workspace.float64.fill(0, out / 8, out / 8 + count);
    for (let run = 0; run < column.length && column[run] < rows; run += 3) {
      const end = Math.min(rows, column[run + 1]);
      workspace.exports.addRows(tails + column[run] * stride, tails + end * stride, count, column[run + 2], out);
    }
  }

  private sweep(place: number, kept: number): void {
    this.workspace.exports.sweep(this.swept, this.places.length, this.stride, place, kept, this.vector);
  }

  private blank(place: number): void {
    const { float64 } = this.workspace;
    const first = this.swept / 8;
    float64.fill(0, first + place * this.width, first + place * this.width + place);
    for (let row = place; row < this.places.length; row++) float64[first + row * this.width + place] = 0;
  }

  private readSolution(): void {
    const { places, width } = this;
    const { float64 } = this.workspace;
    for (let place = 1; place < places.length; place++) {
      const regressor = places[place];
      if (!regressor) continue;
      regressor.coefficient = float64[this.swept / 8 + place * width];
      regressor.variance = Math.max(0, -float64[this.swept / 8 + place * width + place]);
    }
  }
}
