/** A product that is taking off in the old stores will do so in a new one. This finds the growth that goes with each word. */
import { clamp, dot, knownValues, mean, median, robustDeviation, sum } from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';

/** A word's growth is shrunk as if it had this many more donors, which grew as most do. */
const PRIOR_DONORS = 1.5;
const ROUNDS = 6;
const FOLDS = 5;
/** In robust deviations. */
const MOST_GROWTH = 3;
/** How far kin's growth lasts counts only beyond this many standard errors. */
const STANDARD_ERRORS = 1;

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

/** A ridge regression of `growths` on membership of the `groups`, by backfitting. */
function effectsOf(
  groups: readonly (readonly number[])[],
  growths: Float64Array,
  counts: (place: number) => boolean,
): Float64Array {
  const effects = new Float64Array(groups.length);
  const rest = growths.slice();
  const counted = groups.map((places) => places.filter(counts));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [group, places] of counted.entries()) {
      const change =
        (sum(places.map((place) => rest[place])) - PRIOR_DONORS * effects[group]) / (places.length + PRIOR_DONORS);
      effects[group] += change;
      for (const place of places) rest[place] -= change;
    }
  }
  return effects;
}

/** For each group of places among the `donors`: the growth a year, as a logarithm, that another of its kin may expect. */
export function growthOfKin(donors: readonly RegularSeries[], groups: readonly (readonly number[])[]): Float64Array {
  const [latest, earlier] = [0, 1].map((back) => growthsOf(donors, back));
  // What each donor would have been told a year ago, from the others alone.
  const told = new Float64Array(donors.length);
  for (let fold = 0; fold < FOLDS; fold++) {
    const effects = effectsOf(groups, earlier, (place) => place % FOLDS !== fold);
    for (const [group, places] of groups.entries())
      for (const place of places) if (place % FOLDS === fold) told[place] += effects[group];
  }
  const square = dot(told, told);
  const error = Math.sqrt(dot(latest, latest) / donors.length / square);
  const lasting = clamp(dot(told, latest) / square - STANDARD_ERRORS * error, 0, 1) || 0;
  const effects = effectsOf(groups, latest, () => true);
  return effects.map((effect) => lasting * effect);
}
