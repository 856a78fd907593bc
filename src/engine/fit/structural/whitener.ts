import { climbDown } from '../../numeric/search.js';
import { meanSize } from '../../numeric/statistics.js';

/** Of each phase's mean this much stays in, so that a feature that always falls on one phase still gets its effect. */
const KEPT_SEASON = 0.05;

const NOISE_LADDERS = {
  rate: { rungs: [0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.6, 1], start: 0.1 },
  persistence: { rungs: [0, 0.2, 0.4, 0.6, 0.8], start: 0.2 },
};

/** How the part of the series that no regressor explains moves: a smoothed level, and departures that persist. */
export interface Noise {
  readonly rate: number;
  readonly persistence: number;
}

export const USUAL_NOISE: Noise = { rate: NOISE_LADDERS.rate.start, persistence: NOISE_LADDERS.persistence.start };

/** Turns columns into what is new at each of `steps`, so that level, trend and season cannot pass for effects. */
export class Whitener {
  private readonly phases: Int32Array;
  private readonly counts: Float64Array;

  constructor(
    private readonly steps: Int32Array,
    period: number,
  ) {
    this.phases = steps.map((step) => step % period);
    this.counts = new Float64Array(period);
    for (let row = 1; row < steps.length; row++) this.counts[this.phases[row]]++;
  }

  /** The noise under which `residuals` hold the least that is new. */
  chooseNoise(residuals: Float64Array): Noise {
    return climbDown(NOISE_LADDERS, (noise) => meanSize(this.apply(residuals, noise)));
  }

  apply(column: Float64Array, { rate, persistence }: Noise): Float64Array {
    const { steps, phases, counts } = this;
    const news = new Float64Array(steps.length);
    const usual = new Float64Array(counts.length);
    let level = column[steps[0]];
    let last = 0;
    let total = 0;
    for (let row = 1; row < steps.length; row++) {
      const departure = column[steps[row]] - level;
      level += (rate * (row + 1) > 1 ? rate : 1 / (row + 1)) * departure;
      news[row] = departure - persistence * last;
      last = departure;
      usual[phases[row]] += news[row];
      total += news[row];
    }
    const drift = total / (steps.length - 1);
    for (let phase = 0; phase < counts.length; phase++) {
      usual[phase] = drift + (1 - KEPT_SEASON) * (usual[phase] / counts[phase] - drift);
    }
    for (let row = 1; row < steps.length; row++) news[row] -= usual[phases[row]];
    return news;
  }
}
