/** How far a series is like its kin. Its key gives the odds, and its own rows may overturn them. */
import { addScaled, sum, tabulate } from '../../numeric/statistics.js';
import { addYear, NO_TRAITS, type Traits, traitsFor } from './kin-traits.js';
import type { Kin, Prototype, Siblings } from './lesson.js';
import type { Likeness } from './likeness.js';
import type { Placing } from './prototype-paths.js';

/** What a series' rows say of the prototypes, with no regard to its key. */
export interface Comparison {
  readonly likeness: Likeness;
  readonly placing: Placing;
  readonly prototypes: readonly Prototype[];
  /** Each one's path along the steps that were compared, which are the series' latest. */
  readonly paths: readonly Float64Array[];
  readonly weights: readonly number[];
}

export interface Kinship {
  readonly weights: readonly number[];
  /** The same, with more room for the key to mislead. */
  readonly waryWeights: readonly number[];
  readonly traits: Traits;
}

/** That kin tell anything of a series. Each word's say has allowed for its differing already. */
const ODDS = 100;
/** The rows count as this share of so many independent ones. */
const EVIDENCE_SHARE = 0.5;
/** An interval believes a key at most this far. */
const WARY_BELIEF = 0.85;
/** A key tells less and less once the rows cover more than a year, and more than so many steps. */
const FEWEST_STEPS_TO_OUTGROW = 12;

/** By how much each prototype is likelier for a series with these `kin` than for any. */
function favourOf(prototypes: readonly Prototype[], kin: readonly Kin[]): number[] {
  const sizes = prototypes.map(({ donors }) => donors.length);
  let favour = sizes.map(() => 1);
  for (const { donors, say } of kin) {
    const members = new Set(donors);
    const counts = prototypes.map((prototype) => prototype.donors.filter((donor) => members.has(donor)).length);
    const usual = sum(counts) / sum(sizes);
    if (usual > 0)
      favour = favour.map((each, place) => each * (1 - say + (say * counts[place]) / sizes[place] / usual));
  }
  return favour;
}

/** A series that is no `newcomer` is among the donors, and takes no traits: it would be told its own. */
export function kinshipOf({ lesson, keyWords }: Siblings, blind: Comparison, isNewcomer: boolean): Kinship {
  const kin = lesson.kin.filter(({ words }) => words.every((word) => keyWords.includes(word)));
  const { likeness, placing, prototypes, paths, weights } = blind;
  if (kin.length === 0) return { weights, waryWeights: weights, traits: NO_TRAITS };
  const { stepsPerYear } = placing.timeline;
  const { length } = paths[0];
  const power = Math.min(1, Math.max(FEWEST_STEPS_TO_OUTGROW, stepsPerYear) / length);
  const favoured = favourOf(prototypes, kin).map((favour, place) => weights[place] * favour ** power);
  const total = sum(favoured);
  const believing = (belief: number): number[] =>
    weights.map((weight, place) => (belief * favoured[place]) / total + (1 - belief) * weight);
  const traitsAt = (belief: number): Traits => (isNewcomer ? traitsFor(kin, placing, belief) : NO_TRAITS);

  const pathAt = (belief: number): Float64Array => {
    const traits = traitsAt(belief);
    const path = tabulate(length, (step) => (traits.growth * step) / stepsPerYear);
    addYear(path, traits);
    for (const [place, weight] of believing(belief).entries()) addScaled(path, paths[place], weight);
    return path;
  };
  const [belief] = likeness.weigh([ODDS, 1], [pathAt(1), pathAt(0)], EVIDENCE_SHARE * likeness.rows);
  return { weights: believing(belief), waryWeights: believing(WARY_BELIEF * belief), traits: traitsAt(belief) };
}
