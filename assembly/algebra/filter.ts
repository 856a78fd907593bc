// The noise filter of src/engine/fit/structural/noise.ts, on all the columns of a matrix at once.
// `gains` holds three numbers per row, and `state` has room for two per column.

export function filterForward(
  matrix: usize,
  rows: usize,
  stride: usize,
  columns: usize,
  gains: usize,
  persistence: f64,
  state: usize,
): void {
  const keep = f64x2.splat(persistence);
  memory.fill(state, 0, 2 * stride);
  for (let row: usize = 0; row < rows; row++, matrix += stride, gains += 24) {
    const levelGain = v128.load64_splat(gains);
    const echoGain = v128.load64_splat(gains, 8);
    const scale = v128.load64_splat(gains, 16);
    const end = matrix + 8 * columns;
    for (let cell = matrix, own = state; cell < end; cell += 16, own += 32) {
      const level = v128.load(own);
      const echo = v128.load(own, 16);
      const surprise = f64x2.sub(f64x2.sub(v128.load(cell), level), echo);
      v128.store(own, f64x2.add(level, f64x2.mul(levelGain, surprise)));
      v128.store(own, f64x2.add(f64x2.mul(keep, echo), f64x2.mul(echoGain, surprise)), 16);
      v128.store(cell, f64x2.mul(scale, surprise));
    }
  }
}

export function filterBackward(
  matrix: usize,
  rows: usize,
  stride: usize,
  columns: usize,
  gains: usize,
  persistence: f64,
  state: usize,
): void {
  const keep = f64x2.splat(persistence);
  memory.fill(state, 0, 2 * stride);
  for (let row = rows; row > 0; row--) {
    const ownGains = gains + 24 * (row - 1);
    const levelGain = v128.load64_splat(ownGains);
    const echoGain = v128.load64_splat(ownGains, 8);
    const scale = v128.load64_splat(ownGains, 16);
    const first = matrix + (row - 1) * stride;
    const end = first + 8 * columns;
    for (let cell = first, own = state; cell < end; cell += 16, own += 32) {
      const tail = v128.load(own);
      const echo = v128.load(own, 16);
      const passed = f64x2.add(f64x2.mul(levelGain, tail), f64x2.mul(echoGain, echo));
      const pull = f64x2.sub(f64x2.mul(scale, v128.load(cell)), passed);
      const longer = f64x2.add(tail, pull);
      v128.store(own, longer);
      v128.store(own, f64x2.add(f64x2.mul(keep, echo), pull), 16);
      v128.store(cell, longer);
    }
  }
}

/** Adds `weight` times the row at `first`, less that at `second`, to `out`. */
export function addRows(first: usize, second: usize, columns: usize, weight: f64, out: usize): void {
  const factor = f64x2.splat(weight);
  for (let at: usize = 0; at < 8 * columns; at += 16) {
    const difference = f64x2.sub(v128.load(first + at), v128.load(second + at));
    v128.store(out + at, f64x2.add(v128.load(out + at), f64x2.mul(factor, difference)));
  }
}

/** `out` becomes the matrix times `vector`, which has 0 after the last of `columns`. */
export function combineColumns(
  matrix: usize,
  rows: usize,
  stride: usize,
  columns: usize,
  vector: usize,
  out: usize,
): void {
  for (let row: usize = 0; row < rows; row++, matrix += stride) {
    let low = f64x2.splat(0);
    let high = low;
    for (let at: usize = 0; at < 8 * columns; at += 32) {
      low = f64x2.add(low, f64x2.mul(v128.load(matrix + at), v128.load(vector + at)));
      high = f64x2.add(high, f64x2.mul(v128.load(matrix + at, 16), v128.load(vector + at, 16)));
    }
    low = f64x2.add(low, high);
    store<f64>(out + 8 * row, f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1));
  }
}
