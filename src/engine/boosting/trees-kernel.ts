import { Kernel, type Workspace } from '../numeric/kernel.js';

/** The functions of assembly/trees, which are documented there. Arrays are passed as addresses. */
interface Exports {
  setTable(table: number, isCategorical: number, rows: number, features: number): void;
  setShape(maxLeaves: number, maxBins: number, minLeafWeight: number, featureShare: number, isAdditive: boolean): void;
  setLoss(learningRate: number, ridge: number, huber: number, splitPenalty: number): void;
  scratchBytes(): number;
  boost(
    scratch: number,
    residuals: number,
    weights: number,
    maxTrees: number,
    sizes: number,
    splits: number,
    leafValues: number,
  ): number;
  predict(
    table: number,
    rows: number,
    trees: number,
    sizes: number,
    splits: number,
    leafValues: number,
    sums: number,
  ): void;
}

export const treesKernel = new Kernel<Exports>('trees');

/** The kernel reads four floats at a time, and so up to three past the end of an array. */
const PADDING = 3;

/** The address of a float32 copy of `values`, followed by zeros. */
export function copyFloats(workspace: Workspace<Exports>, values: ArrayLike<number>): number {
  const address = workspace.allocate(4 * (values.length + PADDING));
  const end = address / 4 + values.length;
  workspace.float32.set(values, address / 4);
  workspace.float32.fill(0, end, end + PADDING);
  return address;
}

export function copyBytes(workspace: Workspace<Exports>, values: ArrayLike<number>): number {
  const address = workspace.allocate(values.length);
  workspace.bytes.set(values, address);
  return address;
}
