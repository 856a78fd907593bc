import { Forest, SPLIT_BYTES } from './forest.js';
import { MAX_CATEGORIES, type Table } from './table.js';
import { copyBytes, copyFloats, treesKernel } from './trees-kernel.js';

export interface BoostSettings {
  readonly maxTrees: number;
  /** 2 to 256. */
  readonly maxLeaves: number;
  /** 3 to 256, one of which is for NULL. */
  readonly maxBins: number;
  /** The least total weight of the rows in a leaf; 1 or more. */
  readonly minLeafWeight: number;
  /** The share of the features that each tree may use. */
  readonly featureShare: number;
  /** True keeps each tree to the feature of its first split, so that the forest has no interactions. */
  readonly isAdditive: boolean;
  readonly learningRate: number;
  /** A leaf's value is shrunk as if it had this much more weight at 0. */
  readonly ridge: number;
  /** Residuals beyond this many times their mean size count linearly. `Infinity` gives plain least squares. */
  readonly huber: number;
  /**
   * A split must lower the squared error by this many times the residual variance. Boosting stops early when not
   * even a root can, so no rows need to be held out.
   */
  readonly splitPenalty: number;
}

export interface Sample {
  readonly table: Table;
  /** Finite, one per row. */
  readonly target: Float64Array;
  /** Positive, one per row, and about 1 on average. */
  readonly weights: Float64Array;
}

function weightedMean(values: Float64Array, weights: Float64Array): number {
  let sum = 0;
  let weightSum = 0;
  for (let row = 0; row < values.length; row++) {
    sum += weights[row] * values[row];
    weightSum += weights[row];
  }
  return sum / weightSum;
}

/** Categories are never merged, so histograms need a bin for each. */
function binsForCategories(table: Table): number {
  let last = 0;
  table.isCategorical.forEach((isCategorical, index) => {
    if (!isCategorical) return;
    for (const category of table.column(index)) {
      if (category > last && category < MAX_CATEGORIES) last = category;
    }
  });
  return Math.floor(last) + 2;
}

/** Fits gradient-boosted trees, starting from `base`. The same sample always gives the same forest. */
export function boost(
  { table, target, weights }: Sample,
  settings: BoostSettings,
  base: number = weightedMean(target, weights),
): Forest {
  const { maxTrees, maxLeaves } = settings;
  const maxBins = Math.max(settings.maxBins, binsForCategories(table));
  return treesKernel.run((workspace) => {
    const { exports } = workspace;
    const values = copyFloats(workspace, table.values);
    const isCategorical = copyBytes(workspace, table.isCategorical.map(Number));
    exports.setTable(values, isCategorical, table.rows, table.isCategorical.length);
    exports.setShape(maxLeaves, maxBins, settings.minLeafWeight, settings.featureShare, settings.isAdditive);
    exports.setLoss(settings.learningRate, settings.ridge, settings.huber, settings.splitPenalty);

    const scratch = workspace.allocate(exports.scratchBytes());
    const rowWeights = copyFloats(workspace, weights);
    const residuals = copyFloats(workspace, target);
    const sizes = workspace.allocate(maxTrees);
    const splits = workspace.allocate(maxTrees * maxLeaves * SPLIT_BYTES);
    const leafValues = workspace.allocate(maxTrees * maxLeaves * 4);
    const { bytes, float32 } = workspace;
    // The base is taken off in double precision, so that a large level does not round small changes away.
    for (let row = 0; row < table.rows; row++) float32[residuals / 4 + row] = target[row] - base;

    const trees = exports.boost(scratch, residuals, rowWeights, maxTrees, sizes, splits, leafValues);
    const treeSizes = bytes.slice(sizes, sizes + trees);
    const splitCount = treeSizes.reduce((sum, size) => sum + size, 0);
    return new Forest(
      base,
      treeSizes,
      bytes.slice(splits, splits + splitCount * SPLIT_BYTES),
      float32.slice(leafValues / 4, leafValues / 4 + splitCount + trees),
    );
  });
}
