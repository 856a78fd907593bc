import { bend, type Curve, Scale } from '../../model/scale.js';
import { zeros } from '../../numeric/arrays.js';
import { LogSum } from '../../numeric/log-sum.js';
import {
  clamp,
  countValues,
  differences,
  knownValues,
  mean,
  median,
  range,
  roundingOf,
} from '../../numeric/statistics.js';
import type { FeatureColumn, RegularSeries } from '../../regular-series.js';
import type { Bent } from '../structural/power.js';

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
/** A wilder value than this, on the members' scale, would cost the fit of the others its digits. */
const FURTHEST = 1e9;

function bendAll(values: Float64Array, curve: Curve, least = Number.NEGATIVE_INFINITY): Float64Array {
  const bent = zeros(values.length);
  for (let step = 0; step < values.length; step++) bent[step] = bend(curve, Math.max(least, values[step]));
  return bent;
}

/** The log-likelihood of the changes of `values` once `bent` by `curve`, with heavy tails so that a few cannot decide. */
function likelihood(values: Float64Array, bent: Float64Array, curve: Curve, period: number): number {
  const seasonal = differences(bent, period);
  const sizes = period > 1 ? differences(seasonal) : seasonal;
  const centre = median(sizes);
  for (let index = 0; index < sizes.length; index++) sizes[index] = Math.abs(sizes[index] - centre);
  const known = knownValues(sizes);
  if (known.length === 0) return 0;
  const typical = (median(known) + mean(known)) / 2;
  const levels = new LogSum();
  const tails = new LogSum();
  for (let index = 0; index < sizes.length; index++) {
    if (Number.isNaN(sizes[index])) continue;
    const step = values.length - sizes.length + index;
    const score = sizes[index] / typical;
    levels.add((values[step] + values[index]) / (2 * curve.unit) + curve.offset);
    tails.add(1 + (score * score) / 3);
  }
  return (curve.power - 1) * levels.total - known.length * Math.log(typical) - 2 * tails.total;
}

/** The values from step `from` on, blanked where a flag is raised: a promotion's jump says nothing about the swings. */
function ordinaryValues(all: Float64Array, features: readonly FeatureColumn[], from: number): Float64Array {
  let ordinary = all.subarray(from);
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

/** The curves that `values` allow, the mildest first. */
export function curvesFor(values: Float64Array): Curve[] {
  const { lowest, highest } = range(values);
  if (lowest < 0 || highest <= LEAST_RATIO * lowest) return [];
  const unit = mean(knownValues(values));
  const offset = Math.max(0, LEAST_SHARE - lowest / unit);
  return POWERS.map((power) => ({ power, unit, offset, knee: bend({ power, unit, offset }, KNEE * highest) }));
}

/** A first guess among `curves`: one under which the series' swings do not grow with its level. */
export function guessCurve(
  { values: all, features }: RegularSeries,
  curves: readonly Curve[],
  period: number,
): Curve | null {
  if (curves.length === 0) return null;
  const values = ordinaryValues(all, features, Math.max(0, all.length - Math.max(JUDGED_STEPS, 3 * period)));
  // Changes over one season show how the noise grows; those over many show how the season itself does.
  const lags = period > 1 ? [period, period * Math.max(1, Math.floor(values.length / period / 3))] : [1];
  const judge = (curve: Curve): number => {
    const bent = bendAll(values, curve);
    return mean(lags.map((lag) => likelihood(values, bent, curve, lag)));
  };
  let best: Curve | null = null;
  const needed = features.length > 0 ? FEATURE_GAIN : period > 1 ? SEASONAL_GAIN : PLAIN_GAIN;
  let highestLikelihood = judge({ ...curves[0], power: 1 }) + needed;
  for (const curve of curves) {
    const candidate = judge(curve);
    if (!(candidate > highestLikelihood)) break;
    highestLikelihood = candidate + FURTHER_GAIN;
    best = curve;
  }
  return best;
}

/** The power of two nearest to the largest size among `values`. Dividing by it changes no digit. */
export function magnitudeOf(values: Float64Array): number {
  const { lowest, highest } = range(values);
  const largest = Math.max(-lowest, highest);
  return largest > 0 ? 2 ** Math.max(-1022, Math.min(1023, Math.floor(Math.log2(largest)))) : 1;
}

/** The way from values that were divided by `magnitude` to the members' scale, where they have a spread near 1. */
export class Transform {
  readonly scale: Scale;
  /** On the members' scale, a difference this small is rounding. */
  readonly rounding: number;
  private readonly centre: number;

  /** The last of `usual` becomes 0. */
  constructor(
    usual: Float64Array,
    readonly curve: Curve | null,
    magnitude: number,
  ) {
    const bent = knownValues(bendWithin(usual, curve));
    const { lowest, highest } = range(bent);
    this.centre = bent[bent.length - 1];
    const spread = magnitudeOf(Float64Array.of(lowest - this.centre, highest - this.centre)) / 2;
    this.scale = new Scale(this.centre, spread, curve, magnitude);
    this.rounding = roundingOf(bent) / spread;
  }

  apply(values: Float64Array): Float64Array {
    const bent = bendWithin(values, this.curve);
    const scaled = zeros(bent.length);
    for (let step = 0; step < bent.length; step++) {
      scaled[step] = clamp((bent[step] - this.centre) / this.scale.spread, -FURTHEST, FURTHEST);
    }
    return scaled;
  }
}

/** A wild value may lie below all that the curve was made for. */
function bendWithin(values: Float64Array, curve: Curve | null): Float64Array {
  return curve ? bendAll(values, curve, curve.unit * (LEAST_SHARE / 2 - curve.offset)) : values;
}

export function bentBy(values: Float64Array, curve: Curve | null): Bent {
  return {
    values: bendWithin(values, curve),
    power: curve?.power ?? 1,
    logSlope(counts) {
      if (!curve) return 0;
      const ratios = new LogSum();
      let count = 0;
      for (let step = 0; step < values.length; step++) {
        if (!counts(step)) continue;
        ratios.add(Math.max(LEAST_SHARE / 2, values[step] / curve.unit + curve.offset));
        count++;
      }
      return (curve.power - 1) * ratios.total - count * Math.log(curve.unit);
    },
  };
}
