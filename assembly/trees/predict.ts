import { categoryBin } from './binning';
import { BY_CATEGORY, LANES, NULL_GOES_RIGHT, Split, splitAt, word } from './layout';

/** Rows go through the forest in blocks that stay in the first-level cache. */
const BLOCK_ROWS: i32 = 128;
const leafOfRow = memory.data(BLOCK_ROWS * 4, 16);

function applyThreshold(split: Split, newLeaf: i32, column: usize, rows: i32): void {
  const oldLeaves = i32x4.splat(split.leaf);
  const newLeaves = i32x4.splat(newLeaf);
  const threshold = f32x4.splat(split.threshold);
  const nullGoesRight = i32x4.splat(-(<i32>(split.rule === NULL_GOES_RIGHT)));
  for (let row = 0; row < rows; row += LANES) {
    const values = v128.load(word(column, row));
    const leaves = v128.load(word(leafOfRow, row));
    const isRight = v128.or(f32x4.ge(values, threshold), v128.and(f32x4.ne(values, values), nullGoesRight));
    const moves = v128.and(isRight, i32x4.eq(leaves, oldLeaves));
    v128.store(word(leafOfRow, row), i32x4.max_s(leaves, v128.and(moves, newLeaves)));
  }
}

function applyCategories(split: Split, newLeaf: i32, column: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) {
    if (load<i32>(word(leafOfRow, row)) !== split.leaf) continue;
    const bin = categoryBin(load<f32>(word(column, row)));
    if ((split.categories >> bin) & 1) store<i32>(word(leafOfRow, row), newLeaf);
  }
}

/**
 * Adds the trees' values for each row of `table` to the f64 `sums`. Every split is applied to every row, four rows
 * at a time: for small trees that is quicker than following branches.
 */
export function predict(
  table: usize,
  rows: i32,
  trees: i32,
  sizes: usize,
  splits: usize,
  leafValues: usize,
  sums: usize,
): void {
  for (let first = 0; first < rows; first += BLOCK_ROWS) {
    const blockRows = min(BLOCK_ROWS, rows - first);
    let splitCount = 0;
    for (let tree = 0; tree < trees; tree++) {
      const size = <i32>load<u8>(sizes + tree);
      for (let row = 0; row < blockRows; row += LANES) v128.store(word(leafOfRow, row), i32x4.splat(0));
      for (let index = 0; index < size; index++) {
        const split = splitAt(splits, splitCount + index);
        const column = word(table, <i32>split.feature * rows + first);
        if (split.rule === BY_CATEGORY) applyCategories(split, index + 1, column, blockRows);
        else inline.always(applyThreshold(split, index + 1, column, blockRows));
      }
      const values = word(leafValues, splitCount + tree);
      for (let row = 0; row < blockRows; row++) {
        const sum = sums + ((<usize>(first + row)) << 3);
        store<f64>(sum, load<f64>(sum) + load<f32>(word(values, load<i32>(word(leafOfRow, row)))));
      }
      splitCount += size;
    }
  }
}
