// Matrices are float64 and row-major. A stride is in bytes, and holds a multiple of four columns.

/** This many rows stay in the nearest cache while every block of columns passes over them. */
const BLOCK_ROWS: usize = 48;

function addPair(address: usize, low: v128, high: v128): void {
  v128.store(address, f64x2.add(v128.load(address), low));
  v128.store(address, f64x2.add(v128.load(address, 16), high), 16);
}

/** Four columns by four: eight sums that stay in registers and do not wait for one another. */
function addBlock(first: usize, end: usize, stride: usize, other: usize, out: usize, outStride: usize): void {
  let low0 = f64x2.splat(0);
  let high0 = low0;
  let low1 = low0;
  let high1 = low0;
  let low2 = low0;
  let high2 = low0;
  let low3 = low0;
  let high3 = low0;
  for (let own = first; own < end; own += stride, other += stride) {
    const low = v128.load(other);
    const high = v128.load(other, 16);
    let value = v128.load64_splat(own);
    low0 = f64x2.add(low0, f64x2.mul(value, low));
    high0 = f64x2.add(high0, f64x2.mul(value, high));
    value = v128.load64_splat(own, 8);
    low1 = f64x2.add(low1, f64x2.mul(value, low));
    high1 = f64x2.add(high1, f64x2.mul(value, high));
    value = v128.load64_splat(own, 16);
    low2 = f64x2.add(low2, f64x2.mul(value, low));
    high2 = f64x2.add(high2, f64x2.mul(value, high));
    value = v128.load64_splat(own, 24);
    low3 = f64x2.add(low3, f64x2.mul(value, low));
    high3 = f64x2.add(high3, f64x2.mul(value, high));
  }
  inline.always(addPair(out, low0, high0));
  inline.always(addPair(out + outStride, low1, high1));
  inline.always(addPair(out + 2 * outStride, low2, high2));
  inline.always(addPair(out + 3 * outStride, low3, high3));
}

/** Adds the products of the first `columns` columns with one another to the lower triangle of `out`, in whole blocks. */
export function addProducts(
  matrix: usize,
  rows: usize,
  stride: usize,
  columns: usize,
  out: usize,
  outStride: usize,
): void {
  for (let row: usize = 0; row < rows; row += BLOCK_ROWS) {
    const first = matrix + row * stride;
    const end = matrix + min(rows, row + BLOCK_ROWS) * stride;
    for (let own: usize = 0; own < columns; own += 4) {
      for (let other: usize = 0; other <= own; other += 4) {
        addBlock(first + 8 * own, end, stride, first + 8 * other, out + own * outStride + 8 * other, outStride);
      }
    }
  }
}
