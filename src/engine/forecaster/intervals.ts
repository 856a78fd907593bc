import type { Backtest } from './backtest.js';
import { decompose } from './components/decomposition.js';
import { K } from './knob.js';
import type { History } from './member.js';
import { clamp, differences, mean, quantile, sorted, tabulate } from './numeric/statistics.js';
import { LEVELS, Spread } from './stored/spread.js';

/** For each of LEVELS, half the width of a normal interval in standard deviations. */
const NORMAL_WIDTHS = [0.2533, 0.6745, 1.2816, 1.6449, 1.96, 2.5758];
const DEVIATIONS_PER_MEAN_ERROR = Math.sqrt(Math.PI / 2);
const ONE = Float64Array.of(1);

interface Sample {
  readonly error: number;
  readonly step: number;
  readonly target: number;
  readonly weight: number;
}

/** Student's t widths in mean absolute errors, by the Cornish-Fisher expansion. */
function studentWidths(freedom: number): Float64Array {
  return Float64Array.from(NORMAL_WIDTHS, (z) => {
    const first = (z ** 3 + z) / 4;
    const second = (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96;
    return DEVIATIONS_PER_MEAN_ERROR * (z + first / freedom + second / freedom ** 2);
  });
}

/** A random walk's intervals, from `count` changes of mean size `change`. */
export function randomWalkSpread(change: number, count: number): Spread {
  const widths = studentWidths(count);
  return new Spread({ byHorizon: Float64Array.of(change), growth: 0.5, byPhase: ONE, below: widths, above: widths });
}

/** The typical error at horizons 1, 2, 4...: a power law, bent toward each horizon's own errors as far as they are many. */
function horizonCurve(
  samples: readonly Sample[],
  { span, horizon }: Backtest,
  expectedGrowth: number,
): { byHorizon: Float64Array; growth: number } {
  const knots = Math.round(Math.log2(horizon)) + 1;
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
  const floor = (0.05 * mean(totals)) / mean(weights);
  const points = [...totals.keys()]
    .filter((knot) => weights[knot] > 0)
    .map((knot) => ({
      knot,
      place: places[knot] / weights[knot],
      size: Math.log2(Math.max(floor, totals[knot] / weights[knot])),
      evidence: Math.min(weights[knot] * 1.5, span / 2 ** (K('evPow', 0.5) * knot)),
    }));
  const evidence = points.reduce((total, point) => total + point.evidence, 0);
  const average = (of: (point: (typeof points)[number]) => number): number =>
    points.reduce((total, point) => total + point.evidence * of(point), 0) / evidence;
  const place = average((point) => point.place);
  const size = average((point) => point.size);
  const doubt = K('growthDoubt', 40) / evidence;
  const covariance = average((point) => (point.place - place) * (point.size - size));
  const growth = clamp(
    (covariance + doubt * expectedGrowth) / (average((point) => (point.place - place) ** 2) + doubt),
    0,
    1,
  );
  const line = (at: number): number => size + growth * (at - place);
  const byHorizon = tabulate(knots, (knot) => 2 ** line(knot));
  for (const point of points) {
    byHorizon[point.knot] *=
      2 ** (((point.size - line(point.place)) * point.evidence) / (point.evidence + K('knotDoubt', 40)));
  }
  for (let knot = 0; knot < knots; knot++) {
    byHorizon[knot] *= 2 ** (K('tilt', 0.12) * expectedGrowth * knot);
    if (knot > 0) byHorizon[knot] = Math.max(byHorizon[knot], byHorizon[knot - 1]);
  }
  return { byHorizon, growth: clamp(growth, 0.15, 0.8) };
}

/** The power of the lag by which the history's own changes grow: 0 for noise, 0.5 for a random walk. */
function wanderingOf(history: History): number {
  const { adjusted } = decompose(history, history.values.length);
  const sizeAt = (lag: number): number => {
    const changes = differences(adjusted, lag);
    const centre = K('vc', 0) * mean(changes);
    return mean(changes.map((change) => Math.abs(change - centre)));
  };
  return clamp(Math.log(sizeAt(history.horizon) / sizeAt(1)) / Math.log(history.horizon) || 0, 0, 1);
}

/** How much larger errors are at each phase of the shortest season, where the backtest saw it often. */
function phaseFactors(samples: readonly Sample[], sizes: Float64Array, history: History, span: number): Float64Array {
  const period = history.seasons.find((season) => season <= 400 && span >= 3 * season);
  if (!period) return ONE;
  const totals = new Float64Array(period);
  const counts = new Float64Array(period);
  const reach = Math.floor(period / 24);
  for (const [index, { target }] of samples.entries()) {
    totals[target % period] += sizes[index];
    counts[target % period]++;
  }
  const overall = mean(sizes);
  const trust = span / period / (span / period + K('phaseDoubt', 20));
  return tabulate(period, (offset) => {
    let total = 0;
    let count = 0;
    for (let side = -reach; side <= reach; side++) {
      const phase = (history.values.length + offset + side + period) % period;
      total += totals[phase] * (side === 0 ? 2 : 1);
      count += counts[phase] * (side === 0 ? 2 : 1);
    }
    return count > 0 ? 1 + trust * (total / count / overall - 1) : 1;
  });
}

/** Intervals from the ensemble's backtest `errors`. Those up to `rounding` count as none. */
export function calibrate(history: History, backtest: Backtest, errors: Float64Array, rounding: number): Spread {
  const { origins, horizon, span, recency } = backtest;
  const samples: Sample[] = [];
  for (const [index, origin] of origins.entries()) {
    for (let step = 0; step < horizon; step++) {
      const error = errors[index * horizon + step];
      if (!Number.isNaN(error))
        samples.push({ error, step, target: origin + step, weight: recency[index] ** K('iRecency', 3) });
    }
  }
  if (samples.every(({ error }) => Math.abs(error) <= rounding)) return randomWalkSpread(0, 1);

  const curve = horizonCurve(samples, backtest, K('growth', 0.5) + K('vario', 1) * (wanderingOf(history) - 0.5));
  const unphased = new Spread({ ...curve, byPhase: ONE, below: ONE, above: ONE });
  const typical = tabulate(horizon, (step) => unphased.typicalError(step));
  const sizes = tabulate(samples.length, (index) => Math.abs(samples[index].error) / typical[samples[index].step]);
  const byPhase = phaseFactors(samples, sizes, history, span);
  const shift = byPhase.length - (history.values.length % byPhase.length);
  const standard = sorted(
    samples.map(({ error, step, target }) => error / typical[step] / byPhase[(target + shift) % byPhase.length]),
  );

  // Overlapping forecasts share their errors, the more so the faster errors grow with the horizon.
  const independent = span / horizon ** clamp(K('overlap', 1.5) * curve.growth, 0.3, 1);
  const trust = independent / (independent + (history.intermittent ? K('iShape', 60) : K('shapeDoubt', 60)));
  const prior = studentWidths(Math.min(K('maxDf', 12), K('df0', 5) + independent));
  const caution =
    (history.intermittent ? K('iInf', 0.97) : K('inflate', 0.97)) +
    K('inflateG', 0.1) * curve.growth +
    K('inflateN', 0.3) / independent;
  const side = (sign: number): Float64Array =>
    prior.map((width, index) => {
      const seen = Math.max(0, sign * quantile(standard, 0.5 + (sign * LEVELS[index]) / 2));
      return caution * (width * K('priorW', 1) + trust * (seen - width * K('priorW', 1)));
    });
  return new Spread({ ...curve, byPhase, below: side(-1), above: side(1) });
}
