import { climbDown, fixed, type Ladder } from '../numeric/search.js';
import { clamp, fitLine, mean, tabulate } from '../numeric/statistics.js';
import type { PathParts } from '../stored/path.js';

export const LEVEL_RATES = [0.002, 0.005, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 0.9, 1];
export const PERSISTENCES = [0, 0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.96, 0.98];
/** An error's echo is stored until it has faded to this share. */
const FADED = 0.005;
/** How many of the first steps give the starting level and the starting slope. */
const LEVEL_STEPS = 6;
const SLOPE_STEPS = 24;

/** The shares of each error that go to the level, the slope (of the level's share) and two seasonal cycles. */
export type Rate = 'level' | 'slope' | 'shortCycle' | 'longCycle';
/** Also the slope's damping, and the share of an error that is expected again at the next step. */
export type Smoothing = Readonly<Record<Rate | 'damping' | 'persistence', number>>;

export interface Start {
  readonly level: number;
  readonly slope: number;
  /** Up to two, each starting at step 0. */
  readonly cycles: readonly Float64Array[];
}

const NO_CYCLE = new Float64Array(1);

/** Additive exponential smoothing with a damped trend, up to two seasons and autocorrelated errors. */
export class Smoother {
  private step = 0;
  private level = 0;
  private slope = 0;
  private error = 0;
  private readonly short: Float64Array;
  private readonly long: Float64Array;

  constructor(
    private readonly values: Float64Array,
    private readonly observed: Uint8Array,
    private readonly start: Start,
  ) {
    this.short = (start.cycles[0] ?? NO_CYCLE).slice();
    this.long = (start.cycles[1] ?? NO_CYCLE).slice();
  }

  /** Chooses the parameters by their absolute one-step errors before `end`. Those left out are off. Returns the forecaster. */
  fit(end: number, ladders: Partial<Record<keyof Smoothing, Ladder>>): (origin: number) => Required<PathParts> {
    const off = fixed(0);
    const all = {
      level: off,
      persistence: off,
      shortCycle: off,
      longCycle: off,
      slope: off,
      damping: fixed(1),
      ...ladders,
    };
    const smoothing = climbDown(all, (candidate) => this.restart().advance(end, candidate));
    this.restart();
    return (origin) => {
      this.advance(origin, smoothing);
      return this.parts(smoothing);
    };
  }

  private restart(): this {
    const { level, slope, cycles } = this.start;
    this.step = 0;
    this.level = level;
    this.slope = slope;
    this.error = 0;
    this.short.set(cycles[0] ?? NO_CYCLE);
    this.long.set(cycles[1] ?? NO_CYCLE);
    return this;
  }

  /** Takes in the steps before `end`, and returns their loss. */
  private advance(end: number, smoothing: Smoothing): number {
    const { values, observed, short, long } = this;
    const { level: levelRate, shortCycle, longCycle, damping, persistence } = smoothing;
    const slopeRate = levelRate * smoothing.slope;

    let { level, slope, error } = this;
    let shortPhase = this.step % short.length;
    let longPhase = this.step % long.length;
    let loss = 0;
    for (let step = this.step; step < end; step++) {
      const expectedError = persistence * error;
      slope *= damping;
      level += slope;
      error = values[step] - level - short[shortPhase] - long[longPhase];
      if (observed[step]) {
        loss += Math.abs(error - expectedError);
        short[shortPhase] += shortCycle * error;
        long[longPhase] += longCycle * error;
      }
      level += levelRate * error;
      slope += slopeRate * error;
      if (++shortPhase === short.length) shortPhase = 0;
      if (++longPhase === long.length) longPhase = 0;
    }
    this.step = end;
    this.level = level;
    this.slope = slope;
    this.error = error;
    return loss;
  }

  private parts({ damping, persistence, level: levelRate }: Smoothing): Required<PathParts> {
    const cycles = [this.short, this.long]
      .slice(0, this.start.cycles.length)
      .map((cycle) => tabulate(cycle.length, (offset) => cycle[(this.step + offset) % cycle.length]));
    // The errors still expected will move the level too, as any error does.
    const lasting = (levelRate * this.error * persistence) / (1 - persistence);
    let echo = this.error * persistence - lasting;
    const transient = new Float64Array(Math.ceil(Math.log(FADED) / Math.log(persistence)));
    for (let step = 0; step < transient.length; step++, echo *= persistence) transient[step] = echo;
    return { level: this.level + lasting, slope: this.slope, damping, cycles, transient };
  }
}

/** A start from the line through the first few of the steps before `end`. */
export function trendingStart(values: Float64Array, end: number): Start {
  const { start } = fitLine(values, 0, Math.min(end, LEVEL_STEPS));
  const { slope } = fitLine(values, 0, Math.min(end, SLOPE_STEPS));
  return { level: start - slope, slope, cycles: [] };
}

/** A start with a known slope. */
export function driftingStart(values: Float64Array, end: number, slope: number): Start {
  const count = clamp(Math.round(end / 10), 1, 2 * LEVEL_STEPS);
  return { level: mean(values, 0, count) - (slope * (count + 1)) / 2, slope, cycles: [] };
}
