import { zeros } from '../../numeric/arrays.js';
import { LogSum } from '../../numeric/log-sum.js';
import { climbDown, type Ladder } from '../../numeric/search.js';
import { dot, sum } from '../../numeric/statistics.js';

/** How the part of a series that no regressor explains moves: a wandering level, and departures from it that fade. */
export interface Noise {
  /** The variance of the level's step, over that of a departure. */
  readonly wander: number;
  /** The share of a departure that is left one step later. */
  readonly persistence: number;
}

const WANDERS = [1e-6, 1e-5, 1e-4, 4e-4, 0.0015, 0.005, 0.015, 0.04, 0.1, 0.25, 0.6, 1.5, 5, 30];
const PERSISTENCES = [0, 0.2, 0.4, 0.6, 0.8, 0.92];
export const USUAL_NOISE: Noise = { wander: 0.04, persistence: 0.2 };
export const STEADY_NOISE: Noise = { wander: 4e-4, persistence: 0 };
const LINGERING_NOISE: Noise = { wander: 0.0015, persistence: 0.6 };
const FEWEST_STEPS_FOR_LINGERING = 200;
/** The noise is judged on this many of the latest steps. */
const JUDGED_STEPS = 1100;

/** Over `lag` steps a walk's changes keep this share of their variance, or more. Fewer `steps` cannot tell. */
const WALK = { lag: 10, share: 0.73, steps: 100 };

/** Whether nearly every change lasts, be it as the level's or as a departure that is slow to fade. */
export function isWalk({ wander, persistence }: Noise, steps: number): boolean {
  const variancePerStep = (lag: number): number => wander + (2 * (1 - persistence ** lag)) / lag;
  return steps >= WALK.steps && variancePerStep(WALK.lag) >= WALK.share * variancePerStep(1);
}

/** So many coefficients' worth of a series was fitted away near a frequency, in radians a step. */
export interface Taken {
  readonly frequency: number;
  readonly count: number;
}

export const laddersFrom = (start: Noise): Record<keyof Noise, Ladder> => ({
  wander: { rungs: WANDERS, start: start.wander },
  persistence: { rungs: PERSISTENCES, start: start.persistence },
});

function powerAt(frequency: number, { wander, persistence }: Noise): number {
  const cosine = Math.cos(frequency);
  return (
    wander / (2 * Math.sin(frequency / 2)) ** 2 +
    (1 - persistence ** 2) / (1 - 2 * persistence * cosine + persistence ** 2)
  );
}

/** Three numbers a step, as `NoiseFilter.gains`. Returns the mean logarithm of the scales. */
function fillGains(gains: Float64Array, observed: Uint8Array, { wander, persistence }: Noise): number {
  const { length } = observed;
  const first = observed.indexOf(1);
  gains.fill(0, 0, 3 * (first < 0 ? length : first + 1));
  if (first < 0) return Number.NaN;
  // Nothing is known of the level before the first value, which therefore tells nothing else.
  gains[3 * first] = 1;
  let level = 1 + wander;
  let both = -persistence;
  let echo = 1;
  const scales = new LogSum();
  let steadyLogarithms = 0;
  let count = 0;
  for (let step = first + 1; step < length; step++) {
    const before = level;
    const variance = level + 2 * both + echo;
    const toLevel = level + both;
    const toEcho = both + echo;
    const precision = observed[step] / variance;
    const levelGain = toLevel * precision;
    const echoGain = persistence * toEcho * precision;
    const scale = Math.sqrt(precision);
    level += wander - levelGain * toLevel;
    both = persistence * (both - levelGain * toEcho);
    echo = 1 + persistence * persistence * (echo - toEcho * toEcho * precision - 1);
    const from = step;
    // Once the gains are steady, they hold until the next gap.
    if (scale > 0 && Math.abs(level - before) < 1e-5 * level) {
      const gap = observed.indexOf(0, step);
      step = (gap < 0 ? length : gap) - 1;
      steadyLogarithms += (step - from) * Math.log(scale);
    }
    for (let at = 3 * from; at <= 3 * step; at += 3) {
      gains[at] = levelGain;
      gains[at + 1] = echoGain;
      gains[at + 2] = scale;
    }
    if (scale === 0) continue;
    scales.add(scale);
    count += step + 1 - from;
  }
  return (scales.total + steadyLogarithms) / count;
}

/**
 * The Kalman filter of a noise. It turns a column into what is new at each step, so that least squares on such
 * columns fits the level along with them, and the level cannot pass for an effect.
 */
export class NoiseFilter {
  /** Per step: the shares of a surprise that go to the level and to the next departure, and its factor in the news. */
  readonly gains: Float64Array;
  readonly persistence: number;
  /** The mean logarithm of the steps' factors. */
  readonly logScale: number;

