import { FeatureEffects, type FittedTerm } from '../../model/algorithm-2/feature-effects.js';
import { termValue } from '../../model/feature-terms.js';
import { sum } from '../../numeric/statistics.js';

/** An effect's slope at the end of its range is read over this share of the range. */
const REACH = 0.1;

interface SizedTerm {
  readonly term: FittedTerm;
  readonly bySlot: readonly number[];
}

/**
 * `effects`, less a `share` of each feature's within the range that was seen. Trees that learn that share stop at the
 * ends of the range, and from there it goes on in a straight line.
 */
export function leftToTrees(effects: FeatureEffects, shareOf: (feature: number) => number): FeatureEffects {
  const { inputs, terms, coefficients } = effects;
  const added = inputs.flatMap(({ feature, usual, lowest, highest }, input) => {
    const own = [...terms.keys()].filter((index) => terms[index].input === input && terms[index].shape !== 'equals');
    const span = REACH * (highest - lowest);
    if (own.length === 0 || shareOf(feature) === 0 || !(span > 0 && Number.isFinite(span))) return [];
    const rise = (index: number, from: number): number =>
      termValue(terms[index], from + span, usual) - termValue(terms[index], from, usual);
    const made = (shape: FittedTerm['shape'], at: number, from: number, sign: number): SizedTerm => ({
      term: { input, shape, at, deviation: 0, recent: 0 },
      bySlot: coefficients.map(
        (row) => (sign * shareOf(feature) * sum(own.map((index) => row[index] * rise(index, from)))) / span,
      ),
    });
    return [
      made('hinge', highest, highest, 1),
      made('line', lowest, lowest - span, 1),
      made('hinge', lowest, lowest - span, -1),
    ];
  });
  const scaled = effects.times((feature) => 1 - shareOf(feature));
  const kept = scaled.terms.flatMap((term, index): SizedTerm[] =>
    shareOf(inputs[term.input].feature) < 1 ? [{ term, bySlot: scaled.coefficients.map((row) => row[index]) }] : [],
  );
  const all = [...kept, ...added];
  return new FeatureEffects(
    inputs,
    all.map(({ term }) => term),
    coefficients.map((_, slot) => Float64Array.from(all, ({ bySlot }) => bySlot[slot])),
  );
}
