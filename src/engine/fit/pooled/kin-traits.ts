/** What goes with each word of the keys, beyond what the prototypes hold: growth, and the details of a year. */
import { modulo } from '../../calendar/civil.js';
import {
  clamp,
  dot,
  knownValues,
  mean,
  median,
  ramp,
  robustDeviation,
  sum,
  tabulate,
} from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';
import { profileOf, shapeValues } from './groups.js';
import type { Kin } from './lesson.js';
import type { Placing } from './prototype-paths.js';

export interface Traits {
  /** As `Kin.growth`. */
  readonly growth: number;
  /** A cycle of logarithms from the series' next step, or else empty. */
  readonly year: Float64Array;
}

export const NO_TRAITS: Traits = { growth: 0, year: new Float64Array(0) };

/** Each is the places, among the donors, of those that have one word. */
type Groups = readonly (readonly number[])[];

/** A word's effect is shrunk as if it had this many more donors, which were like most. */
const PRIOR_DONORS = 1.5;
const ROUNDS = 6;
const FOLDS = 5;
/** In robust deviations. */
const MOST_GROWTH = 3;
/** What kin foretell counts only beyond this many standard errors. */
const STANDARD_ERRORS = 1;
/** Growth fades. A year's details do not, and may have been shrunk too far. */
const MOST_TRUST = { growth: 1, year: 1.5 };
/** A year of more steps than weeks is told in fortnights, and one of more than days is not told. */
const YEAR = { mostParts: 53, coarseParts: 26, mostSteps: 400, judged: 4 };

/** A ridge regression of the donors' `traits` on their words, by backfitting. One fold of them may be `leftOut`. */
function effectsOf(groups: Groups, traits: Float64Array, leftOut = -1): Float64Array {
  const effects = new Float64Array(groups.length);
  const rest = traits.slice();
  for (let round = 0; round < ROUNDS; round++) {
    for (const [group, places] of groups.entries()) {
      let [total, count] = [-PRIOR_DONORS * effects[group], PRIOR_DONORS];
      for (const place of places) {
        if (place % FOLDS === leftOut) continue;
        total += rest[place];
        count++;
      }
      effects[group] += total / count;
      for (const place of places) rest[place] -= total / count;
    }
  }
  return effects;
}

/** What each donor's words say of its trait, by the other donors alone. */
function toldByOthers(groups: Groups, traits: Float64Array): Float64Array {
  const told = new Float64Array(traits.length);
  for (let fold = 0; fold < FOLDS; fold++) {
    const effects = effectsOf(groups, traits, fold);
    for (const [group, places] of groups.entries())
      for (const place of places) if (place % FOLDS === fold) told[place] += effects[group];
  }
  return told;
}

/** The share of what was `told` that came true. Each has a row of the donors for each trait. */
function trustIn(told: readonly Float64Array[], actual: readonly Float64Array[], most: number): number {
  const product = (one: readonly Float64Array[], other: readonly Float64Array[]): number =>
    sum(one.map((row, trait) => dot(row, other[trait])));
  const square = product(told, told);
  // Neighbouring parts of a year are not independent, so they count as the root of their number.
  const error = Math.sqrt(product(actual, actual) / (actual[0].length * Math.sqrt(actual.length)) / square);
  return clamp(product(told, actual) / square - STANDARD_ERRORS * error, 0, most) || 0;
}

/** Each donor's growth in the year that ended so many years `back`, beyond what most had. It is 0 where unknown. */
function growthsOf(donors: readonly RegularSeries[], back: number): Float64Array {
  const growths = Float64Array.from(donors, ({ values, timeline }) => {
    const year = Math.max(1, Math.round(timeline.stepsPerYear));
    const end = values.length - back * year;
    if (end < 2 * year) return Number.NaN;
    const [before, after] = [2, 1].map((years) =>
      mean(knownValues(values.subarray(end - years * year, end - (years - 1) * year))),
    );
    return before > 0 && after > 0 ? Math.log(after / before) : Number.NaN;
  });
  const known = knownValues(growths);
  const [usual, most] = [median(known), MOST_GROWTH * robustDeviation(known)];
  return growths.map((growth) => clamp(growth - usual, -most, most) || 0);
}