  constructor(
    readonly noise: Noise,
    readonly observed: Uint8Array,
    gains = zeros(3 * observed.length),
  ) {
    this.gains = gains;
    this.persistence = noise.persistence;
    this.logScale = fillGains(gains, observed, noise);
  }

  /**
   * The likeliest noise for `residuals`, with heavy tails so that a few cannot decide. Slow columns have `taken` some
   * of the wandering with them, for which restricted likelihood allows: else a random walk would pass for a trend.
   * Rare sales are judged by squares, or a level that clung to each run of zeros would seem the best.
   */
  static choose(
    residuals: Float64Array,
    observed: Uint8Array,
    start: Noise,
    taken: readonly Taken[],
    isSquared = false,
  ): Noise {
    const [values, seen] = [residuals.subarray(-JUDGED_STEPS), observed.subarray(-JUDGED_STEPS)];
    const gains = zeros(3 * values.length);
    const news = zeros(values.length);
    const freedom = Math.max(2, sum(observed) - sum(taken.map(({ count }) => count)));
    const lossOf = (noise: Noise): number => {
      const filter = new NoiseFilter(noise, seen, gains);
      filter.whiten(values, news);
      let total = 0;
      if (isSquared) total = Math.sqrt(dot(news, news));
      else for (let step = 0; step < news.length; step++) total += Math.abs(news[step]);
      let allowance = 0;
      for (const { frequency, count } of taken)
        allowance += count * (Math.log(powerAt(frequency, noise)) / 2 + filter.logScale);
      return total * Math.exp(-filter.logScale - allowance / freedom);
    };
    const found = climbDown(laddersFrom(start), lossOf);
    if (found.wander < USUAL_NOISE.wander || values.length < FEWEST_STEPS_FOR_LINGERING) return found;
    // Departures that linger look much like wandering, and no move of one parameter leads from the one to the other.
    const lingering = climbDown(laddersFrom(LINGERING_NOISE), lossOf);
    return lossOf(lingering) < lossOf(found) ? lingering : found;
  }

  get isWalk(): boolean {
    return isWalk(this.noise, this.observed.length);
  }

  /** Makes each step count `weights` times as much. */
  weigh(weights: Float64Array): void {
    for (let step = 0; step < weights.length; step++) this.gains[3 * step + 2] *= Math.sqrt(weights[step]);
  }

  /** Whether a step has news: it was seen, and is not the first. */
  tells(step: number): boolean {
    return this.gains[3 * step + 2] > 0;
  }

  /** `news` may be `values` itself. */
  whiten(values: Float64Array, news: Float64Array = zeros(values.length)): Float64Array {
    const { gains, persistence } = this;
    let level = 0;
    let echo = 0;
    for (let step = 0; step < values.length; step++) {
      const surprise = values[step] - level - echo;
      level += gains[3 * step] * surprise;
      echo = persistence * echo + gains[3 * step + 1] * surprise;
      news[step] = gains[3 * step + 2] * surprise;
    }
    return news;
  }

  /**
   * At each step, the product of `news` with the news of a column that is 1 from that step on; then a 0. So the
   * product with any run of steps is a difference of two of these: the smoothing of de Jong and Penzer.
   */
  tailsOf(news: Float64Array, tails: Float64Array = zeros(news.length + 1)): Float64Array {
    const { gains, persistence } = this;
    let tail = 0;
    let echo = 0;
    for (let step = news.length - 1; step >= 0; step--) {
      const pull = gains[3 * step + 2] * news[step] - gains[3 * step] * tail - gains[3 * step + 1] * echo;
      tail += pull;
      echo = persistence * echo + pull;
      tails[step] = tail;
    }
    return tails;
  }

  /** Undoes `tailsOf`. */
  newsOf(tails: Float64Array): Float64Array {
    const { gains, persistence } = this;
    const news = zeros(tails.length - 1);
    let echo = 0;
    for (let step = news.length - 1; step >= 0; step--) {
      const pull = tails[step] - tails[step + 1];
      const scale = gains[3 * step + 2];
      if (scale > 0) news[step] = (pull + gains[3 * step] * tails[step + 1] + gains[3 * step + 1] * echo) / scale;
      echo = persistence * echo + pull;
    }
    return news;
  }

  /** The level and the departure that are expected at each step, and at one more, from the values before it. */
  states(values: Float64Array): { levels: Float64Array; echoes: Float64Array } {
    const { gains, persistence } = this;
    const levels = zeros(values.length + 1);
    const echoes = zeros(values.length + 1);
    for (let step = 0; step < values.length; step++) {
      const surprise = values[step] - levels[step] - echoes[step];
      levels[step + 1] = levels[step] + gains[3 * step] * surprise;
      echoes[step + 1] = persistence * echoes[step] + gains[3 * step + 1] * surprise;
    }
    return { levels, echoes };
  }
}
