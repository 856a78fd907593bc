import { cellsOf, usableFeature } from './histogram';
import { Job } from './job';
import { BIN_BYTES, BY_CATEGORY, LANES, Leaf, NULL_GOES_LEFT, NULL_GOES_RIGHT, word } from './layout';

/** A category's mean gradient is shrunk as if it had this many more rows at 0, so that rare ones sort to the middle. */
const CATEGORY_PRIOR_ROWS: f32 = 5;

// The sums over the leaf being searched.
let totalWeight: f32 = 0;
let totalGradient: f32 = 0;

function weightsAt(bin: usize): v128 {
  return v128.shuffle<i32>(v128.load(bin), v128.load(bin, 16), 0, 2, 4, 6);
}

function gradientsAt(bin: usize): v128 {
  return v128.shuffle<i32>(v128.load(bin), v128.load(bin, 16), 1, 3, 5, 7);
}

function sumLeaf(leaf: Leaf, feature: i32): void {
  let total: i64 = 0;
  const cells = cellsOf(leaf, feature);
  const end = cells + <usize>load<i32>(word(Job.binCounts, feature)) * BIN_BYTES;
  for (let bin = cells; bin < end; bin += BIN_BYTES) total += load<i64>(bin);
  totalWeight = <f32>(<i32>total);
  totalGradient = <f32>(<i32>(total >> 32));
}

/** The fall in squared error, in each lane, from a split with these sums on one side; 0 if a side is too light. */
function gainOf(weight: v128, gradient: v128, total: v128, mean: v128, minWeight: v128): v128 {
  const otherWeight = f32x4.sub(total, weight);
  const excess = f32x4.sub(gradient, f32x4.mul(mean, weight));
  const gain = f32x4.div(f32x4.mul(f32x4.mul(excess, excess), total), f32x4.mul(weight, otherWeight));
  return v128.and(gain, f32x4.ge(f32x4.pmin(weight, otherWeight), minWeight));
}

/** Half a row less than asked, so that rounding never refuses a leaf of exactly the least size. */
function minSideWeight(): f32 {
  return (Job.minLeafWeight - 0.5) * Job.weightUnit;
}

/** The best of many thresholds gains more from noise than a flag's only one: each doubling of them is charged for. */
function chanceGain(binCount: i32): f32 {
  const doublings = 31 - clz(max(1, binCount - 2));
  return (Job.minGain * <f32>doublings) / 6;
}

/** Tries every threshold of four features at once. */
function scanThresholds(leaf: Leaf, group: i32, rule: u8): void {
  const histogram = leaf.histogram + <usize>group * Job.groupBytes;
  const first = group * LANES;
  let binCount = 0;
  for (let lane = 0; lane < LANES; lane++) binCount = max(binCount, load<i32>(word(Job.binCounts, first + lane)));

  const total = f32x4.splat(totalWeight);
  const mean = f32x4.splat(totalGradient / totalWeight);
  const minWeight = f32x4.splat(minSideWeight());
  const zero = i32x4.splat(0);
  let weight = rule === NULL_GOES_LEFT ? weightsAt(histogram) : zero;
  let gradient = rule === NULL_GOES_LEFT ? gradientsAt(histogram) : zero;
  let bestGain = zero;
  let bestBin = zero;
  let binNumber = zero;
  const one = i32x4.splat(1);
  const end = histogram + <usize>binCount * BIN_BYTES;
  for (let bin = histogram + BIN_BYTES; bin < end; bin += BIN_BYTES) {
    binNumber = i32x4.add(binNumber, one);
    weight = i32x4.add(weight, inline.always(weightsAt(bin)));
    gradient = i32x4.add(gradient, inline.always(gradientsAt(bin)));
    const leftWeight = f32x4.convert_i32x4_s(weight);
    const gain = inline.always(gainOf(leftWeight, f32x4.convert_i32x4_s(gradient), total, mean, minWeight));
    // Gains are never negative, so they compare as integers, which is quicker.
    bestBin = i32x4.max_s(bestBin, v128.and(binNumber, i32x4.gt_s(gain, bestGain)));
    bestGain = i32x4.max_s(bestGain, gain);
  }

  const lanes = Job.sortSpace;
  v128.store(lanes, v128.and(bestGain, v128.load(word(Job.isUsable, first))));
  v128.store(lanes, bestBin, 16);
  for (let lane = 0; lane < LANES; lane++) {
    const gain = load<f32>(word(lanes, lane)) - chanceGain(load<i32>(word(Job.binCounts, first + lane)));
    if (gain <= leaf.gain || load<u8>(Job.isCategorical + first + lane)) continue;
    leaf.gain = gain;
    leaf.feature = first + lane;
    leaf.bin = load<i32>(word(lanes, lane), 16);
    leaf.rule = rule;
  }
}

