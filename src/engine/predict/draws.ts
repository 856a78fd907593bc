/**
 * Standard normal draws that are correlated across series, though each series makes its own. A series mixes fixed
 * random columns by its signature into a pool. A draw adds two of the pool's values, at places that only the path's
 * number and the step's time decide, so all series read their pools at the same places.
 */
import { SIGNATURE_LENGTH } from '../model/dependence.js';
import { hash } from '../numeric/hash.js';
import { normalScore } from '../numeric/normal.js';
import { tabulate } from '../numeric/statistics.js';

/** The number of paths that are drawn together. */
export const BLOCK = 1024;
/** Making the pool is much of a short horizon's cost, so each half of a block reads all of one pool. */
const POOL = BLOCK / 2;
const MASK = POOL - 1;
/** The rest of a draw's variance is the series' own, since a signature shows chance likenesses too. */
const SHARED = 0.95;

let normals: Float64Array | undefined;
let columns: Float64Array[] | undefined;

/** The same evenly spread normal values, in an order of the seed's. */
function shuffledNormals(seed: number): Float64Array {
  normals ??= tabulate(POOL, (index) => normalScore((index + 0.5) / POOL));
  const shuffled = new Float64Array(POOL);
  let state = hash(seed, 0) | 1;
  for (let index = 0; index < POOL; index++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    const other = ((state >>> 12) * (index + 1)) >>> 20;
    shuffled[index] = shuffled[other];
    shuffled[other] = normals[index];
  }
  return shuffled;
}

function addColumns(pool: Float64Array, all: readonly Float64Array[], weights: Int8Array, scale: number): void {
  for (let first = 0; first < SIGNATURE_LENGTH; first += 4) {
    const [a, b, c, d] = all.slice(first, first + 4);
    const ofA = scale * weights[first];
    const ofB = scale * weights[first + 1];
    const ofC = scale * weights[first + 2];
    const ofD = scale * weights[first + 3];
    for (let at = 0; at < POOL; at++) pool[at] += ofA * a[at] + ofB * b[at] + (ofC * c[at] + ofD * d[at]);
  }
}

function sumOfSquares(values: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at] * values[at];
  return total;
}

function poolOf(signature: Int8Array, seed: number): Float64Array {
  columns ??= Array.from({ length: SIGNATURE_LENGTH }, (_, column) => shuffledNormals(column));
  const pool = shuffledNormals(seed);
  addColumns(pool, columns, signature, Math.sqrt(SHARED / (1 - SHARED) / (sumOfSquares(signature) || 1)));
  // Two values are added, so each has half of the variance.
  const scale = Math.sqrt(POOL / (2 * sumOfSquares(pool)));
  for (let at = 0; at < POOL; at++) pool[at] *= scale;
  return pool;
}

export class Draws {
  private readonly pool: Float64Array;

  /** Draws of different `stream`s are independent. */
  constructor(
    private readonly stream: number,
    signature: Int8Array,
    seed: number,
  ) {
    this.pool = poolOf(signature, hash(seed, stream));
  }

  /** Sets each path's `state` to `keep` times itself, plus `size` times the draw for its block and `time`. */
  mixInto(state: Float64Array, keep: number, size: number, block: number, time: number): void {
    const { pool } = this;
    const mask = MASK;
    let bits = hash(hash(this.stream, block), time);
    for (let first = 0; first < state.length; first += POOL) {
      const moreBits = hash(bits, 0);
      // Odd strides visit the whole pool, so a block's draws have a mean of exactly 0.
      const stride = (bits >>> 16) | 1;
      const otherStride = (moreBits >>> 16) | 1;
      const end = Math.min(state.length, first + POOL);
      for (let path = first, one = bits & mask, other = moreBits & mask; path < end; path++) {
        state[path] = keep * state[path] + size * (pool[one] + pool[other]);
        one = (one + stride) & mask;
        other = (other + otherStride) & mask;
      }
      bits = hash(bits, 1);
    }
  }
}
