import { columnBins } from './binning';
import { Job } from './job';
import { BIN_BYTES, CELL_BYTES, LANES, Leaf, word } from './layout';

/** The feature's cell in the first bin. */
export function cellsOf(leaf: Leaf, feature: i32): usize {
  return leaf.histogram + <usize>(feature / LANES) * Job.groupBytes + <usize>(feature % LANES) * CELL_BYTES;
}

export function usableFeature(index: i32): i32 {
  return load<i32>(word(Job.usable, index));
}

function addToBin(cells: usize, bin: usize, cell: i64): void {
  const address = cells + <usize>load<u8>(bin) * BIN_BYTES;
  store<i64>(address, load<i64>(address) + cell);
}

function addOne(leaf: Leaf, feature: i32): void {
  const bins = columnBins(feature);
  const cells = cellsOf(leaf, feature);
  const rowCells = Job.cells;
  const end = word(Job.rowOrder, leaf.end);
  for (let cursor = word(Job.rowOrder, leaf.start); cursor < end; cursor += 4) {
    const row = <usize>load<u32>(cursor);
    inline.always(addToBin(cells, bins + row, load<i64>(rowCells + row * CELL_BYTES)));
  }
}

/** Three features share the reading of each row. A fourth's addresses would not fit in the registers. */
function addThree(leaf: Leaf, a: i32, b: i32, c: i32): void {
  const binsA = columnBins(a);
  const binsB = columnBins(b);
  const binsC = columnBins(c);
  const cellsA = cellsOf(leaf, a);
  const cellsB = cellsOf(leaf, b);
  const cellsC = cellsOf(leaf, c);
  const rowCells = Job.cells;
  const end = word(Job.rowOrder, leaf.end);
  for (let cursor = word(Job.rowOrder, leaf.start); cursor < end; cursor += 4) {
    const row = <usize>load<u32>(cursor);
    const cell = load<i64>(rowCells + row * CELL_BYTES);
    inline.always(addToBin(cellsA, binsA + row, cell));
    inline.always(addToBin(cellsB, binsB + row, cell));
    inline.always(addToBin(cellsC, binsC + row, cell));
  }
}

/** Only the features that the tree may use are counted. The cells of the others mean nothing. */
export function buildHistogram(leaf: Leaf): void {
  memory.fill(leaf.histogram, 0, Job.histogramBytes);
  let next = 0;
  for (; next + 3 <= Job.usableCount; next += 3) {
    addThree(leaf, usableFeature(next), usableFeature(next + 1), usableFeature(next + 2));
  }
  for (; next < Job.usableCount; next++) addOne(leaf, usableFeature(next));
}

/** Turns a parent's histogram into that of one child, given the other child's. Integers make it exact. */
export function subtractHistogram(parent: usize, child: usize): void {
  const bytes = Job.histogramBytes;
  for (let offset: usize = 0; offset < bytes; offset += 32) {
    const target = parent + offset;
    const source = child + offset;
    v128.store(target, i32x4.sub(v128.load(target), v128.load(source)));
    v128.store(target, i32x4.sub(v128.load(target, 16), v128.load(source, 16)), 16);
  }
}
