/** One linear forecaster for all of a model's series, learned from all of them at once. */
import { Ridge } from '../../numeric/least-squares.js';
import { Observations } from '../../numeric/observations.js';
import { clamp, median, sum, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries, Timeline } from '../../regular-series.js';
import { fillGaps } from '../history/gaps.js';
import { isIntermittent } from '../history/zeros.js';
import type { PooledRegression } from '../member.js';
import { evenlySpread } from '../members/trees/sampling.js';
import { reweight } from '../reweight.js';
import { grainOf } from '../structural/frame.js';
import { logarithmsOf } from './logarithms.js';
import { INPUT_COUNT, PooledInputs } from './pooled-inputs.js';

/** Added to a series' ratios to its mean, so that its quiet steps do not rule their logarithms. */
export const RATIO_OFFSET = 0.1;
const FEWEST_DONORS = 20;
const MOST_ROWS = 6000;
const ROWS_PER_INPUT = 15;
/** Each donor gives its latest origins, up to this many. */
const ORIGINS = 60;
const HORIZON_RATIO = 2.5;
const RIDGE = 0.002;
const REWEIGHTINGS = 2;

/** The step from which the inputs are good. */
export const firstUsable = (period: number): number => Math.max(period + 2, 6);

/** In shorter steps the calendar says more than the lags do, and years are too few. */
export const pooledPeriodOf = (timeline: Timeline): number | null =>
  grainOf(timeline) === 'months' ? (timeline.seasons.at(-1) ?? null) : null;

/** By least absolute error, on forecasts of `nearest` to `farthest` steps. Null if there are too few. */
function regress(
  donors: readonly PooledInputs[],
  period: number,
  nearest: number,
  farthest: number,
): Float64Array | null {
  const size = INPUT_COUNT;
  const spans = donors.map(({ logarithms }) => clamp(logarithms.length - farthest - firstUsable(period), 0, ORIGINS));
  const share = Math.min(1, MOST_ROWS / sum(spans));
  const counts = spans.map((span) => Math.ceil(span * share));
  const rows = sum(counts);
  if (!(rows >= ROWS_PER_INPUT * size)) return null;
  return Observations.lend(rows, size, 1, (observations) => {
    const { inputs, targets, weights } = observations;
    let row = 0;
    for (const [place, donor] of donors.entries()) {
      const { logarithms, anchors, changes } = donor;
      for (let draw = 0; draw < counts[place]; draw++, row++) {
        const ahead = nearest + Math.floor(evenlySpread(row) * (farthest + 1 - nearest));
        const back = Math.floor(((draw + evenlySpread(place)) * spans[place]) / counts[place]);
        const last = logarithms.length - 1 - ahead - back;
        donor.fill(inputs, row * size, last, ahead);
        // Each series' errors count against its own usual change.
        const weight = 1 / (changes[last - period] + changes[changes.length - 1] + 0.002);
        for (let at = row * size; at < (row + 1) * size; at++) inputs[at] *= weight;
        targets[row] = weight * (logarithms[last + ahead] - anchors[last]);
      }
    }
    weights.fill(1);
    for (let round = 0; ; round++) {
      const equations = observations.equations();
      const penalties = tabulate(size, (input) => RIDGE * equations.at(input, input));
      const { coefficients } = new Ridge(equations, penalties);
      if (round === REWEIGHTINGS || !reweight(weights.fill(1), observations.residuals(coefficients)))
        return coefficients;
    }
  });
}

/** `ratios` are siblings over their own means. Null if they are too few or too short. */
export function fitPooledRegression(ratios: readonly RegularSeries[], period: number): PooledRegression | null {
  const donors = ratios
    .filter(({ values }) => values.length > firstUsable(period) + 1 && !isIntermittent(values))
    .map(({ values }) => new PooledInputs(fillGaps(logarithmsOf(values, RATIO_OFFSET), [period]), period));
  if (donors.length < FEWEST_DONORS) return null;

  const room = median(donors.map(({ logarithms }) => logarithms.length)) - firstUsable(period);
  const reach = Math.floor(Math.min(Math.max(2 * period, 8), room / 2));
  if (reach <= period) return null;
  const last = Math.ceil(Math.log(reach) / Math.log(HORIZON_RATIO));
  const knots: Float64Array[] = [];
  for (let knot = 0; knot <= last; knot++) {
    const horizon = reach ** (knot / last);
    const fitted = regress(donors, period, Math.round(horizon / 1.3), Math.min(reach, Math.round(horizon * 1.3)));
    if (!fitted) return null;
    knots.push(fitted);
  }
  const size = INPUT_COUNT;
  const coefficients = tabulate(reach * size, (index) => {
    const place = Math.min(last, (last * Math.log(1 + Math.floor(index / size))) / Math.log(reach));
    const [nearer, farther] = [knots[Math.floor(place)][index % size], knots[Math.ceil(place)][index % size]];
    return nearer + (place - Math.floor(place)) * (farther - nearer);
  });
  return { period, coefficients: new Float32Array(coefficients) };
}
