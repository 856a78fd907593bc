/**
 * Cheap arrays for training. An array with a buffer of its own costs a call to the system's allocator and work for the
 * collector, and many small buffers leave the process holding more memory.
 */

/** Arrays this short lie in the heap, which is cheaper still. */
const LONGEST_IN_HEAP = 8;
/** Room for more numbers than this is not kept between uses. */
const LONGEST_KEPT = 1 << 18;

/** Where short arrays come from. */
class Slabs {
  private slab = new ArrayBuffer(0);
  private used = Number.POSITIVE_INFINITY;
  private readonly kept: Float64Array<ArrayBuffer>[] = [];
  private taken = 0;

  constructor(
    private readonly slabLength: number,
    /** The longest array that is cut. Beyond about 1,500, missing the processor's cache costs more than allocating. */
    readonly longest: number,
    /** The slabs that one job may pass on to the next. */
    private readonly mostKept: number,
  ) {}

  cut(length: number): Float64Array {
    if (this.used + length > this.slabLength) {
      const fresh = this.kept[this.taken]?.fill(0) ?? new Float64Array(this.slabLength);
      if (this.taken < this.mostKept) this.kept[this.taken++] = fresh;
      this.slab = fresh.buffer;
      this.used = 0;
    }
    const values = new Float64Array(this.slab, 8 * this.used, length);
    this.used += values.length;
    return values;
  }

  rewind(): this {
    this.taken = 0;
    this.used = Number.POSITIVE_INFINITY;
    return this;
  }
}

const shared = new Slabs(2048, 512, 0);
const reused = new Slabs(8192, 1300, 128);
let source: Slabs | null = null;

function cuttingFrom<Result>(slabs: Slabs | null, job: () => Result): Result {
  const before = source;
  source = slabs;
  try {
    return job();
  } finally {
    source = before;
  }
}

/**
 * Runs `job` with short arrays cut from shared slabs. No part of a slab is given out twice, so they stay valid. But one
 * keeps its whole slab alive and cannot be transferred to another thread, so the result should hold none.
 */
export const sharingSlabs = <Result>(job: () => Result): Result => cuttingFrom(shared, job);

/** The same, but the next such job overwrites the slabs. So whatever a cache keeps must be made by `lasting`. */
export const reusingSlabs = <Result>(job: () => Result): Result => cuttingFrom(reused.rewind(), job);

/** Runs `job` with arrays of their own. */
export const lasting = <Result>(job: () => Result): Result => cuttingFrom(null, job);

export function zeros(length: number): Float64Array {
  return source && length > LONGEST_IN_HEAP && length <= source.longest ? source.cut(length) : new Float64Array(length);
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
