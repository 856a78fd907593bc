import { Kernel } from './kernel.js';

/** The functions of assembly/statistics, which are documented there. Arrays are passed as addresses. */
export interface Statistics {
  autocovariance(values: number, size: number, turns: number): void;
  weightedProducts(
    inputs: number,
    targets: number,
    weights: number,
    rows: number,
    size: number,
    block: number,
    blockRows: number,
    out: number,
  ): void;
  subtractFit(
    inputs: number,
    targets: number,
    rows: number,
    size: number,
    coefficients: number,
    choices: number,
    out: number,
  ): void;
}

export const statisticsKernel = new Kernel<Statistics>('statistics');
