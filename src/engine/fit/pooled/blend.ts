/** Which prototypes a series is like, and how much of each of their parts it has. */
import type { Added } from '../../model/algorithm-2/calendar-effects.js';
import { stepDays } from '../../model/algorithm-2/step-days.js';
import { zeros } from '../../numeric/arrays.js';
import { addScaled, clamp, range, subtract, sum, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries, SeriesWithHolidays } from '../../regular-series.js';
import { observedIn } from '../history/gaps.js';
import { hasYear } from '../structural/calendar-columns.js';
import { datesOf, grainOf } from '../structural/frame.js';
import { NoiseFilter } from '../structural/noise.js';
import { NO_TRAITS, type Traits } from './kin-traits.js';
import { kinshipOf } from './kinship.js';
import { FOLLOWING_STEPS, type Lesson, type Siblings, stepNearest, youthOf } from './lesson.js';
import { Likeness } from './likeness.js';
import { offsetFor, ratiosOf } from './logarithms.js';
import { type Ingredient, mixPath, mixSurprises } from './mixture.js';
import { mostNeeds, needOfLevel, needOfSeason } from './need.js';
import { type Placing, pathsOf } from './prototype-paths.js';
import { effectsFor } from './shared-effects.js';

export type Part = 'cycles' | 'dates' | 'level' | 'surprises';

/**
 * What a series borrows for. One that is fitted by itself is not tailored, which could take its own trend for their year.
 * A young self is the latest steps of a grown series, whose shifts are out already.
 */
export type Purpose = 'own fit' | 'following' | 'young self';

/** The prototypes that lend seasons and dates, and those that lend the level and its surprises. */
export interface Mixture {
  readonly shapes: readonly Ingredient[];
  readonly levels: readonly Ingredient[];
}

export interface Blend extends Mixture {
  readonly placing: Placing;
  /** `shapes`, as they would be weighed with less trust in its key. */
  readonly possible: readonly Ingredient[];
  /** The share of `levels` that goes by likeness, as `shapes` does. */
  readonly likeShare: number;
  /** Each part along the series' steps, and the size at which it is taken. */
  readonly parts: Readonly<Record<Part, Float64Array>>;
  readonly sizes: Readonly<Record<Part, number>>;
  readonly effectSizes: Float64Array;
  /** How much of the series all that explains. */
  readonly share: number;
  readonly ofKin: Traits;
  /** False for a fit of its own, and where its rows speak against its siblings' seasons or dates. */
  readonly mayBeTailored: boolean;
}

export const PARTS: readonly Part[] = ['cycles', 'dates', 'level', 'surprises'];

const COMPARED_YEARS = 4;
const COMPARED_STEPS = [16, 800] as const;
/** However long a series, its likeness counts as from so many steps. More prototypes are kept to be tailored from. */
const AS_IT_IS = { evidence: 12, leastWeight: 0.04 };
const TO_TAILOR = { evidence: 3, leastWeight: 0.005 };
/** With this share of a year, a series' rows have their full say on whether it has its siblings' year. */
const YEAR_TO_JUDGE = 1 / 3;
const LEAST_SIZE = 0.1;
const LEAST_SIZE_TO_TAILOR = 0.3;
/** With the series' own and the year, as many as a model stores. */
const MOST_LENT_SEASONS = 4;
/** Like seasons are a weak sign of like growth, so the level is this much that of all the siblings. */
const COMMON_LEVEL_SHARE = 0.9;

function ingredientsOf(
  all: readonly Omit<Ingredient, 'weight'>[],
  weights: readonly number[],
  least: number,
): Ingredient[] {
  const bar = Math.min(least, Math.max(...weights));
  const places = [...all.keys()].filter((place) => weights[place] >= bar && weights[place] > 0);
  const total = sum(places.map((place) => weights[place]));
  return places.map((place) => ({
    prototype: all[place].prototype,
    paths: all[place].paths,
    weight: weights[place] / total,
  }));
}

const reweighed = (ingredients: readonly Ingredient[], factor: number): Ingredient[] =>
  ingredients.map(({ prototype, paths, weight }) => ({ prototype, paths, weight: factor * weight }));

/** `weights`, with 0 for the less likely prototypes that would bring one season too many. */
function withFewSeasons(all: readonly Pick<Ingredient, 'prototype'>[], weights: readonly number[]): number[] {
  const kept = [...weights];
  const lengths = new Set<number>();
  for (const { prototype } of all) for (const { length } of prototype.cycles) lengths.add(length);
  if (lengths.size <= MOST_LENT_SEASONS) return kept;
  let periods = new Set<number>();
  for (const place of [...all.keys()].sort((one, other) => weights[other] - weights[one])) {
    const more = new Set([...periods, ...all[place].prototype.cycles.map(({ length }) => length)]);
    if (more.size > MOST_LENT_SEASONS) kept[place] = 0;
    else periods = more;
  }
  return kept;
}

/** What the shared effects, at these sizes, add along a series. */
export function effectsAlong(
  { effects }: Lesson,
  sizes: ArrayLike<number>,
  { features, values }: RegularSeries,
): Added {
  return effectsFor(effects, sizes, features).along(zeros(values.length), ({ feature }) => features[feature].values);
}

