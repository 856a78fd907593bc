/** What is believed of some coefficients of a regression, and how its rows revise that. */
import { sum, tabulate } from '../../numeric/statistics.js';

export interface Prior {
  readonly columns: readonly Float64Array[];
  /** Of each coefficient, given the noise's variance. */
  varianceOf(noise: number, place: number): number;
  /** True if the rows may show all of those variances to be larger or smaller. */
  readonly adapts?: boolean;
  /** The variance of a coefficient that is a rare exception to them. */
  readonly exception?: number;
}

/** A prior that adapts counts as this many coefficients. */
const PRIOR_COEFFICIENTS = 2;
/** The odds of an exception. It starts with a better chance, or the noise would take its place. */
const EXCEPTION_ODDS = 0.003;
const FIRST_CHANCE = 0.03;
const LEAST_FREEDOM = 1e-9;

export class Belief {
  private factor = 1;
  private readonly chances: Float64Array;

  constructor(private readonly prior: Prior) {
    this.chances = tabulate(prior.columns.length, () => FIRST_CHANCE);
  }

  variances(noise: number): Float64Array {
    const { prior, factor, chances } = this;
    const { exception = 0 } = prior;
    return tabulate(chances.length, (place) => factor * prior.varianceOf(noise, place) + chances[place] * exception);
  }

  /** From a fit under `variances(noise)`. `freedoms` are as `Ridge.freedoms`. */
  revise(noise: number, coefficients: Float64Array, freedoms: Float64Array): void {
    const { prior, chances } = this;
    const { exception } = prior;
    if (exception) {
      for (const [place, variance] of this.variances(noise).entries()) {
        // What the rows alone say of the coefficient, and the variance of that if it is no exception.
        const freedom = Math.max(LEAST_FREEDOM, freedoms[place]);
        const alone = coefficients[place] / freedom;
        const usual = (variance * (1 - freedom)) / freedom + this.factor * prior.varianceOf(noise, place);
        const densityOf = (total: number): number => -(alone ** 2 / total + Math.log(total)) / 2;
        chances[place] = 1 / (1 + Math.exp(densityOf(usual) - densityOf(usual + exception)) / EXCEPTION_ODDS);
      }
    }
    if (!prior.adapts) return;
    // MacKay's update.
    const squares = sum(
      tabulate(coefficients.length, (place) => coefficients[place] ** 2 / prior.varianceOf(noise, place)),
    );
    this.factor = (squares + PRIOR_COEFFICIENTS) / (sum(freedoms) + PRIOR_COEFFICIENTS);
  }
}
