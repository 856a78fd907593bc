import { type Limits, limitExceeded } from '../common/limits.js';

/** Memory belongs to the process, so this is shared by all of its connections. */
let heldByAll = 0;

/** The bytes that one statement holds, counted against its own limit and against the total. */
export class Budget {
  private read = 0;
  private held = 0;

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
    this.held += bytes;
    heldByAll += bytes;
    const limit = this.limits.totalInputBytes;
    if (heldByAll > limit) throw limitExceeded('totalInputBytes', limit, 'running statements hold too much data');
  }

  /** Charging may fail, so call this however the statement ends. */
  release(): void {
    heldByAll -= this.held;
    this.held = 0;
  }
}
