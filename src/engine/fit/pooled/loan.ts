import type { Added } from '../../model/algorithm-2/calendar-effects.js';
import type { Gate } from '../../model/algorithm-2/gate.js';
import { stepDays } from '../../model/algorithm-2/step-days.js';
import type { Borrowed } from '../../model/algorithm-2/stored.js';
import { Structure } from '../../model/algorithm-2/structure.js';
import { zeros } from '../../numeric/arrays.js';
import { addScaled, clamp, range, subtract, sum, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';
import { observedIn } from '../history/gaps.js';
import { hasYear } from '../structural/calendar-columns.js';
import { NoiseFilter } from '../structural/noise.js';
import { type Lesson, stepNearest, youthOf } from './lesson.js';
import { Likeness } from './likeness.js';
import { offsetFor, ratiosOf } from './logarithms.js';
import { doubtOf, type Ingredient, mixCalendars, mixCourse, mixGates, mixPath, mixSurprises } from './mixture.js';
import { mostNeed, needOfLevel, needOfSeason } from './need.js';
import { alongHistory, pathsOf } from './prototype-paths.js';
import { effectsFor } from './shared-effects.js';

/** A lesson, and who is asking. */
export interface Siblings {
  readonly lesson: Lesson;
  readonly fingerprint: number;
}

/** What a series takes from its siblings. It is divided by that, and then fitted as if it were alone. */
export interface Loan {
  readonly borrowed: Borrowed;
  readonly gate: Gate;
  /** The logarithm of the factor at each step of the history, and its variance. */
  readonly lent: Added;
  /** The share of that which is the siblings' level, and its usual change a step. */
  readonly level: Float64Array;
  readonly slope: number;
  /** How far the siblings that it may be like differ in their seasons, as a share of the level. */
  readonly doubt: number;
  /** As `optimismOf`, for the series' share in what the siblings' dates were fitted to. */
  readonly optimism: number;
}

const COMPARED_YEARS = 4;
const COMPARED_STEPS = [16, 800] as const;
const LEAST_WEIGHT = 0.04;
const LEAST_SIZE = 0.1;
/** With the series' own and the year, as many as a model stores. */
const MOST_LENT_SEASONS = 4;
/** The season was chosen for its likeness to the very steps of the backtest. */
const SEASON_OPTIMISM = 0.06;
/** The odds that a series has a part that its like have, before its own rows tell. */
const SHAPE_ODDS = 20;
const LEVEL_ODDS = 4;
/** Like seasons are a weak sign of like growth, so the level is this much that of all the siblings. */
const COMMON_LEVEL_SHARE = 0.8;

function ingredientsOf(
  all: readonly Omit<Ingredient, 'weight'>[],
  weights: readonly number[],
  least: number,
): Ingredient[] {
  const kept = weights.map((weight) => (weight >= Math.min(least, Math.max(...weights)) ? weight : 0));
  return all.flatMap((each, place) => (kept[place] > 0 ? [{ ...each, weight: kept[place] / sum(kept) }] : []));
}

/** `weights`, with 0 for the less likely prototypes that would bring one season too many. */
function withFewSeasons(all: readonly Pick<Ingredient, 'prototype'>[], weights: readonly number[]): number[] {
  const kept = [...weights];
  let periods = new Set<number>();
  for (const place of [...all.keys()].sort((one, other) => weights[other] - weights[one])) {
    const more = new Set([...periods, ...all[place].prototype.cycles.map(({ length }) => length)]);
    if (more.size > MOST_LENT_SEASONS) kept[place] = 0;
    else periods = more;
  }
  return kept;
}

/** `series` has its closed steps at 0; `open` has them blank. Null if its siblings have nothing for it. */
export function borrow(
  series: Required<RegularSeries>,
  open: Float64Array,
  own: Gate,
  { lesson, fingerprint }: Siblings,
): Loan | null {
  const { timeline, holidays, features } = series;
  const { length } = open;
  const days = stepDays(timeline, 0, length);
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
  const noSeconds = zeros(length);
  const effectOf = (sizes: ArrayLike<number>): Added =>
    effectsFor(lesson.effects, sizes, features).along(noSeconds, ({ feature }) => features[feature].values);
  const effects = lesson.effects.map((_, place) =>
    recent(effectOf(lesson.effects.map((_, other) => Number(other === place))).values),
  );
  const plain = effects.reduce(subtract, values);

  // A series that ended before its siblings may not know what they did afterwards.
  const mayFollow = placing.start + length > 0;
  const priors = all.map(({ prototype }) => prototype.donors.length);
  const totals = all.map(({ paths }) => recent(paths.total));
  const weights = new Likeness(filter, filter.whiten(plain)).weigh(priors, totals);
  const shapes = ingredientsOf(all, withFewSeasons(all, weights), LEAST_WEIGHT);
  const { common } = lesson;
  const usual = common
    ? [{ prototype: common, paths: pathsOf(common, placing), weight: 1 }]
    : ingredientsOf(all, priors, 0);
  // Waves of the year take a part of the level with them, and another part in each fit, so the two must stay together.
  const share = shapes.some(({ paths }) => hasYear(paths.calendar)) ? 0 : COMMON_LEVEL_SHARE;
  const levels = [
    ...usual.map((each) => ({ ...each, weight: share * each.weight })),
    ...shapes.map((each) => ({ ...each, weight: (1 - share) * each.weight })),
  ];
  const youth = youthOf(series, lesson);
  // With the weather and the like taken out, a few weeks tell far more of a series' level.
  const surprises = youth > 0 && mayFollow ? mixSurprises(levels, placing) : noSeconds;
  const parts = [
    mixPath(shapes, 'cycles'),
    mixPath(shapes, 'dates'),
    mayFollow ? mixPath(levels, 'level') : noSeconds,
    surprises,
  ];
  // A few weeks cannot tell whether a series has its siblings' year, or their growth, from its own wandering.
  const yearSeen = Math.min(1, length / timeline.stepsPerYear);
  const odds = [SHAPE_ODDS, SHAPE_ODDS, LEVEL_ODDS, SHAPE_ODDS, ...effects.map(() => SHAPE_ODDS)];
  const sized = new Likeness(filter, filter.whiten(values)).size([...parts.map(recent), ...effects], odds, [
    1,
    yearSeen ** 2,
    yearSeen,
  ]);
  const taken = [...parts.map(recent), ...effects];
  const rest = tabulate(values.length, (step) => (observed[step] ? values[step] : Number.NaN));
  for (const [place, part] of taken.entries()) addScaled(rest, part, -sized.sizes[place]);
  const period = Math.max(1, ...shapes.flatMap(({ prototype }) => prototype.cycles.map((cycle) => cycle.length)));
  const most = mostNeed(rest, youth);
  const needs = [most * needOfSeason(rest, taken[0], period), 1, mayFollow ? most * needOfLevel(rest, period) : 0];
  const sizes = sized.sizes
    .map((size, place) => size * (needs[place] ?? 1))
    .map((size) => (size < LEAST_SIZE ? 0 : size));

  const [seasonSize, dateSize, levelSize, surpriseSize] = sizes;
  const calendar = mixCalendars(shapes, dateSize, 1 - yearSeen);
  const lent = effectOf(sizes.subarray(parts.length));
  const dated = calendar.isEmpty ? null : alongHistory(calendar, placing);
  const level = tabulate(length, (step) => levelSize * (parts[2][step] - parts[2][length - 1]));
  addScaled(lent.values, surprises, surpriseSize);
  addScaled(lent.values, parts[0], seasonSize);
  addScaled(lent.values, level, 1);
  if (dated) {
    addScaled(lent.values, dated.values, 1);
    addScaled(lent.variances, dated.variances, 1);
  }
  const course = mixCourse(shapes, seasonSize, levels, levelSize, placing.start + length);
  const structure = new Structure(calendar, effectsFor(lesson.effects, sizes.subarray(parts.length), features), false);
  const gate = mixGates(own, shapes, series.values, placing);
  const isNothing = calendar.isEmpty && levelSize === 0 && course.cycles.length + structure.features.terms.length === 0;
  // A young series still has a use for its siblings' noise and errors.
  if (isNothing && gate.isOpen && youth === 0) return null;
  return {
    borrowed: { structure, course, share: clamp((sized.share * lesson.age) / (lesson.age + length), 0.01, 0.99) },
    gate,
    lent,
    level,
    slope: course.slope,
    optimism:
      sized.share * dateSize * sum(shapes.map(({ prototype, weight }) => weight * prototype.optimism)) +
      (seasonSize > 0 ? SEASON_OPTIMISM : 0),
    get doubt() {
      return doubtOf(shapes, placing);
    },
  };
}

/** A series over what it borrowed, with NaN where it is closed. */
export function quotientOf(
  { values, timeline, features, holidays }: Required<RegularSeries>,
  { gate, lent }: Loan,
): Float64Array {
  const closed = gate.closedAt(
    { timeline, from: 0, steps: values.length, features: features.map((feature) => feature.values) },
    holidays,
  );
  return tabulate(values.length, (step) => (closed[step] ? Number.NaN : values[step] / Math.exp(lent.values[step])));
}
