import { steadyDrift } from '../components/trend.js';
import { K } from '../knob.js';
import type { History, Member, Model } from '../member.js';
import { NormalEquations, Ridge } from '../numeric/least-squares.js';
import { clamp, smoothByPhase, tabulate } from '../numeric/statistics.js';
import { Path, readPath } from '../stored/path.js';

const FEWEST_STEPS = 100;
const LEVEL_RATES = [1, 0.4, 0.1, 0.02];
/** Horizons grow by this factor from one regression to the next. */
const HORIZON_RATIO = 3;

/** `values[t]` is a guess at the steps whole `period`s after t, made from step t and those before. */
interface Guess {
  readonly values: Float64Array;
  readonly period: number;
}

/** The seasons, and the whole weeks in a year where the series holds several years. */
function periodsOf({ seasons, timeline }: History, end: number): number[] {
  const week = timeline.stepsPerYear / 52.1775;
  const year = 52 * Math.round(week);
  const hasYears = week > 0.99 && week < 8 && end >= K('dYears', 2.5) * year && !seasons.includes(year);
  return [...seasons.filter((period) => end >= 3 * period), ...(hasYears ? [year] : [])];
}

/** Simple forecasts, and how wrong the seasonal ones have been of late. */
class Regressors {
  /** The first is the anchor, toward which the regression shrinks. */
  private readonly guesses: Guess[] = [];
  private readonly misses: Float64Array[] = [];

  constructor(values: Float64Array, periods: readonly number[], anchorIsSeasonal: boolean) {
    const levels = LEVEL_RATES.map((rate) => ({ values: smoothByPhase(values, 1, rate), period: 1 }));
    for (const period of periods) {
      for (const rate of period === periods[0] && anchorIsSeasonal ? [0.3, 1, 0.08] : [0.3, 1]) {
        const smooth = smoothByPhase(values, period, rate);
        const miss = tabulate(values.length, (step) => (step < period ? 0 : values[step] - smooth[step - period]));
        this.guesses.push({ values: smooth, period });
        this.misses.push(miss, smoothByPhase(miss, 1, 2 / (1 + Math.min(periods[0], 48))));
      }
    }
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
      const guess = values[last - period + 1 + ((ahead - 1) % period)];
      if (index === 0) anchor = guess;
      else row[index - 1] = guess - anchor;
    }
    for (let index = 0; index < misses.length; index++) row[guesses.length - 1 + index] = misses[index][last];
    return anchor;
  }
}

interface Training {
  readonly regressors: Regressors;
  readonly values: Float64Array;
  readonly observed: Uint8Array;
  readonly first: number;
  readonly end: number;
}

/** Coefficients for horizons near `horizon`, by least squares reweighted toward least absolute error. */
function regress({ regressors, values, observed, first, end }: Training, horizon: number): Float64Array {
  const size = regressors.count;
  const span = end - first - horizon;
  const count = Math.min(span, K('dRows', 1000));
  const columns = Array.from({ length: size + 1 }, () => new Float64Array(count));
  const row = new Float64Array(size);
  for (let sample = 0; sample < count; sample++) {
    // Samples are densest among recent steps, and the golden ratio spreads their horizons evenly.
    const age = sample + Math.floor((span - count) * (sample / count) ** 2);
    const target = end - 1 - age;
    const ahead = Math.max(1, Math.round(horizon * (0.6 + 0.4 * ((sample * 0.618034) % 1))));
    if (!observed[target]) continue;
    columns[size][sample] = values[target] - regressors.fill(row, target - ahead, ahead);
    for (let index = 0; index < size; index++) columns[index][sample] = row[index];
  }
  const independent = span / horizon ** K('dPow', 0.7);
  const solve = (): Float64Array => {
    const equations = NormalEquations.of(columns);
    const penalty = (K('dRidge', 20) * equations.at(size, size)) / independent;
    return new Ridge(equations, new Float64Array(size).fill(penalty)).coefficients;
  };
  const rough = solve();
  const residuals = columns[size].slice();
  for (let index = 0; index < size; index++) {
    const column = columns[index];
    for (let sample = 0; sample < count; sample++) residuals[sample] -= rough[index] * column[sample];
  }
  const typical = residuals.reduce((total, residual) => total + Math.abs(residual), 0) / count;
  if (typical === 0) return rough;
  const weights = tabulate(count, (sample) =>
    Math.sqrt(typical / Math.max(typical * K('dHuber', 0.5), Math.abs(residuals[sample]))),
  );
  for (const column of columns) for (let sample = 0; sample < count; sample++) column[sample] *= weights[sample];
  return solve();
}

function fit(history: History, end: number): Model {
  const periods = periodsOf(history, end);
  const longest = periods.at(-1) ?? 1;
  const cycleLength = history.seasons.findLast((period) => periods.includes(period)) ?? 1;
  const slope = K('dDrift', 1) * steadyDrift(history.values.subarray(0, end), cycleLength);
  const values = tabulate(history.values.length, (step) => history.values[step] - slope * step);
  const regressors = new Regressors(values, periods, history.seasons.includes(periods[0]));
  const first = Math.min(longest + (periods[0] ?? 0), end >> 1);
  const training = { regressors, values, observed: history.observed, first, end };
  const reach = Math.max(1, Math.min(history.horizon, (end - first) >> 2));
  const count = Math.ceil(Math.log(reach) / Math.log(HORIZON_RATIO));
  const fits = Array.from({ length: count + 1 }, (_, index) =>
    regress(training, Math.round(reach ** (index / count || 0))),
  );
  const length =
    cycleLength * Math.ceil(Math.max(history.horizon, longest) / cycleLength + (cycleLength < reach ? 1 : 0));
  const positions = tabulate(length, (step) =>
    clamp((count * Math.log((step + 1) / 0.8)) / Math.log(reach) || 0, 0, count),
  );
  positions[0] = 0;
  const row = new Float64Array(regressors.count);
  return {
    startAt: (origin) => {
      const forecast = tabulate(length, (step) => {
        let total = regressors.fill(row, origin - 1, step + 1);
        const share = positions[step] % 1;
        const nearer = fits[Math.floor(positions[step])];
        const farther = fits[Math.ceil(positions[step])];
        for (let index = 0; index < row.length; index++) {
          total += row[index] * (nearer[index] + share * (farther[index] - nearer[index]));
        }
        return total;
      });
      const cycle = forecast.slice(length - cycleLength);
      const transient = tabulate(length - cycleLength, (step) => forecast[step] - cycle[step % cycleLength]);
      return new Path({ level: slope * (origin - 1), slope, cycles: [cycle], transient });
    },
  };
}

/** A linear autoregression per horizon, on recent levels and seasonal averages. It never feeds on its own forecasts. */
export const direct: Member = {
  name: 'autoregression',
  usesFeatures: false,
  prior: ({ values }) => (values.length >= K('dMin', 48) ? K('p_direct', 2) : 0),
  fit,
  read: readPath,
};
