import { Kernel } from './kernel.js';

type Filter = (
  matrix: number,
  rows: number,
  stride: number,
  columns: number,
  gains: number,
  persistence: number,
  state: number,
) => void;

/** The functions of assembly/algebra, which are documented there. Arrays are passed as addresses. */
export interface Algebra {
  addProducts(matrix: number, rows: number, stride: number, columns: number, out: number, outStride: number): void;
  filterForward: Filter;
  filterBackward: Filter;
  addRows(first: number, second: number, columns: number, weight: number, out: number): void;
  combineColumns(matrix: number, rows: number, stride: number, columns: number, vector: number, out: number): void;
  sweep(matrix: number, size: number, stride: number, pivot: number, kept: number, column: number): void;
  multiply(matrix: number, size: number, stride: number, vector: number, out: number): void;
}

export const algebraKernel = new Kernel<Algebra>('algebra');

/** The kernels work on four columns at a time. */
export const paddedWidth = (columns: number): number => (columns + 3) & ~3;
