// The records in memory. src/engine/boosting/forest.ts reads and writes splits in the same layout.

/** Features are handled four at a time, one per SIMD lane. */
export const LANES: i32 = 4;
/** A histogram cell packs a quantised weight (low half) and gradient (high half), so one addition updates both. */
export const CELL_BYTES: usize = 8;
/** A histogram is ordered by group of four features, then bin, then lane. */
export const BIN_BYTES: usize = 32;
export const NULL_BIN: i32 = 0;
export const MAX_BINS: i32 = 256;
/** A set of category bins is one 64-bit mask. */
export const MAX_CATEGORY_BINS: i32 = 64;

export const NULL_GOES_LEFT: u8 = 0;
export const NULL_GOES_RIGHT: u8 = 1;
export const BY_CATEGORY: u8 = 2;

export const SPLIT_BYTES: usize = 16;

/** A tree starts as leaf 0. Its split number i moves some rows of `leaf` to the right, into the new leaf i + 1. */
@unmanaged
export class Split {
  leaf: u8;
  rule: u8;
  feature: u16;
  /** Values of this or more go right. */
  threshold: f32;
  /** The category bins that go right. */
  categories: u64;
}

export function splitAt(splits: usize, index: i32): Split {
  return changetype<Split>(splits + <usize>index * SPLIT_BYTES);
}

export const LEAF_BYTES: usize = 64;

/** A leaf of the growing tree, with the best split found for it. */
@unmanaged
export class Leaf {
  /** Its rows are `rowOrder[start]` to `rowOrder[end - 1]`. */
  start: i32;
  end: i32;
  histogram: usize;
  gain: f32;
  feature: i32;
  /** The last bin that stays left. */
  bin: i32;
  rule: u8;
  categories: u64;
}

/** The address of item `index` in an array of 4-byte items. */
export function word(array: usize, index: i32): usize {
  return array + ((<usize>index) << 2);
}

export function roundUpToLanes(count: i32): i32 {
  return (count + LANES - 1) & ~(LANES - 1);
}

/** Rows are binned a vector of bytes at a time. */
export const BINNED_ROWS: i32 = 16;

export function roundUpToBlock(count: i32): i32 {
  return (count + BINNED_ROWS - 1) & ~(BINNED_ROWS - 1);
}

export function isMissing(value: f32): bool {
  // biome-ignore lint/suspicious/noSelfCompare: only NaN differs from itself
  return value !== value;
}
