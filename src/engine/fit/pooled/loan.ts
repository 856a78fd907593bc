import type { Added } from '../../model/algorithm-2/calendar-effects.js';
import type { Gate } from '../../model/algorithm-2/gate.js';
import type { Borrowed } from '../../model/algorithm-2/stored.js';
import { Structure } from '../../model/algorithm-2/structure.js';
import { copyOf } from '../../numeric/arrays.js';
import { addScaled, clamp, meanSize, sum, tabulate } from '../../numeric/statistics.js';
import type { SeriesWithHolidays } from '../../regular-series.js';
import { blendFor, effectsAlong, type Purpose } from './blend.js';
import { addYear } from './kin-traits.js';
import { type Siblings, youthOf } from './lesson.js';
import {
  doubtOf,
  mixCalendars,
  mixCourse,
  mixEarlierYears,
  mixGates,
  mixPath,
  mixSurprises,
  withCycle,
} from './mixture.js';
import { alongHistory } from './prototype-paths.js';
import { effectsFor } from './shared-effects.js';
import { type OwnCourse, tailor } from './tailor.js';

/** What a series takes from its siblings. It is divided by that, and then fitted as if it were alone. */
export interface Loan {
  readonly borrowed: Borrowed;
  readonly gate: Gate;
  /** How much of the series' changes it explains. */
  readonly share: number;
  /** The logarithm of the factor at each step of the history, and its variance. */
  readonly lent: Added;
  /** The share of that which is the features' effects. */
  readonly ofFeatures: Float64Array;
  /** The share of that which is the siblings' level, and its usual change a step. */
  readonly level: Float64Array;
  readonly slope: number;
  /** How far the siblings that it may be like differ in their seasons, as a share of the level. */
  readonly doubt: number;
  /** As `optimismOf`, for the series' share in what the siblings' dates were fitted to. */
  readonly optimism: number;
  /** Of a series that was tailored to. It is no part of `lent`. */
  readonly own: OwnCourse | null;
  /** What the siblings' `earlier_years` add from the next step on. That is no part of `borrowed`. */
  readonly fromEarlierYears: Float64Array;
}

/** The season was chosen for its likeness to the very steps of the backtest. */
const SEASON_OPTIMISM = 0.06;
/** The share of the details of its kin's year that a series may lack. */
const KIN_YEAR_DOUBT = 0.5;

/** `series` has its closed steps at 0; `open` has them blank. Null if its siblings have nothing for it. */
export function borrow(
  series: SeriesWithHolidays,
  open: Float64Array,
  ownGate: Gate,
  siblings: Siblings,
  purpose: Exclude<Purpose, 'young self'>,
): Loan | null {
  const likely = blendFor(series, open, siblings, purpose);
  if (!likely) return null;
  const { lesson } = siblings;
  const { length } = open;
  const { placing, sizes, effectSizes, share } = likely;
  const lent = effectsAlong(lesson, effectSizes, series);
  const ofFeatures = copyOf(lent.values);
  const { year } = likely.ofKin;
  addYear(lent.values, likely.ofKin);
  const gate = mixGates(ownGate, likely.shapes, series.values, placing);
  const tailored = likely.mayBeTailored
    ? tailor(likely, whileOpen(open, gate, series), lent.values, lesson.habits, true)
    : null;
  const { shapes, levels } = tailored ?? likely;
  const parts = tailored
    ? { cycles: mixPath(shapes, 'cycles'), level: mixPath(levels, 'level'), surprises: mixSurprises(levels, placing) }
    : likely.parts;

  const calendar = mixCalendars(shapes, sizes.dates, 1 - Math.min(1, length / series.timeline.stepsPerYear));
  const level = tabulate(length, (step) => sizes.level * (parts.level[step] - parts.level[length - 1]));
  addScaled(lent.values, parts.surprises, sizes.surprises);
  addScaled(lent.values, parts.cycles, sizes.cycles);
  addScaled(lent.values, level, 1);
  if (!calendar.isEmpty) {
    const dated = alongHistory(calendar, placing);
    addScaled(lent.values, dated.values, 1);
    addScaled(lent.variances, dated.variances, 1);
  }
  const course = withCycle(mixCourse(shapes, sizes.cycles, levels, sizes.level, placing.start + length), year);
  const structure = new Structure(calendar, effectsFor(lesson.effects, effectSizes, series.features), false);
  const isNothing =
    calendar.isEmpty && sizes.level === 0 && course.cycles.length + structure.features.terms.length === 0;
  // A young series still has a use for its siblings' noise and errors.
  if (isNothing && gate.isOpen && youthOf(series, lesson) === 0) return null;
  return {
    borrowed: { structure, course, share: clamp((share * lesson.age) / (lesson.age + length), 0.01, 0.99) },
    gate,
    share,
    lent,
    ofFeatures,
    level,
    slope: course.slope,
    optimism:
      share * sizes.dates * sum(likely.shapes.map(({ prototype, weight }) => weight * prototype.optimism)) +
      (sizes.cycles > 0 ? SEASON_OPTIMISM : 0),
    own: tailored?.own ?? null,
    get fromEarlierYears() {
      return mixEarlierYears(shapes, sizes.dates, placing.start + length);
    },
    get doubt() {
      return Math.hypot(doubtOf(likely.possible, placing), KIN_YEAR_DOUBT * (meanSize(year) || 0));
    },
  };
}

/** `values`, with NaN where `gate` closes their series. */
export function whileOpen(
  values: Float64Array,
  gate: Gate,
  { timeline, features, holidays }: SeriesWithHolidays,
): Float64Array {
  const steps = { timeline, from: 0, steps: values.length, features: features.map((feature) => feature.values) };
  const closed = gate.closedAt(steps, holidays);
  return tabulate(values.length, (step) => (closed[step] ? Number.NaN : values[step]));
}

/** A series over what it borrowed, with NaN where it is closed. */
export function quotientOf(series: SeriesWithHolidays, { gate, lent }: Loan): Float64Array {
  const quotient = whileOpen(series.values, gate, series);
  for (let step = 0; step < quotient.length; step++) quotient[step] /= Math.exp(lent.values[step]);
  return quotient;
}
