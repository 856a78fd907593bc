import { EDGE_SAMPLE, Job } from './job';
import { BINNED_ROWS, isMissing, LANES, MAX_BINS, MAX_CATEGORY_BINS, NULL_BIN, roundUpToBlock, word } from './layout';

/** An unsigned key that sorts as the float does. Adding 0 turns -0 into 0. */
function keyOf(value: f32): u32 {
  const bits = reinterpret<i32>(value + 0);
  return <u32>(bits ^ ((bits >> 31) | i32.MIN_VALUE));
}

function floatOf(key: u32): f32 {
  return reinterpret<f32>(<i32>key ^ ((~(<i32>key) >> 31) | i32.MIN_VALUE));
}

/** Where the next key goes whose byte number `pass` is that of `key`. The four passes' slots lie side by side. */
function slotOf(key: u32, pass: u32): usize {
  return word(Job.sortSpace, 2 * EDGE_SAMPLE + <i32>(((key >> (8 * pass)) & 255) * 4 + pass));
}

function countDigit(key: u32, pass: u32): void {
  const slot = inline.always(slotOf(key, pass));
  store<i32>(slot, load<i32>(slot) + 1);
}

/** Sets every slot to the number of keys that have a lower byte there. */
function findStarts(keys: usize, count: i32): void {
  const slots = slotOf(0, 0);
  memory.fill(slots, 0, 256 * 16);
  for (let i = 0; i < count; i++) {
    const key = load<u32>(word(keys, i));
    inline.always(countDigit(key, 0));
    inline.always(countDigit(key, 1));
    inline.always(countDigit(key, 2));
    inline.always(countDigit(key, 3));
  }
  let starts = i32x4.splat(0);
  for (let slot = slots; slot < slots + 256 * 16; slot += 16) {
    const sizes = v128.load(slot);
    v128.store(slot, starts);
    starts = i32x4.add(starts, sizes);
  }
}

function radixPass(source: usize, target: usize, count: i32, pass: u32): void {
  for (let i = 0; i < count; i++) {
    const key = load<u32>(word(source, i));
    const slot = inline.always(slotOf(key, pass));
    const place = load<i32>(slot);
    store<u32>(word(target, place), key);
    store<i32>(slot, place + 1);
  }
}

/** Leaves the sorted keys of a sample of the column in `Job.sortSpace`, and returns their count. */
function sortSample(column: usize): i32 {
  const keys = Job.sortSpace;
  const size = min(Job.rows, min(EDGE_SAMPLE, Job.maxBins * 16));
  const isSampled = size < Job.rows;
  let count = 0;
  for (let i = 0; i < size; i++) {
    // Steps of the golden ratio cover the rows evenly without falling in with a season.
    const row = isSampled ? <i32>((<u64>(<u32>i * 0x9e3779b9) * <u64>Job.rows) >> 32) : i;
    const value = load<f32>(word(column, row));
    if (!isMissing(value)) store<u32>(word(keys, count++), keyOf(value));
  }
  count = addExtremes(column, count);
  const spare = word(keys, EDGE_SAMPLE);
  findStarts(keys, count);
  for (let pass: u32 = 0; pass < 4; pass += 2) {
    radixPass(keys, spare, count, pass);
    radixPass(spare, keys, count, pass + 1);
  }
  return count;
}

/** A sample can miss a rare flag altogether, so the column's least and greatest values always join it. */
function addExtremes(column: usize, count: i32): i32 {
  let lows = f32x4.splat(f32.POSITIVE_INFINITY);
  let highs = f32x4.splat(f32.NEGATIVE_INFINITY);
  let row = 0;
  // These keep their first argument when the second is NaN.
  for (; row + LANES <= Job.rows; row += LANES) {
    lows = f32x4.pmin(lows, v128.load(word(column, row)));
    highs = f32x4.pmax(highs, v128.load(word(column, row)));
  }
  for (; row < Job.rows; row++) {
    lows = f32x4.pmin(lows, v128.load32_splat(word(column, row)));
    highs = f32x4.pmax(highs, v128.load32_splat(word(column, row)));
  }
  lows = f32x4.pmin(lows, v128.shuffle<f32>(lows, lows, 2, 3, 0, 1));
  highs = f32x4.pmax(highs, v128.shuffle<f32>(highs, highs, 2, 3, 0, 1));
  const least = min(f32x4.extract_lane(lows, 0), f32x4.extract_lane(lows, 1));
  const greatest = max(f32x4.extract_lane(highs, 0), f32x4.extract_lane(highs, 1));
  if (least > greatest) return 0;
  const kept = min(count, EDGE_SAMPLE - 2);
  store<u32>(word(Job.sortSpace, kept), keyOf(least));
  store<u32>(word(Job.sortSpace, kept + 1), keyOf(greatest));
  return kept + 2;
}