/** For each group, the growth that another of its kin may expect: last year's, as far as that of the year before held. */
export function growthOfKin(donors: readonly RegularSeries[], groups: Groups): Float64Array {
  const [latest, earlier] = [0, 1].map((back) => growthsOf(donors, back));
  const trust = trustIn([toldByOthers(groups, earlier)], [latest], MOST_TRUST.growth);
  return effectsOf(groups, latest).map((effect) => trust * effect);
}

/** For each part of the year, each donor's departure from its kind. It is 0 for one with under two years. */
function departuresOf(
  kinds: readonly (readonly RegularSeries[])[],
  stepsPerYear: number,
  parts: number,
): Float64Array[] {
  const departures = kinds.flatMap((own) => {
    const profiles = own.map(({ values }) =>
      values.length < 2 * stepsPerYear
        ? null
        : profileOf(shapeValues(values.subarray(-Math.ceil(YEAR.judged * stepsPerYear))), stepsPerYear, parts),
    );
    const known = profiles.filter((profile) => profile !== null);
    const centre = tabulate(parts, (part) => mean(known.map((profile) => profile[part])));
    return profiles.map((profile) => tabulate(parts, (part) => (profile ? profile[part] - centre[part] : 0)));
  });
  return Array.from({ length: parts }, (_, part) => Float64Array.from(departures, (own) => own[part]));
}

/** For each group, how its year departs from its kind's, as `Kin.year`. All are empty if words foretell none of that. */
export function yearsOfKin(kinds: readonly (readonly RegularSeries[])[], groups: Groups): Float32Array[] {
  const stepsPerYear = kinds[0]?.[0].timeline.stepsPerYear ?? 0;
  const none = groups.map(() => new Float32Array(0));
  if (stepsPerYear < 2 || stepsPerYear > YEAR.mostSteps || !groups.some(({ length }) => length > 1)) return none;
  const parts = stepsPerYear > YEAR.mostParts ? YEAR.coarseParts : Math.round(stepsPerYear);
  const departures = departuresOf(kinds, stepsPerYear, parts);
  const trust = trustIn(
    departures.map((traits) => toldByOthers(groups, traits)),
    departures,
    MOST_TRUST.year,
  );
  if (trust === 0) return none;
  const effects = departures.map((traits) => effectsOf(groups, traits));
  return groups.map((_, group) => Float32Array.from(effects, (ofPart) => trust * ofPart[group]));
}

/** Adds the `year` of some traits to `values`, which end with the series' last step. */
export function addYear(values: Float64Array, { year }: Traits): void {
  if (year.length === 0) return;
  for (let step = 0; step < values.length; step++) values[step] += year[modulo(step - values.length, year.length)];
}

/** What a series takes of the traits of its `kin`, at this `size`. With years of its own it finds their details itself. */
export function traitsFor(kin: readonly Kin[], { timeline, start, length }: Placing, size: number): Traits {
  const growth = size * sum(kin.map((each) => each.growth));
  const parts = kin[0]?.year.length;
  const unseen = size * (1 - ramp(length / timeline.stepsPerYear, 1, 2));
  if (!parts || unseen === 0) return { ...NO_TRAITS, growth };
  const total = tabulate(parts, (part) => unseen * sum(kin.map(({ year }) => year[part])));
  const period = Math.round(timeline.stepsPerYear);
  const year = tabulate(period, (ahead) => {
    const place = ((modulo(-start - length - ahead, period) + 0.5) * parts) / period - 0.5;
    const before = Math.floor(place);
    const [one, other] = [total[modulo(before, parts)], total[modulo(before + 1, parts)]];
    return one + (place - before) * (other - one);
  });
  return { growth, year };
}
