import type { ExtrapolationParts } from '../../model/extrapolation.js';
import { zeros } from '../../numeric/arrays.js';
import { climbDown, fixed, type Ladder } from '../../numeric/search.js';
import { clamp, mean } from '../../numeric/statistics.js';

export const LEVEL_RATES = [0.002, 0.005, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 0.9, 1];
/** An error's echo is stored until it has faded to this share. */
const FADED = 0.005;
const MOST_STARTING_STEPS = 12;

export interface Smoothing {
  /** The share of each error that goes to the level, and the share of that which goes to the slope. */
  readonly level: number;
  readonly slope: number;
  readonly damping: number;
  /** The share of an error that is expected again at the next step. */
  readonly persistence: number;
}

export interface Start {
  readonly level: number;
  readonly slope: number;
}

/** Exponential smoothing with a damped trend and autocorrelated errors. */
export class Smoother {
  private step = 0;
  private level = 0;
  private slope = 0;
  private error = 0;

  constructor(
    private readonly values: Float64Array,
    private readonly observed: Uint8Array,
    private readonly start: Start,
  ) {}

  /** Chooses the parameters by their absolute one-step errors before `end`; those left out are off. */
  fit(end: number, ladders: Partial<Record<keyof Smoothing, Ladder>>): (origin: number) => ExtrapolationParts {
    const all = { level: fixed(0), persistence: fixed(0), slope: fixed(0), damping: fixed(1), ...ladders };
    const smoothing = climbDown(all, (candidate) => this.restart().advance(end, candidate));
    this.restart();
    return (origin) => {
      this.advance(origin, smoothing);
      return this.parts(smoothing);
    };
  }

  private restart(): this {
    this.step = 0;
    this.level = this.start.level;
    this.slope = this.start.slope;
    this.error = 0;
    return this;
  }

  /** Takes in the steps before `end`, and returns their loss. */
  private advance(end: number, smoothing: Smoothing): number {
    const { values, observed } = this;
    const { level: levelRate, damping, persistence } = smoothing;
    const slopeRate = levelRate * smoothing.slope;
    let { level, slope, error } = this;
    let loss = 0;
    for (let step = this.step; step < end; step++) {
      const expectedError = persistence * error;
      slope *= damping;
      level += slope;
      error = values[step] - level;
      if (observed[step]) loss += Math.abs(error - expectedError);
      level += levelRate * error;
      slope += slopeRate * error;
    }
    this.step = end;
    this.level = level;
    this.slope = slope;
    this.error = error;
    return loss;
  }

  private parts({ damping, persistence, level: levelRate }: Smoothing): ExtrapolationParts {
    // The errors still expected will move the level too, as any error does.
    const lasting = (levelRate * this.error * persistence) / (1 - persistence);
    let echo = this.error * persistence - lasting;
    const transient = zeros(Math.ceil(Math.log(FADED) / Math.log(persistence)));
    for (let step = 0; step < transient.length; step++, echo *= persistence) transient[step] = echo;
    return { level: this.level + lasting, slope: this.slope, damping, transient };
  }
}

/** A start with a known slope, at the level of the first few of the steps before `end`. */
export function driftingStart(values: Float64Array, end: number, slope: number): Start {
  const count = clamp(Math.round(end / 10), 1, MOST_STARTING_STEPS);
  return { level: mean(values, 0, count) - (slope * (count + 1)) / 2, slope };
}
