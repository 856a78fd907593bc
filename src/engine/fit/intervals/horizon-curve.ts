import type { SpreadParts } from '../../model/spread.js';
import { clamp, differences, mean, meanDeviation, meanSize, sum, tabulate } from '../../numeric/statistics.js';
import type { Backtest } from '../backtest.js';
import type { History } from '../member.js';
import { decompose } from '../smoothing/decomposition.js';

/** The evidence, in errors, that counts as much as the expected growth, and as the power law at one horizon. */
const PRIOR_EVIDENCE = 200;
/** A wandering series meets changes of regime that no short backtest holds, so its errors get this much more growth. */
const UNSEEN_GROWTH = 0.06;
const LEAST_FAR_GROWTH = 0.15;
const MOST_FAR_GROWTH = 0.8;

/** One backtest error, made `step + 1` steps ahead for the history's step `target`. */
export interface Sample {
  readonly error: number;
  readonly step: number;
  readonly target: number;
  readonly weight: number;
}

/** The errors at horizons near 2 to the power `knot`. `place` and `size` are binary logarithms of means. */
interface Point {
  readonly knot: number;
  readonly place: number;
  readonly size: number;
  readonly evidence: number;
}

/** The power of the lag by which the history's own changes grow: 0 for noise, 0.5 for a random walk. */
function wanderingOf(history: History): number {
  const { adjusted } = decompose(history, history.values.length);
  const near = differences(adjusted);
  const far = differences(adjusted, history.horizon);
  const powerBy = (sizeOf: (changes: Float64Array) => number): number =>
    clamp(Math.log(sizeOf(far) / sizeOf(near)) / Math.log(history.horizon) || 0, 0, 1);
  // A trend counts as wandering, since trends break, unless the series has hardly strayed from it.
  return Math.min(powerBy(meanSize), 0.2 + 3 * powerBy(meanDeviation));
}

function pointsOf(samples: readonly Sample[], { span, horizon }: Backtest, knots: number): Point[] {
  const totals = new Float64Array(knots);
  const weights = new Float64Array(knots);
  const places = new Float64Array(knots);
  const placeOf = tabulate(horizon, (step) => Math.log2(step + 1));
  for (const { error, step, weight } of samples) {
    const knot = Math.round(placeOf[step]);
    totals[knot] += weight * Math.abs(error);
    places[knot] += weight * placeOf[step];
    weights[knot] += weight;
  }
  const leastSize = (0.05 * mean(totals)) / mean(weights);
  return [...totals.keys()]
    .filter((knot) => weights[knot] > 0)
    .map((knot) => ({
      knot,
      place: places[knot] / weights[knot],
      size: Math.log2(Math.max(leastSize, totals[knot] / weights[knot])),
      evidence: Math.min(1.5 * weights[knot], span / Math.sqrt(2 ** knot)),
    }));
}

/** The typical error by horizon: a power law, bent toward each horizon's own errors as far as they are many. */
export function fitHorizonCurve(
  history: History,
  backtest: Backtest,
  samples: readonly Sample[],
): Pick<SpreadParts, 'byHorizon' | 'growth'> {
  const knots = Math.round(Math.log2(backtest.horizon)) + 1;
  const points = pointsOf(samples, backtest, knots);
  const weighted = (term: (point: Point) => number): number => sum(points.map((point) => point.evidence * term(point)));
  const evidence = weighted(() => 1);
  const place = weighted((point) => point.place) / evidence;
  const size = weighted((point) => point.size) / evidence;
  const covariance = weighted((point) => (point.place - place) * (point.size - size));
  const variance = weighted((point) => (point.place - place) ** 2);
  const expected = wanderingOf(history);
  const growth = clamp((covariance + PRIOR_EVIDENCE * expected) / (variance + PRIOR_EVIDENCE), 0, 1);

  const line = (at: number): number => size + growth * (at - place);
  const sizes = tabulate(knots, (knot) => line(knot) + UNSEEN_GROWTH * expected * knot);
  for (const point of points) {
    sizes[point.knot] += ((point.size - line(point.place)) * point.evidence) / (point.evidence + PRIOR_EVIDENCE);
  }
  for (let knot = 1; knot < knots; knot++) sizes[knot] = Math.max(sizes[knot], sizes[knot - 1]);
  return { byHorizon: sizes.map((each) => 2 ** each), growth: clamp(growth, LEAST_FAR_GROWTH, MOST_FAR_GROWTH) };
}
