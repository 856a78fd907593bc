import { WEEKS_IN_YEAR } from '../../model/dates.js';
import { Extrapolation } from '../../model/extrapolation.js';
import { NormalEquations, Ridge, residualsOf } from '../../numeric/least-squares.js';
import { clamp, meanSize, tabulate } from '../../numeric/statistics.js';
import type { History, Member, Model } from '../member.js';
import { steadyDrift } from '../smoothing/trend.js';
import { LagRegressors } from './lag-regressors.js';

const FEWEST_STEPS = 48;
const FEWEST_YEARS = 2.5;
const MOST_ROWS = 1000;
/** Horizons grow by this factor from one regression to the next. */
const HORIZON_RATIO = 3;
/** A regression for one horizon learns from this share of it up to the whole. */
const NEAREST_SHARE = 0.6;
/** The anchor counts as this many independent rows. */
const ANCHOR_ROWS = 20;
const GOLDEN_RATIO = 0.618034;

interface Training {
  readonly history: History;
  /** The history less its drift. */
  readonly values: Float64Array;
  readonly guesses: LagRegressors;
  readonly first: number;
  readonly end: number;
}

/** The seasons, and the whole weeks in a year where daily or weekly data holds several years. */
function periodsOf({ seasons, timeline }: History, end: number): number[] {
  const week = timeline.stepsPerYear / WEEKS_IN_YEAR;
  const year = 52 * Math.round(week);
  const hasYears = week > 0.99 && week < 8 && end >= FEWEST_YEARS * year && !seasons.includes(year);
  return [...seasons.filter((period) => end >= 3 * period), ...(hasYears ? [year] : [])];
}

/** The regressors, and last the anchor's error, for forecasts of about `horizon` steps. */
function drawRows({ history, values, guesses, first, end }: Training, horizon: number): Float64Array[] {
  const span = end - first - horizon;
  const count = Math.min(span, MOST_ROWS);
  const row = new Float64Array(guesses.count);
  const columns = Array.from({ length: row.length + 1 }, () => new Float64Array(count));
  for (let sample = 0; sample < count; sample++) {
    // Samples are densest among recent steps, and the golden ratio spreads their horizons evenly.
    const target = end - 1 - sample - Math.floor((span - count) * (sample / count) ** 2);
    const share = NEAREST_SHARE + (1 - NEAREST_SHARE) * ((sample * GOLDEN_RATIO) % 1);
    const ahead = Math.max(1, Math.round(horizon * share));
    if (!history.observed[target]) continue;
    columns[row.length][sample] = values[target] - guesses.fill(row, target - ahead, ahead);
    for (let index = 0; index < row.length; index++) columns[index][sample] = row[index];
  }
  return columns;
}

/** Ridge regression, reweighted once toward least absolute error unless that would bias rare sales toward 0. */
function regress(training: Training, horizon: number): Float64Array {
  const columns = drawRows(training, horizon);
  const size = columns.length - 1;
  const independent = (training.end - training.first - horizon) / horizon ** 0.7;
  const solve = (): Float64Array => {
    const equations = NormalEquations.of(columns);
    const penalty = (ANCHOR_ROWS * equations.at(size, size)) / independent;
    return new Ridge(equations, new Float64Array(size).fill(penalty)).coefficients;
  };
  const rough = solve();
  const residuals = residualsOf(columns, rough);
  const typical = meanSize(residuals);
  if (typical === 0 || training.history.intermittent) return rough;
  const roots = tabulate(residuals.length, (row) =>
    Math.sqrt(typical / Math.max(typical / 2, Math.abs(residuals[row]))),
  );
  for (const column of columns) {
    for (let row = 0; row < roots.length; row++) column[row] *= roots[row];
  }
  return solve();
}

/** Fits a few horizons, and returns the forecaster of any step, which blends the two nearest. */
function fitHorizons(training: Training, reach: number, length: number): (origin: number) => Float64Array {
  const last = Math.ceil(Math.log(reach) / Math.log(HORIZON_RATIO));
  const fits = Array.from({ length: last + 1 }, (_, index) =>
    regress(training, Math.round(reach ** (index / last || 0))),
  );
  const meanShare = (1 + NEAREST_SHARE) / 2;
  const positions = tabulate(length, (step) =>
    step === 0 || last === 0 ? 0 : clamp((last * Math.log((step + 1) / meanShare)) / Math.log(reach), 0, last),
  );
  const row = new Float64Array(training.guesses.count);
  return (origin) =>
    tabulate(length, (step) => {
      let forecast = training.guesses.fill(row, origin - 1, step + 1);
      const nearer = fits[Math.floor(positions[step])];
      const farther = fits[Math.ceil(positions[step])];
      const share = positions[step] - Math.floor(positions[step]);
      for (let index = 0; index < row.length; index++) {
        forecast += row[index] * (nearer[index] + share * (farther[index] - nearer[index]));
      }
      return forecast;
    });
}

function fit(history: History, end: number): Model {
  const periods = periodsOf(history, end);
  const longest = Math.max(1, ...periods);
  const cycleLength = history.seasons.findLast((period) => periods.includes(period)) ?? 1;
  const slope = steadyDrift(history.values.subarray(0, end), cycleLength);
  const values = tabulate(history.values.length, (step) => history.values[step] - slope * step);
  const guesses = new LagRegressors(values, periods, history.seasons.includes(periods[0]));
  const first = Math.min(longest + (periods[0] ?? 0), end >> 1);
  const reach = clamp((end - first) >> 2, 1, history.horizon);
  // The forecast is worked out until it has settled, and its last cycle then repeats.
  const cycles = Math.ceil(Math.max(history.horizon, longest) / cycleLength) + (cycleLength < reach ? 1 : 0);
  const forecastAt = fitHorizons({ history, values, guesses, first, end }, reach, cycles * cycleLength);
  return {
    startAt: (origin) => {
      const forecast = forecastAt(origin);
      const cycle = forecast.slice(-cycleLength);
      const transient = tabulate(forecast.length - cycleLength, (step) => forecast[step] - cycle[step % cycleLength]);
      return new Extrapolation({ level: slope * (origin - 1), slope, cycles: [cycle], transient });
    },
  };
}

/** A linear autoregression per horizon, on recent levels and seasonal averages. It never feeds on its own forecasts. */
export const autoregression: Member = {
  name: 'autoregression',
  prior: ({ values }) => (values.length >= FEWEST_STEPS ? 2 : 0),
  fit,
};
