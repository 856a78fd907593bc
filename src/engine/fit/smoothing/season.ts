import { copyOf, zeros } from '../../numeric/arrays.js';
import { centredAverage } from '../../numeric/moving-average.js';
import { clamp, subtract } from '../../numeric/statistics.js';

/** How much of a phase's past each new cycle replaces; 0 is a fixed pattern. */
const FORGETTING_RATES = [0, 0.05, 0.1, 0.2, 0.35, 0.55];
/** A shorter memory must lower the loss by this share. */
const LEAST_GAIN = 0.002;
const SHRINKAGE = 1.1;

/** One season's pattern as it drifts through the steps before `end`, and on from there as later steps are seen. */
export class Season {
  /** The pattern's value at each step. Before `end` it is smoothed from both sides. */
  readonly component: Float64Array;
  /** By phase, as of step `reached`. */
  private readonly pattern: Float64Array;
  private readonly evidence: Float64Array;
  private readonly detrended: Float64Array;
  private readonly keep: number;
  private readonly trust: number;
  private reached: number;

  constructor(
    values: Float64Array,
    private readonly observed: Uint8Array,
    readonly period: number,
    end: number,
  ) {
    const trend = centredAverage(values.subarray(0, end), period);
    const laterTrend = end < values.length ? centredAverage(values, period) : trend;
    this.detrended = subtract(values, laterTrend);
    for (let step = 0; step < end; step++) this.detrended[step] = values[step] - trend[step];
    this.pattern = zeros(period);
    this.evidence = zeros(period);
    this.component = zeros(values.length);
    this.keep = this.chooseKeep(end);
    this.smoothBothWays(end);
    this.trust = this.measureTrust(end);
    for (let step = 0; step < end; step++) this.component[step] *= this.trust;
    this.reached = end;
    const half = period >> 1;
    // A step's centred average is known half a period later, so that is when the pattern learns from it.
    const pattern = copyOf(this.pattern);
    const evidence = copyOf(this.evidence);
    for (let step = end; step < values.length; step++) {
      this.component[step] = this.trust * pattern[step % period];
      if (step - half >= end) this.learn(pattern, evidence, step - half, this.keep);
    }
  }

  /** One period of the pattern from `origin` on, knowing only the steps before it. */
  cycleAt(origin: number): Float64Array {
    const { pattern, period, trust } = this;
    for (; this.reached < origin - (period >> 1); this.reached++) {
      this.learn(pattern, this.evidence, this.reached, this.keep);
    }
    const cycle = zeros(period);
    for (let offset = 0; offset < period; offset++) cycle[offset] = trust * pattern[(origin + offset) % period];
    return cycle;
  }

  private learn(pattern: Float64Array, evidence: Float64Array, step: number, keep: number): void {
    const phase = step % this.period;
    const weight = this.weightOf(step);
    evidence[phase] = keep * evidence[phase] + weight;
    pattern[phase] += (weight * (this.detrended[step] - pattern[phase])) / evidence[phase];
  }

  private weightOf(step: number): number {
    return this.observed[step] ? 1 : 0.01;
  }

  /** The memory that best predicts each cycle from the earlier ones. */
  private chooseKeep(end: number): number {
    const { pattern, evidence, detrended, period, observed } = this;
    let best = 1;
    let lowest = Number.POSITIVE_INFINITY;
    for (const rate of FORGETTING_RATES) {
      pattern.fill(0);
      evidence.fill(0);
      let loss = 0;
      for (let step = 0; step < end; step++) {
        if (step >= 2 * period && observed[step]) loss += Math.abs(detrended[step] - pattern[step % period]);
        this.learn(pattern, evidence, step, 1 - rate);
      }
      if (!(loss < lowest * (1 - LEAST_GAIN))) break;
      lowest = loss;
      best = 1 - rate;
    }
    return best;
  }

  private smoothBothWays(end: number): void {
    const { pattern, evidence, component, period, keep } = this;
    const laterEvidence = zeros(end);
    pattern.fill(0);
    evidence.fill(0);
    for (let step = end - 1; step >= 0; step--) {
      component[step] = pattern[step % period];
      laterEvidence[step] = keep * evidence[step % period];
      this.learn(pattern, evidence, step, keep);
    }
    pattern.fill(0);
    evidence.fill(0);
    for (let step = 0; step < end; step++) {
      this.learn(pattern, evidence, step, keep);
      const earlier = evidence[step % period];
      component[step] += ((pattern[step % period] - component[step]) * earlier) / (earlier + laterEvidence[step]);
    }
  }

  /** The share of the pattern's variance that is not noise: James-Stein shrinkage. */
  private measureTrust(end: number): number {
    const { component, detrended, period, keep } = this;
    const cycles = end / period;
    // The number of equally weighted cycles that would average the noise down as far.
    const memory = keep === 1 ? cycles : ((1 + keep) * (1 - keep ** cycles)) / ((1 - keep) * (1 + keep ** cycles));
    let signal = 0;
    let noise = 0;
    for (let step = 0; step < end; step++) {
      signal += component[step] ** 2;
      noise += (detrended[step] - component[step]) ** 2;
    }
    return signal > 0 && memory > 1 ? clamp(1 - (SHRINKAGE * noise) / (memory - 1) / signal, 0, 1) : 0;
  }
}
