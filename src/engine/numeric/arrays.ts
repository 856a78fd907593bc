/**
 * Cheap arrays for training. An array with a buffer of its own costs a call to the system's allocator and work for the
 * collector, and many small buffers leave the process holding more memory.
 */

/** Slabs eight times as long were slower than none. */
const SLAB_LENGTH = 2048;
/** Arrays this short lie in the heap, which is cheaper still. */
const LONGEST_IN_HEAP = 8;
const LONGEST_IN_SLAB = SLAB_LENGTH / 4;
/** Room for more numbers than this is not kept between uses. */
const LONGEST_KEPT = 1 << 18;

let isSharing = false;
let slab = new ArrayBuffer(0);
let used = SLAB_LENGTH;

/**
 * Runs `job` with short arrays cut from shared slabs. No part of a slab is given out twice, so they stay valid. But one
 * keeps its whole slab alive and cannot be transferred to another thread, so the result should hold none.
 */
export function sharingSlabs<Result>(job: () => Result): Result {
  const wasSharing = isSharing;
  isSharing = true;
  try {
    return job();
  } finally {
    isSharing = wasSharing;
  }
}

export function zeros(length: number): Float64Array {
  if (!(isSharing && length > LONGEST_IN_HEAP && length <= LONGEST_IN_SLAB)) return new Float64Array(length);
  if (used + length > SLAB_LENGTH) {
    slab = new ArrayBuffer(8 * SLAB_LENGTH);
    used = 0;
  }
  const values = new Float64Array(slab, 8 * used, length);
  used += values.length;
  return values;
}

export function copyOf(values: Float64Array): Float64Array {
  const copy = zeros(values.length);
  copy.set(values);
  return copy;
}

/** Room that one piece of code uses again and again. */
export class Scratch<Values extends Int32Array | Float32Array | Float64Array> {
  private kept: Values;

  constructor(private readonly type: new (length: number) => Values) {
    this.kept = new type(0);
  }

  /** At least `length` numbers, which hold whatever was left there and are good until the next call. */
  take(length: number): Values {
    if (length > LONGEST_KEPT) return new this.type(length);
    if (this.kept.length < length) this.kept = new this.type(Math.min(2 * length, LONGEST_KEPT));
    return this.kept;
  }
}
