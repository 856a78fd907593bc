import { DAY_SECONDS } from '../../../calendar/frequency.js';
import { bounded } from '../../../model/feature-terms.js';
import { type Axis, type Source, sourceValues } from '../../../model/surface/axis.js';
import {
  clamped,
  countValues,
  knownValues,
  mean,
  quantileOf,
  range,
  standardDeviation,
  sum,
} from '../../../numeric/statistics.js';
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
/** An axis reaches past all but this share of the readings on each side, by this share of their range. */
const TAIL = 0.03;
const TAIL_REACH = 0.5;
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
export const isGauged = ({ kind, values }: Pick<FeatureColumn, 'kind' | 'values'>): boolean =>
  kind === 'numeric' && isMeasured(values) && new Set(values.subarray(-JUDGED_STEPS)).size >= FEWEST_READINGS;

/** The known ones, with wild ones pulled in: one would else squeeze all the others into a point. A flag's are left. */
function tamedReadings(values: Float64Array): Float64Array {
  const known = knownValues(values).map(bounded);
  const [low, high] = [TAIL, 1 - TAIL].map((share) => quantileOf(known, share));
  const margin = TAIL_REACH * (high - low);
  return margin > 0 ? clamped(known, low - margin, high + margin) : known;
}

function candidatesOf({ features, movers = [], timeline: { stepSeconds } }: History, end: number): Candidate[] {
  const ofFeatures = movers.slice(0, MOST_FEATURES).flatMap((feature): Candidate[] => {
    const { kind, values } = features[feature];
    const sourceAt = (rate: number): Source => ({ feature, rate, before: Number.NaN });
    if (kind !== 'numeric') return [{ source: sourceAt(1), isCategory: true, spread: SPREADS.category }];
    const lingering = (isGauged({ kind, values: values.subarray(0, end) }) ? lingeringRates(stepSeconds) : []).map(
      sourceAt,
    );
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
  const varying = candidatesOf(history, end).flatMap(
    ({ source, isCategory, spread }): (Filled & { square: number })[] => {
      const values = sourceValues(source, features, seconds);
      const seen = values.subarray(0, end - from);
      if (isCategory) {
        const unlike = 1 - sum(countValues(seen).map(([, count]) => (count / seen.length) ** 2));
        const axis = { source, isCategory, scale: spread * Math.SQRT2, usual: NULL_CATEGORY, lowest: 0, highest: 0 };
        return unlike > 0 ? [{ axis, values, square: spread ** 2 * unlike }] : [];
      }
      const known = tamedReadings(seen);
      const { lowest, highest } = range(known);
      const deviation = standardDeviation(known);
      const scale = spread / Math.max(deviation, (highest - lowest) / MOST_RANGE);
      const axis = { source, isCategory, scale, usual: mean(known), lowest, highest };
      return lowest < highest && Number.isFinite(scale) ? [{ axis, values, square: (scale * deviation) ** 2 }] : [];
    },
  );
  const factor = WHOLE_SPREAD / Math.sqrt(sum(varying.map(({ square }) => square)));
  return varying.map(({ axis, values }) => ({ axis: { ...axis, scale: factor * axis.scale }, values }));
}
