import { getHeapStatistics } from 'node:v8';
import { SqlError, SqlState } from '../common/errors.js';
import { type Limits, limitExceeded } from '../common/limits.js';

/** Memory belongs to the process, so this is shared by all of its connections. */
let heldByAll = 0;
let heapHeldByAll = 0;

/** A full heap ends the process, and it is smaller than the input limits, which are sized for typed arrays. */
const HEAP_SHARE = Math.floor(getHeapStatistics().heap_size_limit / 2);
/** A series' key, its map entry and its outcome, as objects. */
export const HEAP_PER_SERIES = 1024;

/** The bytes that one statement holds, counted against its own limit and against the total. */
export class Budget {
  private read = 0;
  private held = 0;
  private heapHeld = 0;

  constructor(private readonly limits: Limits) {}

  /** For what comes from Postgres: input rows, and stored models. */
  chargeInput(bytes: number): void {
    this.read += bytes;
    const limit = this.limits.inputBytes;
    if (this.read > limit) throw limitExceeded('inputBytes', limit, 'the input is too large');
    this.charge(bytes);
  }

  /** For what we make of it: trained models, and results. */
  charge(bytes: number): void {
    const limit = this.limits.totalInputBytes;
    // What is refused is not counted, or one huge request would fail everyone else's until its statement ends.
    if (heldByAll + bytes > limit)
      throw limitExceeded('totalInputBytes', limit, 'running statements hold too much data');
    this.held += bytes;
    heldByAll += bytes;
  }

  /** For what a worker holds while it runs a job. The job is not started unless there is room. */
  async during<T>(bytes: number, job: () => Promise<T>): Promise<T> {
    this.charge(bytes);
    try {
      return await job();
    } finally {
      const returned = Math.min(bytes, this.held);
      this.held -= returned;
      heldByAll -= returned;
    }
  }

  /** For objects and strings, whose number the data decides. */
  chargeHeap(bytes: number): void {
    this.heapHeld += bytes;
    heapHeldByAll += bytes;
    if (heapHeldByAll <= HEAP_SHARE) return;
    const message = "running statements hold too many series or models for the proxy's max-old-space-size";
    throw new SqlError(SqlState.programLimitExceeded, message, {
      hint: 'Check that SERIES_COLNAME is not a row id, or raise the heap with NODE_OPTIONS=--max-old-space-size=MB.',
    });
  }

  /** Charging may fail, so call this however the statement ends. */
  release(): void {
    heldByAll -= this.held;
    heapHeldByAll -= this.heapHeld;
    this.held = 0;
    this.heapHeld = 0;
  }
}
