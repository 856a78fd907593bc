// Symmetric matrices, of which only the lower triangle counts. The cell right of the diagonal may be overwritten.

/** Goodnight's sweep of one pivot. A `kept` of 0 leaves its row and column at 0, which takes a swept one out. */
export function sweep(matrix: usize, size: usize, stride: usize, pivot: usize, kept: f64, column: usize): void {
  const pivotRow = matrix + pivot * stride;
  memory.copy(column, pivotRow, 8 * pivot);
  for (let row = pivot; row < size; row++) store<f64>(column + 8 * row, load<f64>(matrix + row * stride + 8 * pivot));
  const inverse = 1 / load<f64>(pivotRow + 8 * pivot);

  for (let row: usize = 0; row < size; row++) {
    const share = load<f64>(column + 8 * row) * inverse;
    if (share === 0) continue;
    const factor = f64x2.splat(share);
    const first = matrix + row * stride;
    const last = first + 8 * row;
    for (let cell = first, other = column; cell <= last; cell += 16, other += 16) {
      v128.store(cell, f64x2.sub(v128.load(cell), f64x2.mul(factor, v128.load(other))));
    }
  }
  for (let other: usize = 0; other < size; other++) {
    const cell = other < pivot ? pivotRow + 8 * other : matrix + other * stride + 8 * pivot;
    store<f64>(cell, kept * inverse * (other === pivot ? -1 : load<f64>(column + 8 * other)));
  }
}

/** `out` becomes the matrix times `vector`. */
export function multiply(matrix: usize, size: usize, stride: usize, vector: usize, out: usize): void {
  for (let row: usize = 0; row < size; row++) {
    const first = matrix + row * stride;
    const own = load<f64>(vector + 8 * row);
    const factor = f64x2.splat(own);
    let sums = f64x2.splat(0);
    let at: usize = 0;
    for (; at + 16 <= 8 * row; at += 16) {
      const cells = v128.load(first + at);
      sums = f64x2.add(sums, f64x2.mul(cells, v128.load(vector + at)));
      v128.store(out + at, f64x2.add(v128.load(out + at), f64x2.mul(factor, cells)));
    }
    let total = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + own * load<f64>(first + 8 * row);
    if (at < 8 * row) {
      total += load<f64>(first + at) * load<f64>(vector + at);
      store<f64>(out + at, load<f64>(out + at) + own * load<f64>(first + at));
    }
    store<f64>(out + 8 * row, total);
  }
}
