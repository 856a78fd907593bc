import { columnBins, edgesOf } from './binning';
import { buildHistogram, subtractHistogram } from './histogram';
import { Job } from './job';
import { BY_CATEGORY, LEAF_BYTES, Leaf, NULL_BIN, NULL_GOES_RIGHT, Split, splitAt, word } from './layout';
import { findSplit } from './split-search';

export function leafAt(index: i32): Leaf {
  return changetype<Leaf>(Job.leaves + <usize>index * LEAF_BYTES);
}

function markRightBins(leaf: Leaf): void {
  const binCount = load<i32>(word(Job.binCounts, leaf.feature));
  for (let bin = 0; bin < binCount; bin++) {
    const isRight = leaf.rule === BY_CATEGORY ? ((leaf.categories >> bin) & 1) !== 0 : bin > leaf.bin;
    store<u8>(Job.goesRight + bin, (<u8>isRight) << 2);
  }
  if (leaf.rule === NULL_GOES_RIGHT) store<u8>(Job.goesRight + NULL_BIN, 4);
}

/**
 * Puts the leaf's left rows before its right ones, both in their old order, and returns where the right ones start.
 * Each row is written to both sides and one cursor moves, since a branch would be mispredicted half the time.
 */
function partition(leaf: Leaf): i32 {
  markRightBins(leaf);
  const bins = columnBins(leaf.feature);
  const rightSteps = Job.goesRight;
  const end = word(Job.rowOrder, leaf.end);
  let left = word(Job.rowOrder, leaf.start);
  let right = Job.spareRows;
  for (let cursor = left; cursor < end; cursor += 4) {
    const row = load<u32>(cursor);
    const rightStep = <usize>load<u8>(rightSteps + load<u8>(bins + row));
    store<u32>(left, row);
    store<u32>(right, row);
    right += rightStep;
    left += rightStep ^ 4;
  }
  memory.copy(left, Job.spareRows, right - Job.spareRows);
  return <i32>((left - Job.rowOrder) >> 2);
}

function record(split: Split, leafIndex: i32): void {
  const leaf = leafAt(leafIndex);
  const byCategory = leaf.rule === BY_CATEGORY;
  split.leaf = <u8>leafIndex;
  split.rule = leaf.rule;
  split.feature = <u16>leaf.feature;
  // Past the last bin the edge is NaN, which no value reaches: that split sets the NULLs apart.
  split.threshold = byCategory ? 0 : load<f32>(word(edgesOf(leaf.feature), leaf.bin - 1));
  split.categories = byCategory ? leaf.categories : 0;
}

function mostGainfulLeaf(leafCount: i32): i32 {
  let best = -1;
  for (let index = 0; index < leafCount; index++) {
    const leaf = leafAt(index);
    if (leaf.feature >= 0 && (best < 0 || leaf.gain > leafAt(best).gain)) best = index;
  }
  return best;
}

/** Only the smaller child's rows are read: the larger one's histogram is what remains of the parent's. */
function searchChildren(left: Leaf, right: Leaf, freeHistogram: usize): void {
  const isLeftSmaller = left.end - left.start < right.end - right.start;
  const smaller = isLeftSmaller ? left : right;
  const larger = isLeftSmaller ? right : left;
  larger.histogram = left.histogram;
  smaller.histogram = freeHistogram;
  buildHistogram(smaller);
  subtractHistogram(larger.histogram, smaller.histogram);
  findSplit(left);
  findSplit(right);
}

function keepOnly(kept: i32): void {
  for (let feature = 0; feature < Job.features; feature++)
    store<i32>(word(Job.isUsable, feature), -(<i32>(feature === kept)));
  store<i32>(Job.usable, kept);
  Job.usableCount = 1;
}

/** Grows one tree on `Job.cells`, always splitting the leaf that gains most. Returns the number of splits written. */
export function growTree(splits: usize): i32 {
  for (let row = 0; row < Job.rows; row++) store<i32>(word(Job.rowOrder, row), row);
  const root = leafAt(0);
  root.start = 0;
  root.end = Job.rows;
  root.histogram = Job.histograms;
  buildHistogram(root);
  findSplit(root);
  if (Job.isAdditive) keepOnly(root.feature);

  let leafCount = 1;
  while (leafCount < Job.maxLeaves) {
    const index = mostGainfulLeaf(leafCount);
    if (index < 0) break;
    record(splitAt(splits, leafCount - 1), index);
    const left = leafAt(index);
    const right = leafAt(leafCount);
    right.end = left.end;
    right.start = partition(left);
    left.end = right.start;
    const freeHistogram = Job.histograms + <usize>leafCount * Job.histogramBytes;
    if (++leafCount < Job.maxLeaves) searchChildren(left, right, freeHistogram);
  }
  return leafCount - 1;
}
