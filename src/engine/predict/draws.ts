/**
 * Standard normal draws that are correlated across series, though each series makes its own. A series mixes fixed
 * random columns by its signature into a pool. A draw adds two of the pool's values, at places that only the path's
 * number and the step's time decide, so all series read their pools at the same places.
 */
import { SIGNATURE_LENGTH } from '../model/dependence.js';
import { hash } from '../numeric/hash.js';
import { normalScore } from '../numeric/normal.js';
import { mean, tabulate } from '../numeric/statistics.js';

/** A pool's size, and so the number of paths that are drawn together. */
export const BLOCK = 1024;
const MASK = BLOCK - 1;
/** The rest of a draw's variance is the series' own, since a signature shows chance likenesses too. */
const SHARED = 0.9;

let normals: Float64Array | undefined;
let columns: Float64Array[] | undefined;

/** The same evenly spread normal values, in an order of the seed's. */
function shuffledNormals(seed: number): Float64Array {
  normals ??= tabulate(BLOCK, (index) => normalScore((index + 0.5) / BLOCK));
  const shuffled = new Float64Array(BLOCK);
  let state = hash(seed, 0) | 1;
  for (let index = 0; index < BLOCK; index++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    const other = ((state >>> 12) * (index + 1)) >>> 20;
    shuffled[index] = shuffled[other];
    shuffled[other] = normals[index];
  }
  return shuffled;
}

function poolOf(signature: Int8Array, seed: number): Float64Array {
  columns ??= Array.from({ length: SIGNATURE_LENGTH }, (_, column) => shuffledNormals(column));
  const pool = shuffledNormals(seed);
  const scale = Math.sqrt(SHARED / (1 - SHARED)) / (Math.hypot(...signature) || 1);
  for (let place = 0; place < SIGNATURE_LENGTH; place += 4) {
    const [a, b, c, d] = columns.slice(place, place + 4);
    const [ofA, ofB, ofC, ofD] = tabulate(4, (next) => scale * signature[place + next]);
    for (let at = 0; at < BLOCK; at++) pool[at] += ofA * a[at] + ofB * b[at] + ofC * c[at] + ofD * d[at];
  }
  // Two values are added, so each has half of the variance.
  const size = Math.sqrt(2 * mean(tabulate(BLOCK, (at) => pool[at] * pool[at])));
  for (let at = 0; at < BLOCK; at++) pool[at] /= size;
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
    const bits = hash(hash(this.stream, block), time);
    const moreBits = hash(bits, 0);
    // Odd strides visit the whole pool, so a block's draws have a mean of exactly 0.
    const [stride, otherStride] = [(bits >>> 16) | 1, (moreBits >>> 16) | 1];
    for (let path = 0, one = bits & MASK, other = moreBits & MASK; path < state.length; path++) {
      state[path] = keep * state[path] + size * (pool[one] + pool[other]);
      one = (one + stride) & MASK;
      other = (other + otherStride) & MASK;
    }
  }
}
