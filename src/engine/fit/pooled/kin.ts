/**
 * A few weeks cannot tell ice cream's year from soup's, but a key such as [store, product] can. Siblings whose keys share a
 * word are kin. How far kin are of one kind is learned for each word.
 */
import { normalise, sum } from '../../numeric/statistics.js';
import { growthOfKin, yearsOfKin } from './kin-traits.js';
import type { Kin } from './lesson.js';
import type { Donor } from './prototype.js';

/** A word's donors are drawn from Pólya's urn, in which the kinds' usual shares weigh as one of these numbers of donors. */
const USUAL_WEIGHTS = [0.1, 1.5, 6, 25, 1e6];
/** Of each, before any word is judged. So a word that one donor alone has is half believed: a second store has only a first. */
const FIRST_CHANCES = [0.5, 0.1, 0.05, 0.05, 0.3];
/** Those chances count as this many words. */
const PRIOR_WORDS = 2;
const ROUNDS = 8;
const LEAST_SAY = 0.05;
/** A new series may be the first of its kin to differ. */
const MOST_SAY = 0.95;

function logLikelihood(kinds: readonly number[], shares: readonly number[], usualWeight: number): number {
  const seen = shares.map(() => 0);
  return sum(kinds.map((kind, drawn) => Math.log((seen[kind]++ + usualWeight * shares[kind]) / (drawn + usualWeight))));
}

/** For each group's kinds, how far they foretell the next one's. What most groups are like is the prior for each, by EM. */
function saysOf(groups: readonly (readonly number[])[], shares: readonly number[]): number[] {
  const likelihoods = groups.map((kinds) => {
    const logarithms = USUAL_WEIGHTS.map((weight) => logLikelihood(kinds, shares, weight));
    return logarithms.map((each) => Math.exp(each - Math.max(...logarithms)));
  });
  let chances = FIRST_CHANCES;
  const beliefsOf = (own: readonly number[]): number[] => normalise(own.map((each, place) => each * chances[place]));
  for (let round = 0; round < ROUNDS; round++) {
    const beliefs = likelihoods.filter((_, group) => groups[group].length > 1).map(beliefsOf);
    chances = normalise(
      FIRST_CHANCES.map((first, place) => PRIOR_WORDS * first + sum(beliefs.map((own) => own[place]))),
    );
  }
  return groups.map(({ length }, group) => {
    const says = beliefsOf(likelihoods[group]).map(
      (belief, place) => (belief * length) / (length + USUAL_WEIGHTS[place]),
    );
    return Math.min(MOST_SAY, sum(says));
  });
}

/** Words that have the very same donors, as a product's code and its name do, are one piece of evidence. */
function groupsOf(donors: readonly Donor[]): { words: number[]; places: number[] }[] {
  const byWord = new Map<number, number[]>();
  for (const [place, { keyWords }] of donors.entries())
    for (const word of keyWords) byWord.set(word, [...(byWord.get(word) ?? []), place]);
  const byPlaces = new Map<string, { words: number[]; places: number[] }>();
  for (const [word, places] of byWord) {
    const words = [...(byPlaces.get(String(places))?.words ?? []), word];
    if (places.length < donors.length) byPlaces.set(String(places), { words, places });
  }
  return [...byPlaces.values()];
}

/** `kinds` are the donors, by their shapes. */
export function kinOf(kinds: readonly (readonly Donor[])[]): Kin[] {
  const donors = kinds.flat();
  const kindAt = kinds.flatMap((own, kind) => own.map(() => kind));
  const groups = groupsOf(donors);
  const shares = kinds.map(({ length }) => length / donors.length);
  // The words at one place in the keys are mostly of one sort, such as products, and so tell of each other's worth.
  const sorts = groups.map(({ words, places }) => donors[places[0]].keyWords.indexOf(words[0]));
  const says = new Float64Array(groups.length);
  for (const sort of new Set(sorts)) {
    const own = [...groups.keys()].filter((group) => sorts[group] === sort);
    const drawn = own.map((group) => groups[group].places.map((place) => kindAt[place]));
    for (const [index, say] of saysOf(drawn, shares).entries()) says[own[index]] = say;
  }
  const members = groups.map(({ places }) => places);
  const [growths, years] = [growthOfKin(donors, members), yearsOfKin(kinds, members)];
  return groups
    .map(({ words, places }, group) => ({
      words,
      donors: places.map((place) => donors[place].fingerprint),
      say: says[group] < LEAST_SAY ? 0 : says[group],
      growth: growths[group],
      year: years[group],
    }))
    .filter(({ say, growth, year }) => say > 0 || growth !== 0 || year.length > 0);
}
