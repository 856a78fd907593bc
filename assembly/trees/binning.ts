import { EDGE_SAMPLE, Job } from './job';
import { isMissing, LANES, MAX_BINS, MAX_CATEGORY_BINS, NULL_BIN, roundUpToLanes, word } from './layout';

/** An unsigned key that sorts as the float does. Adding 0 turns -0 into 0. */
function keyOf(value: f32): u32 {
  const bits = reinterpret<i32>(value + 0);
  return <u32>(bits ^ ((bits >> 31) | i32.MIN_VALUE));
}

function floatOf(key: u32): f32 {
  return reinterpret<f32>(<i32>key ^ ((~(<i32>key) >> 31) | i32.MIN_VALUE));
}

function radixPass(source: usize, target: usize, count: i32, shift: u32): void {
  const starts = word(Job.sortSpace, 2 * EDGE_SAMPLE);
  memory.fill(starts, 0, 256 * 4);
  for (let i = 0; i < count; i++) {
    const slot = word(starts, (load<u32>(word(source, i)) >> shift) & 255);
    store<i32>(slot, load<i32>(slot) + 1);
  }
  for (let digit = 0, start = 0; digit < 256; digit++) {
    const size = load<i32>(word(starts, digit));
    store<i32>(word(starts, digit), start);
    start += size;
  }
  for (let i = 0; i < count; i++) {
    const key = load<u32>(word(source, i));
    const slot = word(starts, (key >> shift) & 255);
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
  for (let shift: u32 = 0; shift < 32; shift += 16) {
    radixPass(keys, spare, count, shift);
    radixPass(spare, keys, count, shift + 8);
  }
  return count;
}

/** A sample can miss a rare flag altogether, so the column's least and greatest values always join it. */
function addExtremes(column: usize, count: i32): i32 {
  let least = f32.POSITIVE_INFINITY;
  let greatest = f32.NEGATIVE_INFINITY;
  for (let row = 0; row < Job.rows; row++) {
    const value = load<f32>(word(column, row));
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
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

function advance(cursor: usize, step: usize, value: f32): usize {
  return cursor + (step & -(<usize>(value >= load<f32>(cursor + step - 4))));
}

function binAt(cursor: usize, edges: usize, value: f32): u32 {
  return select<u32>(NULL_BIN, <u32>((cursor - edges) >> 2) + 1, isMissing(value));
}

/** Returns the bin count. Four branch-free binary searches run at once, since each waits on its own loads. */
function binNumbers(column: usize, bins: usize, edges: usize): i32 {
  const edgeCount = chooseEdges(edges, sortSample(column));
  const searched = 1 << (32 - clz(edgeCount));
  for (let i = edgeCount; i < searched; i++) store<f32>(word(edges, i), f32.NaN);

  for (let row = 0; row < Job.rows; row += LANES) {
    const a = load<f32>(word(column, row));
    const b = load<f32>(word(column, row), 4);
    const c = load<f32>(word(column, row), 8);
    const d = load<f32>(word(column, row), 12);
    let atA = edges;
    let atB = edges;
    let atC = edges;
    let atD = edges;
    for (let step = <usize>searched * 2; step >= 4; step >>= 1) {
      atA = inline.always(advance(atA, step, a));
      atB = inline.always(advance(atB, step, b));
      atC = inline.always(advance(atC, step, c));
      atD = inline.always(advance(atD, step, d));
    }
    store<u8>(bins + row, binAt(atA, edges, a));
    store<u8>(bins + row, binAt(atB, edges, b), 1);
    store<u8>(bins + row, binAt(atC, edges, c), 2);
    store<u8>(bins + row, binAt(atD, edges, d), 3);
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
  return Job.binsByColumn + <usize>feature * <usize>roundUpToLanes(Job.rows);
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
    if (feature >= Job.features) memory.fill(bins, <u8>NULL_BIN, Job.rows);
    else if (load<u8>(Job.isCategorical + feature)) binCount = binCategories(column, bins);
    else binCount = binNumbers(column, bins, edgesOf(feature));
    store<i32>(word(Job.binCounts, feature), binCount);
  }
  for (let group = 0; group < Job.groups; group++) {
    const a = columnBins(group * LANES);
    const b = columnBins(group * LANES + 1);
    const c = columnBins(group * LANES + 2);
    const d = columnBins(group * LANES + 3);
    for (let row = 0; row < Job.rows; row++) {
      const low = <u32>load<u8>(a + row) | ((<u32>load<u8>(b + row)) << 8);
      const high = <u32>load<u8>(c + row) | ((<u32>load<u8>(d + row)) << 8);
      store<u32>(word(Job.binsByRow, row * Job.groups + group), low | (high << 16));
    }
  }
}
