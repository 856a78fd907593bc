import { WEEKS_IN_YEAR } from '../../model/dates.js';
import { Extrapolation } from '../../model/extrapolation.js';
import { copyOf, Scratch, zeros } from '../../numeric/arrays.js';
import { Ridge } from '../../numeric/least-squares.js';
import { Observations } from '../../numeric/observations.js';
import { clamp, tabulate, withoutSlope } from '../../numeric/statistics.js';
import type { History, Member, Model } from '../member.js';
import { reweight } from '../reweight.js';
import { steadyDrift } from '../smoothing/trend.js';
import { LagRegressors } from './lag-regressors.js';

const FEWEST_STEPS = 48;
const STEADY_WANDER = 0.002;
const FEWEST_YEARS = 2.5;
const MOST_ROWS = 1000;
/** Horizons grow by this factor from one regression to the next. */
const HORIZON_RATIO = 3;
/** A regression for one horizon learns from this share of it up to the whole. */
const NEAREST_SHARE = 0.6;
/** The anchor counts as this many independent rows. */
const ANCHOR_ROWS = 20;
const GOLDEN_RATIO = 0.618034;

const scratch = { lasts: new Scratch(Int32Array), aheads: new Scratch(Int32Array), inputs: new Scratch(Float64Array) };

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

/** The regressors and the anchor's errors, for forecasts of about `horizon` steps. A step that was not seen weighs 0. */
function drawRows(training: Training, horizon: number, { inputs, targets, weights }: Observations): void {
  const { history, values, guesses, first, end } = training;
  const span = end - first - horizon;
  const count = targets.length;
  const lasts = scratch.lasts.take(count);
  const aheads = scratch.aheads.take(count);
  for (let sample = 0; sample < count; sample++) {
    // Samples are densest among recent steps, and the golden ratio spreads their horizons evenly.
    const age = sample / count;
    const target = end - 1 - sample - Math.floor((span - count) * (age * age));
    const multiple = sample * GOLDEN_RATIO;
    const share = NEAREST_SHARE + (1 - NEAREST_SHARE) * (multiple - Math.floor(multiple));
    aheads[sample] = Math.max(1, Math.round(horizon * share));
    lasts[sample] = target - aheads[sample];
    weights[sample] = history.observed[target];
  }
  guesses.fill(inputs, targets, lasts, aheads);
  for (let sample = 0; sample < count; sample++) {
    targets[sample] = values[lasts[sample] + aheads[sample]] - targets[sample];
  }
}

/** Ridge regression, reweighted once unless that would bias rare sales toward 0. */
function regress(training: Training, horizon: number): Float64Array {
  const size = training.guesses.count;
  const span = training.end - training.first - horizon;
  const independent = span / horizon ** 0.7;
  return Observations.lend(Math.min(span, MOST_ROWS), size, 1, (observations) => {
    const solve = (): Float64Array => {
      const equations = observations.equations();
      const penalty = (ANCHOR_ROWS * equations.at(size, size)) / independent;
      return new Ridge(equations, zeros(size).fill(penalty)).coefficients;
    };
    drawRows(training, horizon, observations);
    const rough = solve();
    if (training.history.intermittent) return rough;
    return reweight(observations.weights, observations.residuals(rough)) ? solve() : rough;
  });
}

type Forecaster = (origin: number, steps: number) => Float64Array;

/** Fits a few horizons, and returns the forecaster of any step, which blends the two nearest. */
function fitHorizons(training: Training, reach: number): Forecaster {
  const last = Math.ceil(Math.log(reach) / Math.log(HORIZON_RATIO));
  const fits = Array.from({ length: last + 1 }, (_, index) =>
    regress(training, Math.round(reach ** (index / last || 0))),
  );
  const meanShare = (1 + NEAREST_SHARE) / 2;
  const positions = tabulate(reach + 1, (step) =>
    step === 0 || last === 0 ? 0 : clamp((last * Math.log((step + 1) / meanShare)) / Math.log(reach), 0, last),
  );
  const { guesses } = training;
  const size = guesses.count;
  return (origin, steps) => {
    const forecast = zeros(steps);
    const inputs = scratch.inputs.take(steps * size);
    const aheads = scratch.aheads.take(steps);
    for (let step = 0; step < steps; step++) aheads[step] = step + 1;
    guesses.fill(inputs, forecast, scratch.lasts.take(steps).fill(origin - 1, 0, steps), aheads);
    for (let step = 0; step < steps; step++) {
      const position = positions[Math.min(step, reach)];
      const nearer = fits[Math.floor(position)];
      const farther = fits[Math.ceil(position)];
      const share = position - Math.floor(position);
      let total = forecast[step];
      for (let index = 0; index < size; index++) {
        total += inputs[step * size + index] * (nearer[index] + share * (farther[index] - nearer[index]));
      }
      forecast[step] = total;
    }
    return forecast;
  };
}

function fit(history: History, end: number): Model {
  const periods = periodsOf(history, end);
  const longest = Math.max(1, ...periods);
  const cycleLength = history.seasons.findLast((period) => periods.includes(period)) ?? 1;
  const slope = steadyDrift(history.values.subarray(0, end), cycleLength);
  const values = withoutSlope(history.values, slope);
  const guesses = new LagRegressors(values, periods, history.seasons.includes(periods[0]));
  const first = Math.min(longest + (periods[0] ?? 0), end >> 1);
  const reach = clamp((end - first) >> 2, 1, history.horizon);
  // The forecast is worked out until it has settled, and its last cycle then repeats.
  const cycles = Math.ceil(Math.max(history.horizon, longest) / cycleLength) + (cycleLength < reach ? 1 : 0);
  const forecastAt = fitHorizons({ history, values, guesses, first, end }, reach);
  return {
    startAt: (origin, steps = Number.POSITIVE_INFINITY) => {
      const level = slope * (origin - 1);
      if (steps < cycles * cycleLength)
        return new Extrapolation({ level, slope, transient: forecastAt(origin, steps) });
      const forecast = forecastAt(origin, cycles * cycleLength);
      const cycle = copyOf(forecast.subarray(-cycleLength));
      const transient = tabulate(forecast.length - cycleLength, (step) => forecast[step] - cycle[step % cycleLength]);
      return new Extrapolation({ level, slope, cycles: [cycle], transient });
    },
  };
}

/** In plain noise about a steady level the lags know nothing, and fitting them only adds error. */
function prior({ values, backbone }: History): number {
  if (values.length < FEWEST_STEPS) return 0;
  return backbone?.noise.persistence === 0 && backbone.noise.wander < STEADY_WANDER ? 0.5 : 2;
}

/** A linear autoregression per horizon, on recent levels and seasonal averages. It never feeds on its own forecasts. */
export const autoregression: Member = {
  name: 'autoregression',
  prior,
  correctsItsSlope: true,
  fit,
};
