import { DAY_SECONDS } from '../../../calendar/frequency.js';
import { bounded } from '../../../model/feature-terms.js';
import { type Axis, type Source, sourceValues } from '../../../model/surface/axis.js';
import { countValues, knownValues, mean, range, standardDeviation, sum } from '../../../numeric/statistics.js';
import type { FeatureColumn } from '../../../regular-series.js';
import type { History } from '../../member.js';
import { lingeringRates } from '../../structural/feature-columns.js';
import { isMeasured } from '../../structural/refit.js';

/** How far steps are spread along each kind of axis, against a measured feature's 1. */
const SPREADS = { lingering: 0.6, category: 0.7, time: 0.4, weekday: 0.35, weekend: 1.1, hour: 4 };
/** Their spread along all axes together. The less it is, the smoother the surface. */
const WHOLE_SPREAD = 0.5;
/** A rare flag's few steps are not put further off than this many spreads. */
const MOST_RANGE = 6;
/** No category has this code, so NULL is one of its own. */
const NULL_CATEGORY = -1;
const MOST_FEATURES = 12;
const JUDGED_STEPS = 1000;
const FEWEST_READINGS = 8;

interface Candidate {
  readonly source: Source;
  readonly isCategory: boolean;
  readonly spread: number;
}

interface Filled {
  readonly axis: Axis;
  readonly values: Float64Array;
}

/** Whether a feature is read afresh at most steps, on a fine scale: no flag, and no list price. */
export const isGauged = ({ kind, values }: FeatureColumn): boolean =>
  kind === 'numeric' && isMeasured(values) && new Set(values.subarray(-JUDGED_STEPS)).size >= FEWEST_READINGS;

function candidatesOf({ features, movers = [], timeline: { stepSeconds } }: History): Candidate[] {
  const ofFeatures = movers.slice(0, MOST_FEATURES).flatMap((feature): Candidate[] => {
    const { kind } = features[feature];
    const sourceAt = (rate: number): Source => ({ feature, rate, before: Number.NaN });
    if (kind !== 'numeric') return [{ source: sourceAt(1), isCategory: true, spread: SPREADS.category }];
    const lingering = (isGauged(features[feature]) ? lingeringRates(stepSeconds) : []).map(sourceAt);
    return [
      { source: sourceAt(1), isCategory: false, spread: 1 },
      ...lingering.map((source) => ({ source, isCategory: false, spread: SPREADS.lingering })),
    ];
  });
  const candidates: Candidate[] = [...ofFeatures, { source: 'time', isCategory: false, spread: SPREADS.time }];
  if (stepSeconds <= DAY_SECONDS)
    candidates.push(
      { source: 'weekday', isCategory: true, spread: SPREADS.weekday },
      { source: 'weekend', isCategory: false, spread: SPREADS.weekend },
    );
  for (const source of stepSeconds < DAY_SECONDS ? (['midnight', 'morning'] as const) : [])
    candidates.push({ source, isCategory: false, spread: SPREADS.hour });
  return candidates;
}

/** The axes along which the steps from `from` to `end` differ, each with its source's values from `from` on. */
export function axesOf(history: History, from: number, end: number): Filled[] {
  const features = history.features.map(({ values }) => values.subarray(from));
  const seconds = history.timeline.localSeconds(from, history.values.length - from);
  const varying = candidatesOf(history).flatMap(({ source, isCategory, spread }): (Filled & { square: number })[] => {
    const values = sourceValues(source, features, seconds);
    const seen = values.subarray(0, end - from);
    const known = knownValues(seen).map(bounded);
    if (isCategory) {
      const unlike = 1 - sum(countValues(seen).map(([, count]) => (count / seen.length) ** 2));
      const axis = { source, isCategory, scale: spread * Math.SQRT2, usual: NULL_CATEGORY, lowest: 0, highest: 0 };
      return unlike > 0 ? [{ axis, values, square: spread ** 2 * unlike }] : [];
    }
    const { lowest, highest } = range(known);
    const deviation = standardDeviation(known);
    const scale = spread / Math.max(deviation, (highest - lowest) / MOST_RANGE);
    const axis = { source, isCategory, scale, usual: mean(known), lowest, highest };
    return lowest < highest && Number.isFinite(scale) ? [{ axis, values, square: (scale * deviation) ** 2 }] : [];
  });
  const factor = WHOLE_SPREAD / Math.sqrt(sum(varying.map(({ square }) => square)));
  return varying.map(({ axis, values }) => ({ axis: { ...axis, scale: factor * axis.scale }, values }));
}
