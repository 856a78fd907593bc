import { CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import type { Curve } from '../../model/scale.js';
import { knownValues, standardDeviation, subtract, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries, SeriesWithHolidays } from '../../regular-series.js';
import { calendarByDay } from '../structural/by-day.js';
import { type Frame, grainOf } from '../structural/frame.js';
import { FittedStructure } from '../structural/index.js';
import { likelihoodsUnder } from '../structural/power.js';
import { followsMonths } from './month-like.js';
import { detectSeasons } from './seasons.js';
import { bentBy, curvesFor, guessCurve, Transform } from './transform.js';
import { without } from './wild-values.js';
import { recentPart } from './window.js';
import { isIntermittent } from './zeros.js';

/** Below a day, the calendar is learned from up to this many of the latest steps. */
const MOST_STEPS_BY_DAY = 1_200_000;
/** The log-likelihood by which another transform must beat the guess. */
const GAIN_TO_CHANGE = 2;
/** Prices and promotions mostly do multiply, so with features the logarithm starts this far ahead. */
const LOGARITHM_LEAD = 3;
const LEAST_REST = 1e-6;

const deviationOf = (values: Float64Array): number => standardDeviation(knownValues(values));

const MOST_WORSE = 4;

export interface Unexplained {
  /** The latest part of `whole`, over `magnitude`, with NaN at the closed steps. */
  readonly series: SeriesWithHolidays;
  readonly whole: RegularSeries;
  readonly magnitude: number;
  readonly hasGate: boolean;
  /** True if the values are no longer those that `seasons` were found in. */
  readonly isAltered: boolean;
  readonly isLogarithm: boolean;
  /** As in `Frame`. */
  readonly isLight: boolean;
  readonly hasSiblings: boolean;
  readonly hasLentYear: boolean;
  readonly wild: readonly number[];
  /** As the raw values show them. */
  readonly seasons: readonly number[];
}

export interface Explained {
  readonly transform: Transform;
  readonly frame: Frame;
  readonly structure: FittedStructure;
  /** The frame's values less its structure, with what came before each shift moved, and NaN at what passed. */
  readonly rest: Float64Array;
  /** As `rest` shows them. */
  readonly seasons: readonly number[];
}

function restOf({ values }: Frame, { whole, anomalies }: FittedStructure): Float64Array {
  const rest = subtract(values, whole.added.values);
  for (const { kind, first, last, size } of anomalies) {
    if (kind !== 'shift') rest.fill(Number.NaN, first, last + 1);
    else for (let step = 0; step < first; step++) rest[step] += size;
  }
  return rest;
}

/** Below a day, the dates are fitted by the day, and from further back than the window of the rest. */
function calendarWithinDay(
  { whole, magnitude, hasGate }: Unexplained,
  frame: Frame,
  transform: Transform,
): CalendarEffects {
  if (grainOf(frame.timeline) !== 'within a day') return CalendarEffects.NONE;
  if (recentPart(whole) === whole) return calendarByDay(frame);
  const long = recentPart(whole, MOST_STEPS_BY_DAY);
  const open = tabulate(long.values.length, (step) =>
    hasGate && long.values[step] === 0 ? Number.NaN : long.values[step] / magnitude,
  );
  return calendarByDay({ ...frame, timeline: long.timeline, features: long.features, values: transform.apply(open) });
}

function fitUnder(unexplained: Unexplained, curve: Curve | null, seasons: readonly number[]): Explained {
  const { series, wild, magnitude, isLight, hasSiblings, hasLentYear } = unexplained;
  const tamed = without(series.values, wild);
  const intermittent = isIntermittent(series.values);
  const transform = new Transform(tamed, curve, magnitude);
  const values = transform.apply(intermittent ? tamed : series.values);
  const frame = {
    ...series,
    values,
    seasons,
    power: unexplained.isLogarithm ? 0 : (curve?.power ?? 1),
    intermittent,
    isLight,
    hasSiblings,
    hasLentYear,
  };
  const structure = new FittedStructure(frame, calendarWithinDay(unexplained, frame, transform));
  return { transform, frame, structure, rest: restOf(frame, structure), seasons };
}

/** The transform under which the structure that was found fits best. */
function likeliestCurve(
  { series }: Unexplained,
  curves: readonly Curve[],
  { structure, transform }: Explained,
): Curve | null {
  const { solution, first, anomalies, whole } = structure;
  const { calendar } = whole.structure;
  const hasEffects = anomalies.length + calendar.windows.length + series.features.length > 0;
  if (
    curves.length === 0 ||
    solution.isSwept ||
    first > 0 ||
    !hasEffects ||
    grainOf(series.timeline) === 'within a day'
  )
    return transform.curve;
  const spikes = anomalies.filter(({ kind }) => kind === 'spike').map((spike) => spike.first);
  const choices = [null, ...curves];
  const leadOf = (curve: Curve | null): number =>
    (curve === transform.curve ? GAIN_TO_CHANGE : 0) +
    (curve?.power === 0 && series.features.length > 0 ? LOGARITHM_LEAD : 0);
  const likelihoods = likelihoodsUnder(
    solution,
    spikes,
    choices.map((curve) => bentBy(series.values, curve)),
  );
  const scores = choices.map((curve, place) => leadOf(curve) + likelihoods[place]);
  const best = scores.indexOf(Math.max(...scores));
  return best < 0 ? transform.curve : choices[best];
}

/**
 * Fits a series' structure. The transform and the seasons are first guessed from the raw values, then judged again
 * beside what the fit found, and it is made again if either guess was wrong.
 */
export function explain(unexplained: Unexplained): Explained {
  const { series, wild, isAltered, isLogarithm } = unexplained;
  const tamed = { ...series, values: without(series.values, wild) };
  const curves = isLogarithm || isIntermittent(series.values) ? [] : curvesFor(tamed.values);
  const hasDrivers = series.features.length > 0 && grainOf(series.timeline) !== 'within a day';
  const guess = hasDrivers ? (curves.at(-1) ?? null) : guessCurve(tamed, curves, unexplained.seasons[0] ?? 1);
  // The calendar has first claim on an unusual season.
  const mayBeDates = (period: number): boolean =>
    followsMonths(tamed, period) || (series.holidays.length > 0 && !series.timeline.seasons.includes(period));
  const first = unexplained.seasons.filter((period) => !mayBeDates(period));
  let explained = fitUnder(unexplained, guess, first);
  const curve = unexplained.isLight && !hasDrivers ? guess : likeliestCurve(unexplained, curves, explained);
  if (curve !== guess) explained = fitUnder(unexplained, curve, first);

  const { structure, frame, rest } = explained;
  const { calendar, features } = structure.whole.structure;
  const isWithinDay = grainOf(series.timeline) === 'within a day';
  const hasChanged =
    structure.anomalies.length + features.terms.length + wild.length > 0 ||
    first.length < unexplained.seasons.length ||
    isAltered ||
    !(isWithinDay || calendar.isEmpty);
  if (!hasChanged) return explained;
  // What an all but exact fit leaves is the trace of its own shrinking.
  if (deviationOf(rest) < LEAST_REST * deviationOf(frame.values)) return explained;
  const seasons = detectSeasons({ ...frame, values: rest });
  const unsuggested = (periods: readonly number[]): string =>
    String(periods.filter((period) => isWithinDay || !series.timeline.seasons.includes(period)));
  if (unsuggested(seasons) === unsuggested(frame.seasons)) return { ...explained, seasons };
  const again = fitUnder(unexplained, curve, seasons);
  // What an exact fit leaves is rounding, in which any season can be seen.
  const [before, after] = [explained, again].map((each) => each.structure.solution.remainder.variance);
  return after < MOST_WORSE * before ? again : explained;
}
