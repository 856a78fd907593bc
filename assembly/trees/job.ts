import { BIN_BYTES, LANES, LEAF_BYTES, MAX_BINS, roundUpToBlock, roundUpToLanes } from './layout';

/** Bin edges are quantiles of at most this many rows. */
export const EDGE_SAMPLE: i32 = 4096;

/** The settings and scratch arrays of the fit in progress. Static fields compile to globals, which cost no load. */
// biome-ignore lint/complexity/noStaticOnlyClass: other files cannot assign to an exported variable
export class Job {
  /** f32, column after column. */
  static table: usize = 0;
  /** One byte per feature. */
  static isCategorical: usize = 0;
  static rows: i32 = 0;
  static features: i32 = 0;

  static maxLeaves: i32 = 0;
  static maxBins: i32 = 0;
  static minLeafWeight: f32 = 0;
  static featureShare: f32 = 1;
  static isAdditive: bool = false;

  static learningRate: f32 = 0;
  static ridge: f32 = 0;
  static huber: f32 = 0;
  static splitPenalty: f32 = 0;

  /** Quantised units in a weight of 1. */
  static weightUnit: f32 = 1;
  /** In quantised units, for the tree in progress. */
  static minGain: f32 = 0;

  static groups: i32 = 0;
  static groupBytes: usize = 0;
  static histogramBytes: usize = 0;

  /** f32, `MAX_BINS` per feature: edge i is the least value in bin i + 2. */
  static edges: usize = 0;
  /** i32 per feature, the NULL bin included. */
  static binCounts: usize = 0;
  /** i32 per feature: all ones if the tree in progress may split on it. */
  static isUsable: usize = 0;
  /** The numbers of those features as i32, and how many they are. */
  static usable: usize = 0;
  static usableCount: i32 = 0;
  /** One byte per row, column after column. */
  static bins: usize = 0;
  static cells: usize = 0;
  static rowOrder: usize = 0;
  static spareRows: usize = 0;
  static sortSpace: usize = 0;
  static goesRight: usize = 0;
  static leaves: usize = 0;
  static histograms: usize = 0;
}

let top: usize = 0;

function take(bytes: usize): usize {
  const address = top;
  top += (bytes + 63) & ~63;
  return address;
}

/** Places the scratch arrays from `base` on, and returns their end. */
export function layOut(base: usize): usize {
  const rows = <usize>roundUpToLanes(Job.rows);
  const features = <usize>roundUpToLanes(Job.features);
  Job.groups = <i32>features / LANES;
  Job.groupBytes = <usize>Job.maxBins * BIN_BYTES;
  Job.histogramBytes = <usize>Job.groups * Job.groupBytes;

  top = base;
  Job.edges = take(features * MAX_BINS * 4);
  Job.binCounts = take(features * 4);
  Job.isUsable = take(features * 4);
  Job.usable = take(features * 4);
  Job.bins = take(features * <usize>roundUpToBlock(Job.rows));
  Job.cells = take(rows * 8);
  Job.rowOrder = take(rows * 4);
  Job.spareRows = take(rows * 4);
  Job.sortSpace = take((2 * EDGE_SAMPLE + 4 * 256) * 4);
  Job.goesRight = take(MAX_BINS);
  Job.leaves = take(<usize>Job.maxLeaves * LEAF_BYTES);
  Job.histograms = take(<usize>Job.maxLeaves * Job.histogramBytes);
  return top;
}
