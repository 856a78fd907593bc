import { Scratch, zeros } from '../../numeric/arrays.js';
import { smoothByPhase } from '../../numeric/statistics.js';

const LEVEL_RATES = [1, 0.4, 0.1, 0.02];
const FIRST_SEASON_RATES = [0.3, 1, 0.08];
const LONGER_SEASON_RATES = [0.3, 1];
const LONGEST_MISS_MEMORY = 48;

const scratch = new Scratch(Int32Array);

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
        const miss = zeros(values.length);
        for (let step = period; step < values.length; step++) miss[step] = values[step] - smooth[step - period];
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

  /**
   * Fills a row of `inputs` for each forecast of `aheads[row]` steps after step `lasts[row]`, and `anchors` with the
   * anchor's forecasts.
   */
  fill(inputs: Float64Array, anchors: Float64Array, lasts: Int32Array, aheads: Int32Array): void {
    const { guesses, misses, count } = this;
    const rows = anchors.length;
    const places = scratch.take(rows);
    for (let index = 0; index < guesses.length; index++) {
      const { values, period } = guesses[index];
      if (index === 0 || period !== guesses[index - 1].period) {
        for (let row = 0; row < rows; row++) places[row] = lasts[row] - period + 1 + ((aheads[row] - 1) % period);
      }
      if (index === 0) for (let row = 0; row < rows; row++) anchors[row] = values[places[row]];
      else for (let row = 0; row < rows; row++) inputs[row * count + index - 1] = values[places[row]] - anchors[row];
    }
    for (let index = 0; index < misses.length; index++) {
      const miss = misses[index];
      const column = guesses.length - 1 + index;
      for (let row = 0; row < rows; row++) inputs[row * count + column] = miss[lasts[row]];
    }
  }
}
