/** Places later values in the forecast's distribution. */
import { allowedRange } from '../model/bounds.js';
import { decodeSeriesModel } from '../model/series-model.js';
import { LARGEST_SCORE, normalProbability, normalScore } from '../numeric/normal.js';
import { clamp, tabulate } from '../numeric/statistics.js';
import { buildObservations } from '../rows/future.js';
import type { ModelSpec, Repair, SeriesRows } from '../types.js';
import { ladderOf, levelOf, scoresUpTo } from './ladder.js';
import { boundedBand, outlookOf } from './outlook.js';

/** Beyond this, a level is too close to 1 for a float, so the last rung's slope goes on. */
const HIGHEST_RUNG = 6;
/** A value this close to a bound, relative to the largest forecast, differs from it only by rounding. */
const ROUNDING = 1e-12;

/** NaN is NULL: a row with no value has no verdict, and one at a closed time no forecast either. */
export type Detection = Record<
  'times' | 'actual' | 'forecast' | 'lower' | 'upper' | 'percentile' | 'distance',
  Float64Array
> & { readonly isAnomaly: ('true' | 'false' | null)[] };

/** The score at which the quantiles pass `value`, between `rung - 1` and `rung` or beyond the nearest end. */
function crossing(value: number, quantiles: Float64Array, scores: readonly number[], rung: number): number {
  const upper = clamp(rung, 1, quantiles.length - 1);
  const rise = quantiles[upper] - quantiles[upper - 1];
  if (!(rise > 0)) return rung === 0 ? -LARGEST_SCORE : LARGEST_SCORE;
  const score = scores[upper - 1] + ((value - quantiles[upper - 1]) / rise) * (scores[upper] - scores[upper - 1]);
  return clamp(score, -LARGEST_SCORE, LARGEST_SCORE);
}

/** Where many outcomes share the value, as 0 on a slow day, it stands in the middle of them. */
function scoreOf(value: number, quantiles: Float64Array, scores: readonly number[], rounding: number): number {
  const below = quantiles.reduce((count, quantile) => count + Number(quantile < value - rounding), 0);
  const through = quantiles.reduce((count, quantile) => count + Number(quantile <= value + rounding), 0);
  const from = crossing(value, quantiles, scores, below);
  if (below === through) return from;
  return normalScore((normalProbability(from) + normalProbability(crossing(value, quantiles, scores, through))) / 2);
}

export function detectAnomalies(
  spec: ModelSpec,
  bytes: Uint8Array,
  rows: SeriesRows,
  level: number,
  maxGridSteps: number,
  notes: Repair[] = [],
): Detection {
  const model = decodeSeriesModel(spec, bytes);
  const later = buildObservations(spec, model, rows, maxGridSteps);
  const outlook = outlookOf(spec, model, later, notes);
  const band = boundedBand(spec, model, outlook, level);
  const rounding = ROUNDING * band.forecast.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);

  // With a rung at the level itself, a percentile passes it just where the value passes the bound.
  const edge = -normalScore((1 - level) / 2);
  const rising = [...new Set([...scoresUpTo(HIGHEST_RUNG), Math.min(edge, HIGHEST_RUNG)])].sort((a, b) => a - b);
  const scores = [
    ...rising
      .slice(1)
      .map((score) => -score)
      .reverse(),
    ...rising,
  ];
  const ladder = ladderOf(outlook, rising.map(levelOf), later.steps);
  const { lowest, highest } = allowedRange(spec, model.zeroFloor);

  const { steps, target: actual } = later;
  const [forecast, lower, upper] = [band.forecast, band.lower, band.upper].map((values) =>
    steps.map((step) => values[step]),
  );
  const isAnomaly: Detection['isAnomaly'] = Array.from(steps, () => null);
  const distance = new Float64Array(steps.length).fill(Number.NaN);
  for (const [row, value] of actual.entries()) {
    if (Number.isNaN(value + steps[row])) continue;
    if (value < lower[row] && value >= lower[row] - rounding) lower[row] = value;
    if (value > upper[row] && value <= upper[row] + rounding) upper[row] = value;
    const isOutside = value < lower[row] || value > upper[row];
    isAnomaly[row] = `${isOutside}`;
    const quantiles = tabulate(ladder.length, (rung) => clamp(ladder[rung][row], lowest, highest));
    const score = scoreOf(value, quantiles, scores, rounding);
    distance[row] = isOutside ? score : clamp(score, -edge, edge) + 0;
  }
  const percentile = distance.map(normalProbability);
  return { times: later.times, actual, forecast, lower, upper, isAnomaly, percentile, distance };
}