/** Leaves (f32 mean gradient, i32 bin) pairs for the bins with rows in `Job.sortSpace`, and returns their count. */
function sortCategories(cells: usize, binCount: i32): i32 {
  const pairs = Job.sortSpace;
  const mean = totalGradient / totalWeight;
  let count = 0;
  for (let bin = 0; bin < binCount; bin++) {
    const weight = <f32>load<i32>(cells + <usize>bin * BIN_BYTES);
    if (weight === 0) continue;
    const excess = <f32>load<i32>(cells + <usize>bin * BIN_BYTES, 4) - mean * weight;
    const key = excess / (weight + CATEGORY_PRIOR_ROWS * Job.weightUnit);
    let place = word(pairs, 2 * count++);
    for (; place > pairs && load<f32>(place - 8) > key; place -= 8) store<i64>(place, load<i64>(place - 8));
    store<f32>(place, key);
    store<i32>(place, bin, 4);
  }
  return count;
}

/** The best subset of categories is a prefix of their order by mean gradient. */
function scanCategories(leaf: Leaf, feature: i32): void {
  const cells = cellsOf(leaf, feature);
  const count = sortCategories(cells, load<i32>(word(Job.binCounts, feature)));
  const total = f32x4.splat(totalWeight);
  const mean = f32x4.splat(totalGradient / totalWeight);
  const minWeight = f32x4.splat(minSideWeight());
  // Sorting by the gradient gains about this much from noise alone.
  const sortingGain = (Job.minGain * <f32>(count - 2)) / 8;
  let present: u64 = 0;
  for (let i = 0; i < count; i++) present |= (<u64>1) << load<i32>(word(Job.sortSpace, 2 * i), 4);

  let sums: i64 = 0;
  let prefix: u64 = 0;
  for (let i = 0; i < count - 1; i++) {
    const bin = load<i32>(word(Job.sortSpace, 2 * i), 4);
    sums += load<i64>(cells + <usize>bin * BIN_BYTES);
    prefix |= (<u64>1) << bin;
    const weight = <f32>(<i32>sums);
    const gradient = f32x4.splat(<f32>(<i32>(sums >> 32)));
    const gain = f32x4.extract_lane(gainOf(f32x4.splat(weight), gradient, total, mean, minWeight), 0) - sortingGain;
    if (gain <= leaf.gain) continue;
    leaf.gain = gain;
    leaf.feature = feature;
    leaf.rule = BY_CATEGORY;
    // The lighter side goes right, so that categories never seen here follow the majority.
    leaf.categories = weight * 2 < totalWeight ? prefix : present & ~prefix;
  }
}

/** Where the leaf has no NULLs to learn from, later ones follow the majority. */
function directUnseenNulls(leaf: Leaf): void {
  const cells = cellsOf(leaf, leaf.feature);
  if (load<i32>(cells) !== 0) return;
  let leftWeight = 0;
  for (let bin = 1; bin <= leaf.bin; bin++) leftWeight += load<i32>(cells + <usize>bin * BIN_BYTES);
  leaf.rule = <f32>leftWeight * 2 < totalWeight ? NULL_GOES_RIGHT : NULL_GOES_LEFT;
}

/** Records the leaf's best split in it; its feature stays -1 if none gains enough. */
export function findSplit(leaf: Leaf): void {
  leaf.gain = Job.minGain;
  leaf.feature = -1;
  if (Job.usableCount === 0) return;
  sumLeaf(leaf, usableFeature(0));
  if (totalWeight < 2 * minSideWeight()) return;

  for (let group = 0; group < Job.groups; group++) {
    if (!v128.any_true(v128.load(word(Job.isUsable, group * LANES)))) continue;
    scanThresholds(leaf, group, NULL_GOES_LEFT);
    const hasNulls = v128.any_true(weightsAt(leaf.histogram + <usize>group * Job.groupBytes));
    if (hasNulls) scanThresholds(leaf, group, NULL_GOES_RIGHT);
  }
  for (let feature = 0; feature < Job.features; feature++) {
    if (load<u8>(Job.isCategorical + feature) && load<i32>(word(Job.isUsable, feature))) scanCategories(leaf, feature);
  }
  if (leaf.feature >= 0 && leaf.rule !== BY_CATEGORY) directUnseenNulls(leaf);
}
