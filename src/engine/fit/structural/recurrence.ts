import type { RegressorOf } from './regressor.js';
import { LONGEST_USUAL_RUN } from './run-squares.js';

const BINS_PER_DEVIATION = 4;
const BINS = 80;
/** Past the largest score that was seen, the chance falls as this power. */
const TAIL_POWER = 4;
/** The cost of a window is set for normal noise, under which this test is the weaker. */
const ALLOWANCE = 1;
/** Runs this many steps apart or more are different occurrences. */
const APART = 3;

/** How often runs of one length stand out upward or downward by each score, among a series' own residuals. */
class Tails {
  private readonly atLeast = [new Float64Array(BINS + 1), new Float64Array(BINS + 1)];
  private largest = 0;
  private count = 0;

  constructor(tails: Float64Array, observed: Uint8Array, length: number, deviation: number) {
    for (let step = 0; step + length < tails.length; step++) {
      if (!observed[step]) continue;
      const score = (tails[step] - tails[step + length]) / deviation;
      this.atLeast[Number(score < 0)][Math.min(BINS - 1, Math.floor(Math.abs(score) * BINS_PER_DEVIATION))]++;
      this.largest = Math.max(this.largest, Math.abs(score));
      this.count++;
    }
    for (const counts of this.atLeast) for (let bin = BINS - 1; bin >= 0; bin--) counts[bin] += counts[bin + 1];
  }

  /** Of a `size` or more, with that sign. */
  chanceOf(size: number, sign: number): number {
    if (!(size > 0)) return 1;
    const place = Math.min(BINS - 1, size * BINS_PER_DEVIATION);
    const counts = this.atLeast[Number(sign < 0)];
    const bin = Math.floor(place);
    if (size > this.largest)
      return (0.5 / (this.count + 1)) * (Math.max(this.largest, 1) / Math.max(size, 1)) ** TAIL_POWER;
    return (0.5 + counts[bin] + (place - bin) * (counts[bin + 1] - counts[bin])) / (this.count + 1);
  }
}

/** Less the logarithm of the chance that `count` independent chances have a product of `exp(-total)` or less. */
function combined(total: number, count: number): number {
  let logTerm = 0;
  let sum = Math.exp(-total);
  for (let power = 1; power < count; power++) {
    logTerm += Math.log(total / power);
    sum += Math.exp(logTerm - total);
  }
  return -Math.log(sum);
}

/**
 * The windows that chance explains. Least squares takes any two large values a year apart for a pattern, and lumpy
 * data has many. So each occurrence is ranked among the series' own residuals, and the ranks are combined by Fisher's
 * method. `tails` are those of the residuals with the spikes left in.
 */
export function chanceWindows(
  windows: readonly RegressorOf<'window'>[],
  tails: Float64Array,
  observed: Uint8Array,
  squares: Float64Array,
  deviation: number,
): RegressorOf<'window'>[] {
  const byLength = new Map<number, Tails>();
  const tailsFor = (steps: number): Tails => {
    const length = Math.min(2 ** Math.floor(Math.log2(steps)), 64);
    const known = byLength.get(length) ?? new Tails(tails, observed, length, deviation * Math.sqrt(squares[length]));
    byLength.set(length, known);
    return known;
  };
  return windows.filter(({ column, coefficient, role }) => {
    let total = 0;
    let largest = 0;
    let count = 0;
    for (let run = 0; run < column.length; ) {
      let [product, steps, weight] = [0, 0, 0];
      do {
        product += column[run + 2] * (tails[column[run]] - tails[column[run + 1]]);
        for (let step = column[run]; step < column[run + 1]; step++) {
          steps += observed[step];
          weight += observed[step] * column[run + 2] ** 2;
        }
        run += 3;
      } while (column[run] < column[run - 2] + APART);
      if (steps === 0) continue;
      const length = Math.min(steps, LONGEST_USUAL_RUN);
      const root = Math.sqrt((weight * squares[length]) / length);
      const sign = Math.sign(coefficient);
      const surprise = -Math.log(
        tailsFor(length).chanceOf((sign * (product / root + coefficient * root)) / deviation, sign),
      );
      total += surprise;
      largest = Math.max(largest, surprise);
      count++;
    }
    // One occurrence, however far out, proves no recurrence.
    const capped = count > 1 ? Math.min(total, 3 * (total - largest)) : total;
    return !(combined(capped, count) > role.cost - ALLOWANCE);
  });
}
