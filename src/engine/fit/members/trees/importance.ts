import { type BoostSettings, boost } from '../../../boosting/boost.js';
import { Table } from '../../../boosting/table.js';
import { CALENDAR_FIELDS, fillCalendarColumn } from '../../../model/trees/calendar.js';
import type { TreeEffects } from '../../../model/trees/effects.js';
import { zeros } from '../../../numeric/arrays.js';
import { smoothByPhase, variance } from '../../../numeric/statistics.js';
import type { FeatureImportance } from '../../../types.js';
import { calendarFieldsFor } from './calendar.js';
import { sampleSteps } from './sampling.js';
import type { Window } from './window.js';

const ROLLING_RATES = [0.25, 0.05];
const SETTINGS: Omit<BoostSettings, 'splitPenalty'> = {
  maxTrees: 12,
  maxLeaves: 6,
  maxBins: 16,
  minLeafWeight: 2,
  featureShare: 0.7,
  isAdditive: false,
  learningRate: 0.2,
  ridge: 1,
  huber: Number.POSITIVE_INFINITY,
};

const PLAIN_PENALTY = 0.5;
const EFFECTS_PENALTY = 5;

type Feature = Omit<FeatureImportance, 'score'>;

function calendarFeature(id: number): Feature {
  return { name: CALENDAR_FIELDS[id].name, type: 'derived_from_timestamp' };
}

function endogenous(name: string): Feature {
  return { name, type: 'derived_from_endogenous' };
}

/** A feature's recent mean counts as the feature. */
function effectSplits(window: Window, effects: TreeEffects | null): FeatureImportance[] {
  const given = window.features.map(({ name }): Feature => ({ name, type: 'user_provided' }));
  if (!effects) return given.map((feature) => ({ ...feature, score: 0 }));
  const { memories, calendarFields } = effects.inputs;
  const columns = [...given, ...memories.map(({ feature }) => given[feature]), ...calendarFields.map(calendarFeature)];
  const splits = effects.forest.splitCounts(columns.length);
  return columns.map((feature, index) => ({ ...feature, score: splits[index] }));
}

/**
 * The forecast's anchor and linear part use the strongest lags before its trees see them, so those trees' splits
 * would rank the leftovers first. These are the splits of trees that must explain `values` with no such help.
 */
function historySplits(window: Window, values: Float64Array, splitPenalty: number): FeatureImportance[] {
  const { timeline, seasons, period, end } = window;
  const steps = sampleSteps(window.observed, period, end, window.effort.importanceRows);
  const lagged = (series: Float64Array, lag: number): Float64Array => {
    const column = zeros(steps.length);
    for (let row = 0; row < steps.length; row++) column[row] = series[steps[row] - lag];
    return column;
  };
  const lags = [1, ...seasons];
  const fields = calendarFieldsFor(timeline, end);
  const features: Feature[] = [
    ...lags.map((lag) => endogenous(`lag${lag}`)),
    ...ROLLING_RATES.map(() => endogenous('aggregated_endogenous_trend_features')),
    { name: 'epoch_time', type: 'derived_from_timestamp' },
    ...fields.map(calendarFeature),
  ];

  const table = Table.numeric(steps.length, features.length);
  let next = 0;
  for (const lag of lags) table.column(next++).set(lagged(values, lag));
  for (const rate of ROLLING_RATES) table.column(next++).set(lagged(smoothByPhase(values, 1, rate), 1));
  table.column(next++).set(steps);
  for (const id of fields) fillCalendarColumn(table.column(next++), id, lagged(window.localSeconds, 0));

  const isFlat = steps.length === 0 || (window.isExact && period === 1);
  const sample = { table, target: lagged(values, 0), weights: zeros(steps.length).fill(1) };
  const splits = isFlat ? [] : boost(sample, { ...SETTINGS, splitPenalty }).splitCounts(features.length);
  return features.map((feature, index) => ({ ...feature, score: splits[index] ?? 0 }));
}

/** Each feature's share of the splits, in rank order. `values` are the window's, less the drift and the effects. */
export function rankFeatures(window: Window, effects: TreeEffects | null, values: Float64Array): FeatureImportance[] {
  // What the effects leave may be slight, and its splits must not outvote theirs: they are judged against the whole.
  const penalty = effects ? (EFFECTS_PENALTY * variance(window.values)) / variance(values) : PLAIN_PENALTY;
  const merged = new Map<string, FeatureImportance>();
  let total = 0;
  for (const { name, type, score } of [...effectSplits(window, effects), ...historySplits(window, values, penalty)]) {
    const key = `${type} ${name}`;
    merged.set(key, { name, type, score: score + (merged.get(key)?.score ?? 0) });
    total += score;
  }
  const shares = [...merged.values()].map((feature) => ({ ...feature, score: feature.score / (total || 1) }));
  return shares.sort((one, other) => other.score - one.score);
}