/** Gives each distinct value a bin if there are enough bins, and else fills them evenly. Returns the edge count. */
function chooseEdges(edges: usize, count: i32): i32 {
  const keys = Job.sortSpace;
  let changesLeft = 0;
  for (let i = 1; i < count; i++) changesLeft += <i32>(load<u32>(word(keys, i)) !== load<u32>(word(keys, i - 1)));

  const maxEdges = Job.maxBins - 2;
  let edgeCount = 0;
  let binStart = 0;
  for (let i = 1; i < count && edgeCount < maxEdges; i++) {
    const below = floatOf(load<u32>(word(keys, i - 1)));
    const above = floatOf(load<u32>(word(keys, i)));
    if (below === above) continue;
    const edgesLeft = maxEdges - edgeCount;
    const isFull = (i - binStart) * (edgesLeft + 1) >= count - binStart;
    const isLastChance = changesLeft === 1;
    if (isFull || isLastChance || changesLeft <= edgesLeft) {
      const middle = below * 0.5 + above * 0.5;
      store<f32>(word(edges, edgeCount++), middle > below ? middle : above);
      binStart = i;
    }
    changesLeft--;
  }
  return edgeCount;
}

/**
 * Returns the bin count. A value's bin is the number of edges that it reaches, plus 1 unless it is NULL. Comparing a
 * block of rows with every edge is quicker than searching for each. A comparison that holds gives -1. The last block
 * reads past the column, and fills bins that no row has.
 */
function binNumbers(column: usize, bins: usize, edges: usize): i32 {
  const edgeCount = chooseEdges(edges, sortSample(column));
  const end = word(edges, edgeCount);
  store<f32>(end, f32.NaN);

  for (let row = 0; row < Job.rows; row += BINNED_ROWS) {
    const a = v128.load(word(column, row));
    const b = v128.load(word(column, row), 16);
    const c = v128.load(word(column, row), 32);
    const d = v128.load(word(column, row), 48);
    let ofA = f32x4.eq(a, a);
    let ofB = f32x4.eq(b, b);
    let ofC = f32x4.eq(c, c);
    let ofD = f32x4.eq(d, d);
    for (let at = edges; at < end; at += 4) {
      const edge = v128.load32_splat(at);
      ofA = i32x4.add(ofA, f32x4.le(edge, a));
      ofB = i32x4.add(ofB, f32x4.le(edge, b));
      ofC = i32x4.add(ofC, f32x4.le(edge, c));
      ofD = i32x4.add(ofD, f32x4.le(edge, d));
    }
    const low = i16x8.neg(i16x8.narrow_i32x4_s(ofA, ofB));
    const high = i16x8.neg(i16x8.narrow_i32x4_s(ofC, ofD));
    v128.store(bins + row, i8x16.narrow_i16x8_u(low, high));
  }
  return edgeCount + 2;
}

/** Category i has bin i + 1. NULL, and anything out of range, has the NULL bin. */
export function categoryBin(value: f32): i32 {
  return value >= 0 && value < <f32>(MAX_CATEGORY_BINS - 1) ? <i32>value + 1 : NULL_BIN;
}

function binCategories(column: usize, bins: usize): i32 {
  let last = 0;
  for (let row = 0; row < Job.rows; row++) {
    const bin = categoryBin(load<f32>(word(column, row)));
    store<u8>(bins + row, bin);
    last = max(last, bin);
  }
  return last + 1;
}

export function columnBins(feature: i32): usize {
  return Job.bins + <usize>feature * <usize>roundUpToBlock(Job.rows);
}

export function edgesOf(feature: i32): usize {
  return word(Job.edges, feature * MAX_BINS);
}

export function binTable(): void {
  const width = Job.groups * LANES;
  for (let feature = 0; feature < width; feature++) {
    const column = word(Job.table, feature * Job.rows);
    const bins = columnBins(feature);
    let binCount = 1;
    if (feature < Job.features) {
      const isCategorical = load<u8>(Job.isCategorical + feature);
      binCount = isCategorical ? binCategories(column, bins) : binNumbers(column, bins, edgesOf(feature));
    }
    store<i32>(word(Job.binCounts, feature), binCount);
  }
}
