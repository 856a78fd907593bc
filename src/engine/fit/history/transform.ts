import { bend, type Curve, Scale } from '../../model/scale.js';
import { countValues, differences, knownValues, mean, median, range, tabulate } from '../../numeric/statistics.js';
import type { FeatureColumn, RegularSeries } from '../../regular-series.js';

/** A feature with one value on this share of the steps is a flag. */
const USUAL_SHARE = 0.45;
const POWERS = [0.5, 0];
/** Below this ratio of the highest value to the lowest, every curve is nearly straight. */
const LEAST_RATIO = 1.3;
const JUDGED_STEPS = 3000;
/** Values are kept this share of their mean away from 0, where a logarithm has no floor. */
const LEAST_SHARE = 0.05;
/** The log-likelihood that a curve must gain: seasons mostly do grow with the level, so they need less. */
const SEASONAL_GAIN = 0.5;
const PLAIN_GAIN = 1.5;
/** A curve makes the features' effects proportional to the level, which needs clear proof. */
const FEATURE_GAIN = 4;
const FURTHER_GAIN = 2;
/** The curve turns straight at this multiple of the highest value. */
const KNEE = 1.5;

/** The log-likelihood of the changes of `values` under a curve, with heavy tails so that a few cannot decide. */
function likelihood(values: Float64Array, curve: Omit<Curve, 'knee'>, period: number): number {
  const bent = tabulate(values.length, (step) => bend(curve, values[step]));
  const seasonal = differences(bent, period);
  const changes = period > 1 ? differences(seasonal) : seasonal;
  const centre = median(knownValues(changes));
  const sizes = changes.map((change) => Math.abs(change - centre));
  const known = knownValues(sizes);
  const typical = (median(known) + mean(known)) / 2;
  let total = 0;
  for (let index = 0; index < sizes.length; index++) {
    if (Number.isNaN(sizes[index])) continue;
    const step = values.length - sizes.length + index;
    const level = (values[step] + values[index]) / (2 * curve.unit) + curve.offset;
    total +=
      (curve.power - 1) * Math.log(level) - Math.log(typical) - 2 * Math.log1p((sizes[index] / typical) ** 2 / 3);
  }
  return total;
}

/** The values from step `from` on, blanked where a flag is raised: a promotion's jump says nothing about the swings. */
function ordinaryValues(all: Float64Array, features: readonly FeatureColumn[], from: number): Float64Array {
  let ordinary = all.slice(from);
  for (const feature of features) {
    const flags = feature.values.subarray(from);
    const counts = countValues(flags);
    const [usual, count] = counts[0];
    if (count < USUAL_SHARE * flags.length) continue;
    const fewer = ordinary.map((value, step) => (Object.is(flags[step] + 0, usual) ? value : Number.NaN));
    if (knownValues(fewer).length > flags.length / 3) ordinary = fewer;
  }
  return ordinary;
}

/** A log-like curve, where the series' swings clearly grow with its level. */
export function chooseCurve({ values: all, features }: RegularSeries, period: number): Curve | null {
  const { lowest, highest } = range(all);
  if (lowest < 0 || highest <= LEAST_RATIO * lowest) return null;
  const values = ordinaryValues(all, features, Math.max(0, all.length - Math.max(JUDGED_STEPS, 3 * period)));
  const unit = mean(knownValues(all));
  const offset = Math.max(0, LEAST_SHARE - lowest / unit);
  // Changes over one season show how the noise grows; those over many show how the season itself does.
  const lags = period > 1 ? [period, period * Math.max(1, Math.floor(values.length / period / 3))] : [1];
  const judge = (power: number): number => mean(lags.map((lag) => likelihood(values, { power, unit, offset }, lag)));
  let best: Curve | null = null;
  const needed = features.length > 0 ? FEATURE_GAIN : period > 1 ? SEASONAL_GAIN : PLAIN_GAIN;
  let highestLikelihood = judge(1) + needed;
  for (const power of POWERS) {
    const curve = { power, unit, offset };
    const candidate = judge(power);
    if (!(candidate > highestLikelihood)) break;
    highestLikelihood = candidate + FURTHER_GAIN;
    best = { ...curve, knee: bend(curve, KNEE * highest) };
  }
  return best;
}

/** The power of two nearest to the largest size among `values`. Dividing by it changes no digit. */
export function magnitudeOf(values: Float64Array): number {
  const { lowest, highest } = range(values);
  const largest = Math.max(-lowest, highest);
  return largest > 0 ? 2 ** Math.max(-1022, Math.min(1023, Math.floor(Math.log2(largest)))) : 1;
}

/** Brings `values`, which were divided by `magnitude` and bent by `curve`, to a last value of 0 and a spread near 1. */
export function standardise(values: Float64Array, curve: Curve | null, magnitude: number): Scale {
  const centre = values[values.length - 1];
  for (let step = 0; step < values.length; step++) values[step] -= centre;
  const spread = magnitudeOf(values) / 2;
  for (let step = 0; step < values.length; step++) values[step] /= spread;
  return new Scale(centre, spread, curve, magnitude);
}
