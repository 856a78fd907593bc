import { LEVELS, Spread } from '../../model/spread.js';
import { zeros } from '../../numeric/arrays.js';
import { clamp, differences, knownValues, meanSize, quantile, quantileOf, tabulate } from '../../numeric/statistics.js';
import type { Backtest } from '../backtest.js';
import type { History } from '../member.js';
import { fitHorizonCurve, type Sample } from './horizon-curve.js';

/** For each of LEVELS, half the width of a normal interval in standard deviations. */
const NORMAL_WIDTHS = [0.2533, 0.6745, 1.2816, 1.6449, 1.96, 2.5758];
const DEVIATIONS_PER_MEAN_ERROR = Math.sqrt(Math.PI / 2);
const ONE = Float64Array.of(1);
/** An error's weight halves this many times over the span of the backtest, since volatility drifts. */
const HALVINGS = 3;
/** The cycles of backtest at which a phase's own errors count half. */
const PRIOR_CYCLES = 20;
const LONGEST_PHASED_SEASON = 400;
/** At least this share of the steps count as ordinary, however unsure their structure. */
const LEAST_ORDINARY_SHARE = 0.7;

/**
 * `evidence` is the number of independent errors at which their own quantiles count as much as Student's t. Rare
 * sales are nothing like Student's t, and a short backtest seldom holds the largest of them.
 */
const ORDINARY = { evidence: 60, margin: 0.99 };
const INTERMITTENT = { evidence: 10, margin: 1.4 };
/** A calm backtest proves less than a rough one: tails that are narrower count half only after so many steps. */
const STEPS_TO_NARROW = 900;
const TAIL_LEVEL = 0.95;
/** The fewer the sales, the less is known of their rate and size. With this many, intervals are half as wide again. */
const FEW_SALES = 4;

/** Student's t widths in mean absolute errors, by the Cornish-Fisher expansion. */
export function studentWidths(freedom: number): Float64Array {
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

function samplesOf(
  { origins, horizon }: Backtest,
  errors: Float64Array,
  isOrdinary: (step: number) => boolean,
): Sample[] {
  const samples: Sample[] = [];
  for (const [index, origin] of origins.entries()) {
    const weight = 2 ** (HALVINGS * (index / origins.length - 1));
    for (let step = 0; step < horizon; step++) {
      const error = errors[index * horizon + step];
      if (!Number.isNaN(error) && isOrdinary(origin + step))
        samples.push({ error, step, target: origin + step, weight });
    }
  }
  return samples;
}

/** How much larger `errors` are at each phase of the shortest season, where the backtest saw it often. */
function phaseFactors(samples: readonly Sample[], errors: Float64Array, history: History, span: number): Float64Array {
  const period = history.seasons.find((season) => season <= LONGEST_PHASED_SEASON && span >= 3 * season);
  if (!period) return ONE;
  const totals = zeros(period);
  const counts = zeros(period);
  for (let index = 0; index < samples.length; index++) {
    totals[samples[index].target % period] += Math.abs(errors[index]);
    counts[samples[index].target % period]++;
  }
  const overall = meanSize(errors);
  const trust = span / (span + PRIOR_CYCLES * period);
  const reach = Math.floor(period / 24);
  return tabulate(period, (phase) => {
    let total = totals[phase];
    let count = counts[phase];
    for (let near = phase - reach; near <= phase + reach; near++) {
      total += totals[(near + period) % period];
      count += counts[(near + period) % period];
    }
    return count > 0 ? 1 + trust * (total / count / overall - 1) : 1;
  });
}

/**
 * Intervals from the ensemble's backtest `errors`. Those up to `rounding` count as none. Steps whose
 * structure has large `variances` get wider intervals of their own, so their errors do not widen the rest.
 */
export function calibrate(
  history: History,
  backtest: Backtest,
  errors: Float64Array,
  rounding: number,
  variances?: Float64Array,
): Spread {
  const { horizon, span } = backtest;
  const tested = variances?.subarray(backtest.origins[0]) ?? [];
  const limit = Math.max(meanSize(knownValues(errors)) ** 2, quantileOf(tested, LEAST_ORDINARY_SHARE));
  const samples = samplesOf(backtest, errors, (step) => !variances || variances[step] <= limit);
  if (samples.length === 0) {
    const changes = differences(knownValues(history.values, history.observed));
    return randomWalkSpread(meanSize(changes), Math.max(1, changes.length));
  }
  if (samples.every(({ error }) => Math.abs(error) <= rounding)) return randomWalkSpread(0, 1);

  const curve = fitHorizonCurve(history, backtest, samples);
  const unphased = new Spread({ ...curve, byPhase: ONE, below: ONE, above: ONE });
  const typical = tabulate(horizon, (step) => unphased.typicalError(step));
  const relative = zeros(samples.length);
  for (let index = 0; index < samples.length; index++) {
    relative[index] = samples[index].error / typical[samples[index].step];
  }
  const factors = phaseFactors(samples, relative, history, span);
  const factorAt = (step: number): number => factors[step % factors.length];
  const standard = zeros(samples.length);
  for (let index = 0; index < samples.length; index++)
    standard[index] = relative[index] / factorAt(samples[index].target);
  standard.sort();

  // Overlapping forecasts share their errors, the more so the faster errors grow with the horizon.
  const independent = span / horizon ** clamp(1.5 * curve.growth, 0.3, 1);
  const { evidence, margin } = history.intermittent ? INTERMITTENT : ORDINARY;
  const trust = independent / (independent + evidence);
  const trustToNarrow = history.intermittent ? trust : Math.min(trust, span / (span + STEPS_TO_NARROW));
  const forFewSales = history.sales === undefined ? 1 : 1 + (FEW_SALES + 1) / (history.sales + 1) / 2;
  const caution = margin * forFewSales + 0.1 * curve.growth + 0.3 / independent;
  const side = (sign: number): Float64Array => {
    let widest = 0;
    return studentWidths(Math.min(12, 5 + independent)).map((width, index) => {
      const [seen, opposite] = [sign, -sign].map((each) =>
        Math.max(0, each * quantile(standard, 0.5 + (each * LEVELS[index]) / 2)),
      );
      // What this side lacks and the other has is a lean, and no calm.
      const calm = LEVELS[index] < TAIL_LEVEL ? 0 : Math.max(0, width - seen - Math.max(0, opposite - width));
      widest = Math.max(widest, caution * (width + trust * (seen + calm - width) - trustToNarrow * calm));
      return widest;
    });
  };
  const byPhase = tabulate(factors.length, (step) => factorAt(history.values.length + step));
  return new Spread({ ...curve, byPhase, below: side(-1), above: side(1) });
}
