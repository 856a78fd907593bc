import { smoothByPhase, tabulate } from '../../numeric/statistics.js';

const LEVEL_RATES = [1, 0.4, 0.1, 0.02];
const FIRST_SEASON_RATES = [0.3, 1, 0.08];
const LONGER_SEASON_RATES = [0.3, 1];
const LONGEST_MISS_MEMORY = 48;

/** `values[t]` is a guess at the steps whole `period`s after t, made from step t and those before. */
interface Guess {
  readonly values: Float64Array;
  readonly period: number;
}

/** Simple forecasts, and how wrong the seasonal ones have been of late: the regressors of a direct autoregression. */
export class LagRegressors {
  /** The first is the anchor, which the others are measured from. */
  private readonly guesses: Guess[] = [];
  private readonly misses: Float64Array[] = [];

  constructor(values: Float64Array, periods: readonly number[], anchorIsSeasonal: boolean) {
    for (const period of periods) {
      for (const rate of period === periods[0] && anchorIsSeasonal ? FIRST_SEASON_RATES : LONGER_SEASON_RATES) {
        const smooth = smoothByPhase(values, period, rate);
        const miss = tabulate(values.length, (step) => (step < period ? 0 : values[step] - smooth[step - period]));
        this.guesses.push({ values: smooth, period });
        this.misses.push(miss, smoothByPhase(miss, 1, 2 / (1 + Math.min(periods[0], LONGEST_MISS_MEMORY))));
      }
    }
    const levels = LEVEL_RATES.map((rate) => ({ values: smoothByPhase(values, 1, rate), period: 1 }));
    if (anchorIsSeasonal) this.guesses.push(...levels);
    else this.guesses.unshift(...levels);
  }

  get count(): number {
    return this.guesses.length - 1 + this.misses.length;
  }

  /** Fills `row` for the forecast of `ahead` steps after step `last`, and returns the anchor's forecast. */
  fill(row: Float64Array, last: number, ahead: number): number {
    const { guesses, misses } = this;
    let anchor = 0;
    for (let index = 0; index < guesses.length; index++) {
      const { values, period } = guesses[index];
      const guess = values[period === 1 ? last : last - period + 1 + ((ahead - 1) % period)];
      if (index === 0) anchor = guess;
      else row[index - 1] = guess - anchor;
    }
    for (let index = 0; index < misses.length; index++) row[guesses.length - 1 + index] = misses[index][last];
    return anchor;
  }
}
