import { stepLengthOf } from '../calendar/frequency.js';
import type { Frequency } from '../types.js';

/** Enough to infer a step from, and at the finest thinning to see 32 steps. */
const KEPT = 8192;
const BUFFERED = 4 * KEPT;
/** Events are thinned to the first and last in each of this many parts of a step. */
const PARTS_PER_STEP = 128;
const SEEN_BITS = 14;

/** The greatest distinct numbers of any number given, in bounded memory and whatever their order. */
class Greatest {
  private readonly buffer = new Float64Array(BUFFERED);
  private length = 0;
  private floor = Number.NEGATIVE_INFINITY;

  /** Of the numbers in each stretch of `width`, only the outer two count. 0 keeps them all. */
  constructor(private readonly width: number) {}

  add(value: number): void {
    if (value < this.floor) return;
    this.buffer[this.length++] = value;
    if (this.length === BUFFERED) this.compact();
  }

  /** Rising. */
  values(): Float64Array {
    this.compact();
    return this.buffer.slice(Math.max(0, this.length - KEPT), this.length);
  }

  private compact(): void {
    const { buffer, width } = this;
    const partOf = (value: number): number => (width > 0 ? Math.floor(value / width) : value);
    let count = 0;
    for (const value of buffer.subarray(0, this.length).sort()) {
      if (count > 0 && value === buffer[count - 1]) continue;
      if (count > 1 && partOf(value) === partOf(buffer[count - 2])) count--;
      buffer[count++] = value;
    }
    // The lowest stretch kept may miss later numbers, so it lies beyond those that `values` gives.
    this.length = Math.min(count, KEPT + 2);
    buffer.copyWithin(0, count - this.length, count);
    if (count > this.length) this.floor = buffer[0];
  }
}

/** The earliest and the latest times of a whole input. */
export class OuterTimes {
  private readonly latest: Greatest;
  private readonly earliestNegated: Greatest;
  /** Series mostly share their times, so few need sorting. */
  private readonly seen = new Float64Array(1 << SEEN_BITS).fill(Number.NaN);

  constructor(frequency: Frequency | null) {
    const width = frequency === null ? 0 : stepLengthOf(frequency) / PARTS_PER_STEP;
    this.latest = new Greatest(width);
    this.earliestNegated = new Greatest(width);
  }

  add(time: number): void {
    const slot = Math.imul(time / 1e6, 0x9e37_79b1) >>> (32 - SEEN_BITS);
    if (this.seen[slot] === time) return;
    this.seen[slot] = time;
    this.latest.add(time);
    this.earliestNegated.add(-time);
  }

  /** Both rising, and with no time in common. `earliest` is empty where `latest` holds them all. */
  finish(): { earliest: Float64Array; latest: Float64Array } {
    const latest = this.latest.values();
    const earliest = this.earliestNegated.values().map((negated) => 0 - negated);
    return { earliest: earliest.reverse().filter((time) => time < latest[0]), latest };
  }
}
