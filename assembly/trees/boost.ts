import { binTable } from './binning';
import { growTree, leafAt } from './grow';
import { Job, layOut } from './job';
import { CELL_BYTES, LANES, Leaf, roundUpToLanes, SPLIT_BYTES, word } from './layout';

/** Quantised weights, and the sizes of quantised gradients, sum to about this, so no histogram cell overflows. */
const QUANTISED_TOTAL: f32 = 536870912;
/** Boosting stops once the error is this share of what it was: the rest is rounding. */
const NEGLIGIBLE_ERROR: f32 = 1e-6;

export function setTable(table: usize, isCategorical: usize, rows: i32, features: i32): void {
  Job.table = table;
  Job.isCategorical = isCategorical;
  Job.rows = rows;
  Job.features = features;
}

export function setShape(maxLeaves: i32, maxBins: i32, minLeafWeight: f32, featureShare: f32, isAdditive: bool): void {
  Job.maxLeaves = maxLeaves;
  Job.maxBins = maxBins;
  Job.minLeafWeight = minLeafWeight;
  Job.featureShare = featureShare;
  Job.isAdditive = isAdditive;
}

export function setLoss(learningRate: f32, ridge: f32, huber: f32, splitPenalty: f32): void {
  Job.learningRate = learningRate;
  Job.ridge = ridge;
  Job.huber = huber;
  Job.splitPenalty = splitPenalty;
}

export function scratchBytes(): usize {
  return layOut(0);
}

function sumLanes(lanes: v128): f32 {
  const low = f32x4.extract_lane(lanes, 0) + f32x4.extract_lane(lanes, 1);
  return low + f32x4.extract_lane(lanes, 2) + f32x4.extract_lane(lanes, 3);
}

function sumWeights(weights: usize): f32 {
  let sum = f32x4.splat(0);
  for (let row = 0; row < Job.rows; row += LANES) sum = f32x4.add(sum, v128.load(word(weights, row)));
  return sumLanes(sum);
}

function sumAbsoluteErrors(residuals: usize, weights: usize): f32 {
  let sum = f32x4.splat(0);
  for (let row = 0; row < Job.rows; row += LANES) {
    sum = f32x4.add(sum, f32x4.mul(v128.load(word(weights, row)), f32x4.abs(v128.load(word(residuals, row)))));
  }
  return sumLanes(sum);
}

/** Fills `Job.cells` from the residuals clipped at `limit`, and returns the weighted sum of their scaled squares. */
function quantise(residuals: usize, weights: usize, limit: f32, scale: f32): f32 {
  const upper = f32x4.splat(limit);
  const lower = f32x4.splat(-limit);
  const gradientUnit = f32x4.splat(scale);
  const weightUnit = f32x4.splat(Job.weightUnit);
  let squares = f32x4.splat(0);
  for (let row = 0; row < Job.rows; row += LANES) {
    const weight = v128.load(word(weights, row));
    const clipped = f32x4.pmax(f32x4.pmin(v128.load(word(residuals, row)), upper), lower);
    const scaled = f32x4.mul(clipped, gradientUnit);
    const gradient = f32x4.mul(scaled, weight);
    squares = f32x4.add(squares, f32x4.mul(gradient, scaled));
    const low = i32x4.trunc_sat_f32x4_s(f32x4.mul(weight, weightUnit));
    const high = i32x4.trunc_sat_f32x4_s(gradient);
    const cells = Job.cells + <usize>row * CELL_BYTES;
    v128.store(cells, v128.shuffle<i32>(low, high, 0, 4, 1, 5));
    v128.store(cells, v128.shuffle<i32>(low, high, 2, 6, 3, 7), 16);
  }
  return sumLanes(squares);
}

/** Draws the features that the next tree may use. The same ones are drawn in every fit. */
function chooseFeatures(tree: i32, share: f32): void {
  Job.usableCount = 0;
  for (let feature = 0; feature < roundUpToLanes(Job.features); feature++) {
    let hash = <u32>(tree * 1021 + feature + 1) * 0x9e3779b9;
    hash = (hash ^ (hash >> 15)) * 0x85ebca6b;
    const isUsable = feature < Job.features && <f32>(hash >> 16) < share * 65536;
    store<i32>(word(Job.isUsable, feature), -(<i32>isUsable));
    if (isUsable) store<i32>(word(Job.usable, Job.usableCount++), feature);
  }
}

/**
 * Takes one reweighted step toward the leaf's Huber centre, and returns it. Dividing by the reweighted count rather
 * than the count lets a leaf of large, like residuals (a promotion's days) move at full speed.
 */
function fitLeaf(leaf: Leaf, residuals: usize, weights: usize, limit: f32): f32 {
  const start = word(Job.rowOrder, leaf.start);
  const end = word(Job.rowOrder, leaf.end);
  let sum: f64 = 0;
  let weightSum: f64 = 0;
  let count: f64 = 0;
  for (let cursor = start; cursor < end; cursor += 4) {
    const row = load<i32>(cursor);
    const residual = load<f32>(word(residuals, row));
    const rowWeight = load<f32>(word(weights, row));
    const trust = f32x4.extract_lane(f32x4.pmin(f32x4.splat(limit / abs(residual)), f32x4.splat(1)), 0);
    sum += rowWeight * trust * residual;
    weightSum += rowWeight * trust;
    count += rowWeight;
  }
  const value = Job.learningRate * <f32>((sum / weightSum) * (count / (count + Job.ridge)));
  for (let cursor = start; cursor < end; cursor += 4) {
    const residual = word(residuals, load<i32>(cursor));
    store<f32>(residual, load<f32>(residual) - value);
  }
  return value;
}

/**
 * Fits trees to `residuals`, which it updates, until no split gains enough. Both f32 arrays are padded with zeros
 * to a multiple of four. Writes each tree's split count as a byte, its splits and its f32 leaf values, and returns
 * the number of trees.
 */
export function boost(
  scratch: usize,
  residuals: usize,
  weights: usize,
  maxTrees: i32,
  sizes: usize,
  splits: usize,
  leafValues: usize,
): i32 {
  layOut(scratch);
  binTable();
  const weightSum = sumWeights(weights);
  Job.weightUnit = QUANTISED_TOTAL / weightSum;
  const firstError = sumAbsoluteErrors(residuals, weights);

  let splitCount = 0;
  for (let tree = 0; tree < maxTrees; tree++) {
    const error = sumAbsoluteErrors(residuals, weights);
    if (!(error > firstError * NEGLIGIBLE_ERROR)) return tree;
    const limit = (Job.huber * error) / weightSum;
    const variance = quantise(residuals, weights, limit, QUANTISED_TOTAL / error) / weightSum;
    Job.minGain = (max<f32>(Job.splitPenalty, 1e-4) * variance) / Job.weightUnit;

    const treeSplits = splits + <usize>splitCount * SPLIT_BYTES;
    chooseFeatures(tree, Job.featureShare);
    let size = growTree(treeSplits);
    if (size === 0 && Job.featureShare < 1) {
      chooseFeatures(tree, 1);
      size = growTree(treeSplits);
    }
    if (size === 0) return tree;

    store<u8>(sizes + tree, size);
    for (let leaf = 0; leaf <= size; leaf++) {
      store<f32>(word(leafValues, splitCount + tree + leaf), fitLeaf(leafAt(leaf), residuals, weights, limit));
    }
    splitCount += size;
  }
  return maxTrees;
}
