import type { FeatureImportance } from '../../../types.js';
import { CALENDAR_FIELDS } from './calendar.js';
import type { Dynamics } from './dynamics.js';
import type { Effects } from './effects.js';
import { inputKinds } from './summary.js';
import type { Window } from './window.js';

type Feature = Omit<FeatureImportance, 'score'>;

const ROLLING = 'aggregated_endogenous_trend_features';

function calendarFeature(id: number): Feature {
  return { name: CALENDAR_FIELDS[id].name, type: 'derived_from_timestamp' };
}

function dynamicsFeatures({ seasons }: Window, dynamics: Dynamics): Feature[] {
  const lags = seasons.values();
  const inputs = inputKinds(seasons.length).map((kind, index): Feature => {
    const lag = kind === 'lag' ? lags.next().value : index === 0 ? 1 : null;
    return { name: lag ? `lag${lag}` : ROLLING, type: 'derived_from_endogenous' };
  });
  return [
    ...inputs,
    { name: 'epoch_time', type: 'derived_from_timestamp' },
    ...dynamics.calendarFields.map(calendarFeature),
  ];
}

/** Each feature's share of the splits in both forests, in rank order. */
export function rankFeatures(window: Window, effects: Effects | null, dynamics: Dynamics): FeatureImportance[] {
  const counts = new Map<string, FeatureImportance>();
  const add = (features: readonly Feature[], splits: readonly number[]): void => {
    features.forEach((feature, index) => {
      const key = `${feature.type} ${feature.name}`;
      counts.set(key, { ...feature, score: (counts.get(key)?.score ?? 0) + (splits[index] ?? 0) });
    });
  };
  const given = window.features.map(({ name }): Feature => ({ name, type: 'user_provided' }));
  const remembered = effects?.inputs.memories.map(({ feature }) => given[feature]) ?? [];
  const known = [...given, ...remembered, ...(effects?.inputs.calendarFields.map(calendarFeature) ?? [])];
  add(known, effects?.forest.splitCounts(known.length) ?? []);
  const derived = dynamicsFeatures(window, dynamics);
  add(derived, dynamics.forest.splitCounts(derived.length));

  const features = [...counts.values()];
  const total = features.reduce((sum, { score }) => sum + score, 0) || 1;
  return features.map((feature) => ({ ...feature, score: feature.score / total })).sort((a, b) => b.score - a.score);
}
