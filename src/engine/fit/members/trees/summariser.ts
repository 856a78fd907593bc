import {
  CHANGE_POWERS,
  LEVEL_COUNT,
  meanCount,
  PER_PHASE,
  SHAPE_CYCLES,
  Summary,
} from '../../../model/trees/summary.js';
import { zeros } from '../../../numeric/arrays.js';

/** The longest level spans this many cycles of the longest season, and at least `LEAST_LONG_SPAN` steps. */
const LONG_SPAN_CYCLES = 8;
const LEAST_LONG_SPAN = 24;
/** A robust mean moves by at most this many times the mean size of its last `SURPRISE_SPAN` surprises. */
const SURPRISE_LIMIT = 1.5;
const SURPRISE_SPAN = 50;

/** Caps the surprises of one rolling mean, so that a holiday or an outage does not stay in it for long. */
class SurpriseCap {
  private count = 0;
  private usualSize = 0;

  constructor(private readonly isOn: boolean) {}

  apply(surprise: number): number {
    if (!this.isOn) return surprise;
    this.count = Math.min(this.count + 1, SURPRISE_SPAN);
    this.usualSize += (Math.abs(surprise) - this.usualSize) / this.count;
    const limit = SURPRISE_LIMIT * this.usualSize;
    return Math.max(-limit, Math.min(limit, surprise));
  }
}

/** Moves a summary forward through a series. Its means are exponential, so each step costs the same small amount. */
export class Summariser {
  readonly summary: Summary;
  /** One per mean. */
  private readonly rates: number[] = [];
  private readonly levelCaps: SurpriseCap[] = [];
  /** Per season, then per shape. */
  private readonly shapeCaps: SurpriseCap[][];
  /** Running totals of the values. */
  private readonly sums: Float64Array;

  constructor(
    private readonly values: Float64Array,
    seasons: readonly number[],
    isRobust: boolean,
  ) {
    const cycles = seasons.map((season) => zeros(season * PER_PHASE));
    this.summary = new Summary(0, seasons, zeros(meanCount(seasons.length)), cycles);
    const longSpan = Math.max(LEAST_LONG_SPAN, LONG_SPAN_CYCLES * (seasons.at(-1) ?? 1));
    for (let level = 0; level < LEVEL_COUNT; level++) {
      this.rates.push(longSpan ** (-level / (LEVEL_COUNT - 1)));
      this.levelCaps.push(new SurpriseCap(isRobust && level > 0));
    }
    for (const season of seasons) this.rates.push(...CHANGE_POWERS.map((power) => season ** -power));
    this.shapeCaps = seasons.map(() => SHAPE_CYCLES.map(() => new SurpriseCap(isRobust)));
    this.sums = zeros(values.length + 1);
    for (let step = 0; step < values.length; step++) this.sums[step + 1] = this.sums[step] + values[step];
  }

  /** The origin must be at least the longest season, whose first cycle is measured against its own mean. */
  advanceTo(origin: number): void {
    while (this.summary.origin < origin) this.takeIn(this.summary.origin++);
  }

  private takeIn(step: number): void {
    const { seasons, means } = this.summary;
    let seasonal = 0;
    for (let index = 0; index < seasons.length; index++) {
      // A longer season holds the shorter one's pattern too, once it has been seen through.
      const usual = this.updateSeason(index, step);
      if (index === 0 || step >= seasons[index]) seasonal = usual;
    }
    const startRate = 1 / (step + 1);
    for (let level = 0; level < LEVEL_COUNT; level++) {
      const surprise = this.levelCaps[level].apply(this.values[step] - seasonal - means[level]);
      means[level] += Math.max(startRate, this.rates[level]) * surprise;
    }
  }

  /** Returns what the season's slowest shape had for this phase. In the first cycle, that is what it has now. */
  private updateSeason(index: number, step: number): number {
    const { seasons, means, cycles } = this.summary;
    const season = seasons[index];
    const cycle = cycles[index];
    const lag = (step % season) * PER_PHASE;
    const value = this.values[step];
    const meanEnd = Math.max(season, step + 1);
    const departure = value - (this.sums[meanEnd] - this.sums[meanEnd - season]) / season;
    if (step < season) {
      cycle.fill(departure, lag + 1, lag + PER_PHASE)[lag] = value;
      return departure;
    }

    const usual = cycle[lag + PER_PHASE - 1];
    for (let mean = meanCount(index); mean < meanCount(index + 1); mean++) {
      means[mean] += this.rates[mean] * (value - cycle[lag] - means[mean]);
    }
    cycle[lag] = value;
    const cyclesSeen = Math.floor(step / season) + 1;
    for (let shape = 0; shape < SHAPE_CYCLES.length; shape++) {
      const surprise = this.shapeCaps[index][shape].apply(departure - cycle[lag + 1 + shape]);
      cycle[lag + 1 + shape] += surprise / Math.min(cyclesSeen, SHAPE_CYCLES[shape]);
    }
    return usual;
  }
}
