import { FeatureEffects } from '../../model/algorithm-2/feature-effects.js';
import { bounded, termValue } from '../../model/feature-terms.js';
import { knownValues, mean, median, range, robustDeviation, tabulate } from '../../numeric/statistics.js';
import type { FeatureColumn } from '../../regular-series.js';
import type { SharedEffect } from './lesson.js';

/** An effect is shared if this many of the siblings in which its feature varies show it, the same way. */
const AGREEING_SHARE = 0.6;
const MOST_EFFECTS = 32;
const RECENT_STEPS = 4;
/** The variance of a usual logarithm about its fit. */
const OWN_EVIDENCE = 0.01;

export interface OwnEffects {
  readonly features: readonly FeatureColumn[];
  /** On the logarithm. */
  readonly effects: FeatureEffects;
}

/** The main effects that most of some siblings have in common. */
export function sharedEffects(siblings: readonly OwnEffects[]): SharedEffect[] {
  const byTerm = new Map<string, { term: Pick<SharedEffect, 'feature' | 'shape' | 'at'>; sizes: number[] }>();
  for (const { effects } of siblings) {
    for (const [index, { input, shape, at }] of effects.terms.entries()) {
      const { feature, rate } = effects.inputs[input];
      const hasBend = effects.terms.some((other) => other.input === input && other.shape === 'hinge');
      if (rate !== 1 || hasBend || feature >= siblings[0].features.length) continue;
      const key = `${feature} ${shape} ${shape === 'equals' ? at : ''}`;
      const known = byTerm.get(key) ?? { term: { feature, shape, at }, sizes: [] };
      known.sizes.push(mean(effects.coefficients.map((row) => row[index])));
      byTerm.set(key, known);
    }
  }
  const shared = [...byTerm.values()].flatMap(({ term, sizes }) => {
    const varying = siblings.filter(({ features }) => {
      const { values } = features[term.feature];
      const isAt = (value: number): boolean => termValue({ ...term, input: 0 }, value, 0) === 1;
      return term.shape === 'equals'
        ? values.some(isAt) && !values.every(isAt)
        : range(values).lowest < range(values).highest;
    });
    const effect = median(sizes);
    const agreeing = sizes.filter((size) => size * effect > 0).length;
    const deviation = Math.max(Math.abs(effect) / (2 + agreeing), robustDeviation(sizes.map((size) => size - effect)));
    return agreeing >= AGREEING_SHARE * varying.length ? [{ ...term, effect, deviation }] : [];
  });
  return shared.slice(0, MOST_EFFECTS);
}

/** Shared effects, each at some size, for a series with these features. One that it cannot use is left out. */
export function effectsFor(
  shared: readonly SharedEffect[],
  sizes: ArrayLike<number>,
  features: readonly FeatureColumn[],
): FeatureEffects {
  const usable = [...shared.entries()].flatMap(([place, { feature, shape, at, effect, deviation }]) => {
    const known = knownValues(features[feature].values).map(bounded);
    const usual = mean(known);
    if (sizes[place] === 0 || (shape === 'log' && !(range(known).lowest > 0))) return [];
    return [
      {
        feature,
        usual,
        term: { shape, at: shape === 'equals' ? at : usual, deviation },
        effect: sizes[place] * effect,
      },
    ];
  });
  if (usable.length === 0) return FeatureEffects.NONE;
  const used = [...new Set(usable.map(({ feature }) => feature))];
  // The siblings have seen more of each feature than this series, and their disagreement is its doubt.
  const inputs = used.map((feature) => {
    const usual = usable.find((each) => each.feature === feature)?.usual ?? 0;
    return {
      feature,
      rate: 1,
      usual,
      before: Number.NaN,
      lowest: Number.NEGATIVE_INFINITY,
      highest: Number.POSITIVE_INFINITY,
    };
  });
  const terms = usable.map(({ feature, usual, term }) => {
    const own = { ...term, input: used.indexOf(feature) };
    const column = features[feature].values.map((value) => termValue(own, value, usual));
    const centre = mean(column);
    // The more the series has seen of the feature, the more its own fit answers for the difference.
    const seen = column.reduce((total, value) => total + (value - centre) ** 2, 0) / OWN_EVIDENCE;
    return {
      ...own,
      deviation: term.deviation / Math.sqrt(1 + seen * term.deviation ** 2) || 0,
      recent: mean(column.slice(-RECENT_STEPS)),
    };
  });
  return new FeatureEffects(inputs, terms, [tabulate(usable.length, (index) => usable[index].effect)]);
}