/** `open` is the series' values, blank where it is closed. Null if it is no amount, or has no siblings but itself. */
export function blendFor(
  series: SeriesWithHolidays,
  open: Float64Array,
  siblings: Siblings,
  purpose: Purpose,
): Blend | null {
  const { timeline, holidays } = series;
  const { lesson, fingerprint } = siblings;
  const { length } = open;
  const isAsIfYoung = purpose === 'young self';
  const youth = isAsIfYoung ? 1 : youthOf(series, lesson, purpose === 'following' ? FOLLOWING_STEPS : undefined);
  const days = grainOf(timeline) === 'within a day' ? stepDays(timeline, 0, length) : datesOf(timeline, length).days;
  const placing = { timeline, holidays, length, days, start: -stepNearest(timeline, lesson.until) };
  const all = lesson.prototypes
    .filter(({ donors }) => !donors.includes(fingerprint))
    .map((prototype) => ({ prototype, paths: pathsOf(prototype, placing) }));
  const from = Math.max(0, length - Math.round(clamp(COMPARED_YEARS * timeline.stepsPerYear, ...COMPARED_STEPS)));
  const recent = (values: Float64Array): Float64Array => values.subarray(from);
  const ratios = all.length > 0 && range(open).lowest >= 0 ? ratiosOf(recent(open)) : null;
  if (!ratios) return null;

  const offset = offsetFor(ratios);
  const observed = observedIn(ratios);
  const filter = new NoiseFilter(lesson.habits.noise, observed);
  // The offset damps the series' logarithm, and this undoes that.
  const values = tabulate(ratios.length, (step) =>
    observed[step] ? Math.log(ratios[step] + offset) * (1 + offset) : 0,
  );
  const effects = lesson.effects.map((_, place) => {
    const alone = lesson.effects.map((_, other) => Number(other === place));
    return recent(effectsAlong(lesson, alone, series).values);
  });

  const { evidence, leastWeight } = purpose === 'own fit' ? AS_IT_IS : TO_TAILOR;
  const likenessOf = (own: Float64Array): Likeness =>
    new Likeness(filter, filter.whiten(own), lesson.habits.errors[0] ?? 0);
  const likeness = likenessOf(effects.reduce(subtract, values));
  const prototypes = all.map(({ prototype }) => prototype);
  const counts = prototypes.map(({ donors }) => donors.length);
  const paths = all.map((each) => recent(each.paths.total));
  // A series that ended before its siblings may not know what they did afterwards.
  const mayFollow = isAsIfYoung || placing.start + length > 0;
  const { weights, waryWeights, traits } = kinshipOf(
    siblings,
    { likeness, placing, prototypes, paths, weights: likeness.weigh(counts, paths, evidence) },
    mayFollow && !isAsIfYoung && all.length === lesson.prototypes.length,
  );
  const shapes = ingredientsOf(all, withFewSeasons(all, weights), leastWeight);
  const { common } = lesson;
  const usual = common
    ? [{ prototype: common, paths: pathsOf(common, placing), weight: 1 }]
    : ingredientsOf(all, counts, 0);
  // Waves of the year take a part of the level with them, and another part in each fit, so the two must stay together.
  const commonShare = shapes.some(({ paths }) => hasYear(paths.calendar)) ? 0 : COMMON_LEVEL_SHARE;
  const levels = [...reweighed(usual, commonShare), ...reweighed(shapes, 1 - commonShare)];
  const parts = {
    cycles: mixPath(shapes, 'cycles'),
    dates: mixPath(shapes, 'dates'),
    level: mayFollow ? mixPath(levels, 'level') : zeros(length),
    // With the weather and the like taken out, a few weeks tell far more of a series' level.
    surprises: youth > 0 && mayFollow ? mixSurprises(levels, placing) : zeros(length),
  };

  // A few weeks cannot tell whether a series has its siblings' year, or their growth, from its own wandering.
  const yearSeen = Math.min(1, length / timeline.stepsPerYear);
  const taken = [...PARTS.map((part) => recent(parts[part])), ...effects];
  const sized = likenessOf(values).size(taken, [1, Math.min(1, yearSeen / YEAR_TO_JUDGE) ** 3, yearSeen]);
  const shapeSize = Math.min(sized.sizes[0], sized.sizes[1]);
  const mayBeTailored = purpose !== 'own fit' && shapeSize > LEAST_SIZE_TO_TAILOR;
  const needs = [1, 1, Number(mayFollow), Number(mayFollow)];
  if (!mayBeTailored) {
    const rest = tabulate(values.length, (step) => (observed[step] ? values[step] : Number.NaN));
    for (const [place, part] of taken.entries()) addScaled(rest, part, -sized.sizes[place]);
    const period = Math.max(1, ...shapes.flatMap(({ prototype }) => prototype.cycles.map((cycle) => cycle.length)));
    const most = mostNeeds(rest, youth);
    needs[0] = most.season * needOfSeason(rest, taken[0], period);
    if (mayFollow) needs[2] = most.level * needOfLevel(rest, period);
  }
  const sizes = sized.sizes
    .map((size, place) => size * (needs[place] ?? 1))
    .map((size) => (size < LEAST_SIZE ? 0 : size));
  return {
    placing,
    shapes,
    levels,
    possible: weights === waryWeights ? shapes : ingredientsOf(all, waryWeights, leastWeight),
    likeShare: 1 - commonShare,
    parts,
    sizes: { cycles: sizes[0], dates: sizes[1], level: sizes[2], surprises: sizes[3] },
    effectSizes: sizes.subarray(PARTS.length),
    share: sized.share,
    ofKin: shapeSize < LEAST_SIZE_TO_TAILOR ? NO_TRAITS : traits,
    mayBeTailored,
  };
}
