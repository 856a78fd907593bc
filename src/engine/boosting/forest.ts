import { zeros } from '../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../numeric/bytes.js';
import type { Table } from './table.js';
import { copyBytes, copyFloats, treesKernel } from './trees-kernel.js';

// A split's record, as in assembly/trees/layout.ts.
export const SPLIT_BYTES = 16;
const LEAF = 0;
const RULE = 1;
const FEATURE = 2;
const THRESHOLD = 4;
const LOW_CATEGORIES = 8;
const HIGH_CATEGORIES = 12;
const BY_CATEGORY = 2;
const RULE_COUNT = 3;
const MAX_UINT32 = 0xffffffff;
/** A long table goes to the kernel in blocks, which keeps the kernel's memory small. */
const BLOCK_ROWS = 32768;

function joinBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/**
 * Boosted trees. A tree starts as leaf 0, and its split number i moves some rows of an earlier leaf into the new leaf
 * i + 1. There are no child pointers, so not even a forged tree can loop.
 */
export class Forest {
  constructor(
    /** The prediction before any tree. */
    readonly base: number,
    /** Each tree's number of splits. */
    readonly sizes: Uint8Array,
    readonly splits: Uint8Array,
    readonly leafValues: Float32Array,
  ) {}

  static constant(value: number): Forest {
    return new Forest(value, new Uint8Array(0), new Uint8Array(0), new Float32Array(0));
  }

  static read(reader: ByteReader, featureCount: number): Forest {
    const base = reader.finite();
    const sizes = reader.array(Uint8Array);
    const leafValues = reader.array(Float32Array);
    const splitCount = sizes.reduce((sum, size) => sum + size, 0);
    reader.check(leafValues.length === splitCount + sizes.length && leafValues.every(Number.isFinite), 'leaf values');

    const view = new DataView(new ArrayBuffer(splitCount * SPLIT_BYTES));
    let offset = 0;
    for (const size of sizes) {
      for (let index = 0; index < size; index++, offset += SPLIT_BYTES) {
        view.setUint8(offset + LEAF, reader.uint(index));
        const test = reader.uint(featureCount * RULE_COUNT - 1);
        view.setUint8(offset + RULE, test % RULE_COUNT);
        view.setUint16(offset + FEATURE, Math.floor(test / RULE_COUNT), true);
        if (test % RULE_COUNT === BY_CATEGORY) {
          view.setUint32(offset + LOW_CATEGORIES, reader.uint(MAX_UINT32), true);
          view.setUint32(offset + HIGH_CATEGORIES, reader.uint(MAX_UINT32), true);
        } else {
          view.setFloat32(offset + THRESHOLD, reader.float32(), true);
        }
      }
    }
    return new Forest(base, sizes, new Uint8Array(view.buffer), leafValues);
  }

  write(writer: ByteWriter): void {
    writer.float64(this.base);
    writer.array(this.sizes);
    writer.array(this.leafValues);
    const view = new DataView(this.splits.buffer);
    for (let offset = 0; offset < view.byteLength; offset += SPLIT_BYTES) {
      const rule = view.getUint8(offset + RULE);
      writer.uint(view.getUint8(offset + LEAF));
      writer.uint(view.getUint16(offset + FEATURE, true) * RULE_COUNT + rule);
      if (rule === BY_CATEGORY) {
        writer.uint(view.getUint32(offset + LOW_CATEGORIES, true));
        writer.uint(view.getUint32(offset + HIGH_CATEGORIES, true));
      } else {
        writer.float32(view.getFloat32(offset + THRESHOLD, true));
      }
    }
  }

  /** The table must have the columns of the one that the forest was fitted to. */
  predict(table: Table): Float64Array {
    const sums = zeros(table.rows).fill(this.base);
    if (this.sizes.length === 0) return sums;
    treesKernel.run((workspace) => {
      const sizes = copyBytes(workspace, this.sizes);
      const splits = copyBytes(workspace, this.splits);
      const leafValues = copyFloats(workspace, this.leafValues);
      for (let first = 0; first < table.rows; first += BLOCK_ROWS) {
        const block = table.slice(first, Math.min(table.rows, first + BLOCK_ROWS));
        const blockSums = sums.subarray(first, first + block.rows);
        workspace.scoped(() => {
          const values = copyFloats(workspace, block.values);
          const output = workspace.copyIn(blockSums);
          workspace.exports.predict(values, block.rows, this.sizes.length, sizes, splits, leafValues, output);
          blockSums.set(workspace.float64.subarray(output / 8, output / 8 + block.rows));
        });
      }
    });
    return sums;
  }

  /** The forest whose predictions are the sum of both. */
  plus(other: Forest): Forest {
    const leafValues = new Float32Array(this.leafValues.length + other.leafValues.length);
    leafValues.set(this.leafValues);
    leafValues.set(other.leafValues, this.leafValues.length);
    const sizes = joinBytes(this.sizes, other.sizes);
    return new Forest(this.base + other.base, sizes, joinBytes(this.splits, other.splits), leafValues);
  }

  /** How often each feature is split on. */
  splitCounts(featureCount: number): number[] {
    const counts = new Array<number>(featureCount).fill(0);
    const view = new DataView(this.splits.buffer);
    for (let offset = 0; offset < view.byteLength; offset += SPLIT_BYTES) {
      counts[view.getUint16(offset + FEATURE, true)]++;
    }
    return counts;
  }
}
