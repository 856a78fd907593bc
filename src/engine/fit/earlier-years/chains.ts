import { zeros } from '../../numeric/arrays.js';

/** In units of the noise's variance: what is known of a random walk before its first value. */
const UNKNOWN = 1e6;

export interface ChainsPlan {
  /** The number of chains, and of links in each. */
  readonly count: number;
  readonly links: number;
  /** The number of links over which an effect fades by e. `Infinity` makes a random walk. */
  readonly memory: number;
  /** An effect's size or, in a random walk, a step's; in units of the noise. */
  readonly deviation: number;
  /** Each step's link, counted through all the chains; -1 where it has none. */
  readonly places: Int32Array;
}

/** One part of an additive fit: effects that lie in chains, where each is like its neighbours. */
export class Chains {
  /** By place, from -1. */
  private readonly effects: Float64Array;
  private readonly evidence: Float64Array;
  private readonly totals: Float64Array;
  private readonly variances: Float64Array;

  constructor(private readonly plan: ChainsPlan) {
    [this.effects, this.evidence, this.totals, this.variances] = [0, 0, 0, 0].map(() =>
      zeros(1 + plan.count * plan.links),
    );
  }

  at(step: number): number {
    return this.effects[1 + this.plan.places[step]];
  }

  /** Fits the effects again, given what all the parts leave in `residuals`, which it brings up to date. */
  refit(residuals: Float64Array, weights: Float64Array): void {
    const { effects, evidence, totals } = this;
    const { places, count, links } = this.plan;
    evidence.fill(0);
    totals.fill(0);
    for (let step = 0; step < residuals.length; step++) {
      const place = 1 + places[step];
      residuals[step] += effects[place];
      evidence[place] += weights[step];
      totals[place] += weights[step] * residuals[step];
    }
    for (let chain = 0; chain < count; chain++) this.smooth(1 + chain * links, 1 + (chain + 1) * links);
    for (let step = 0; step < residuals.length; step++) residuals[step] -= effects[1 + places[step]];
  }

  /** A Kalman filter along one chain, and the smoother of Rauch, Tung and Striebel back. */
  private smooth(first: number, end: number): void {
    const { effects, evidence, totals, variances } = this;
    const { memory, deviation } = this.plan;
    const keep = Math.exp(-1 / memory);
    const change = deviation * deviation * (1 - keep * keep || 1);
    let effect = 0;
    let variance = keep === 1 ? UNKNOWN : deviation * deviation;
    for (let link = first; link < end; link++) {
      variances[link] = variance / (1 + variance * evidence[link]);
      effects[link] = effect + variances[link] * (totals[link] - evidence[link] * effect);
      effect = keep * effects[link];
      variance = keep * keep * variances[link] + change;
    }
    for (let link = end - 2; link >= first; link--) {
      const gain = (keep * variances[link]) / (keep * keep * variances[link] + change);
      effects[link] += gain * (effects[link + 1] - keep * effects[link]);
    }
  }
}
