// Inputs are float64, row after row with no padding. Targets and weights are one float64 per row.
import { addProducts } from '../algebra/products';

/** Writes a row and then its target, both times `root`. The target covers what an odd size's last pair brought along. */
function scaleRow(row: usize, rowBytes: usize, target: f64, root: f64, out: usize): void {
  const roots = f64x2.splat(root);
  for (let at: usize = 0; at < rowBytes; at += 16) v128.store(out + at, f64x2.mul(roots, v128.load(row + at)));
  store<f64>(out + rowBytes, root * target);
}

/**
 * Writes to `out` the weighted products of the inputs and the target, as `addProducts` lays them out. Rows of weight 0
 * are passed over, and the rest go through `block`, which holds `blockRows` padded rows.
 */
export function weightedProducts(
  inputs: usize,
  targets: usize,
  weights: usize,
  rows: usize,
  size: usize,
  block: usize,
  blockRows: usize,
  out: usize,
): void {
  const width = (size + 4) & ~3;
  const stride: usize = 8 * width;
  memory.fill(out, 0, width * stride);
  memory.fill(block, 0, blockRows * stride);
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const weight = load<f64>(weights + 8 * row);
    if (weight === 0) continue;
    const target = load<f64>(targets + 8 * row);
    inline.always(scaleRow(inputs + 8 * size * row, 8 * size, target, sqrt(weight), block + count * stride));
    if (++count < blockRows) continue;
    addProducts(block, count, stride, size + 1, out, stride);
    count = 0;
  }
  addProducts(block, count, stride, size + 1, out, stride);
}

function dot(one: usize, other: usize, bytes: usize): f64 {
  let sums = f64x2.splat(0);
  let at: usize = 0;
  for (; at + 8 < bytes; at += 16) sums = f64x2.add(sums, f64x2.mul(v128.load(one + at), v128.load(other + at)));
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  return at < bytes ? sum + load<f64>(one + at) * load<f64>(other + at) : sum;
}

/** Writes each target less its inputs times the row of `coefficients` that its i32 in `choices` names. */
export function subtractFit(
  inputs: usize,
  targets: usize,
  rows: usize,
  size: usize,
  coefficients: usize,
  choices: usize,
  out: usize,
): void {
  const rowBytes: usize = 8 * size;
  for (let row: usize = 0; row < rows; row++) {
    const chosen = coefficients + rowBytes * <usize>load<i32>(choices + 4 * row);
    const fitted = inline.always(dot(inputs + rowBytes * row, chosen, rowBytes));
    store<f64>(out + 8 * row, load<f64>(targets + 8 * row) - fitted);
  }
}
