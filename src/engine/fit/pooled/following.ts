/** The forecast of a series that does no more than follow its siblings, at its own level. */
import { modulo } from '../../calendar/civil.js';
import { Extrapolation } from '../../model/extrapolation.js';
import { clamp, knownValues, median, tabulate } from '../../numeric/statistics.js';
import { observedIn } from '../history/gaps.js';
import { NoiseFilter } from '../structural/noise.js';
import type { Lesson } from './lesson.js';
import type { Loan } from './loan.js';
import { withCycle } from './mixture.js';
import type { OwnCourse } from './tailor.js';

export interface Following {
  /** In the series' unit. The next two are logarithms. */
  readonly level: number;
  readonly growth: Extrapolation;
  /** The loan's, with the series' own season. */
  readonly course: Extrapolation;
  /** Each value of the history over its fit. */
  readonly ratios: Float64Array;
}

/** Its own growth fades, and adds up to no more than in this many times its age, nor than this logarithm. */
const GROWTH_REACH = 2;
const MOST_GROWTH = 0.9;
/** Unless this share of its steps are 0, no value counts for more than so many median misses over its fit. */
const LUMPY_ZEROS = 0.25;
const MOST_MISSES = 8;

export function growthOf(slope: number, age: number): Extrapolation {
  const reach = GROWTH_REACH * age;
  const most = MOST_GROWTH / reach;
  return new Extrapolation({ level: 0, slope: clamp(slope, -most, most), damping: reach / (reach + 1) });
}

/** As a ratio of sums, which makes it the expected value. */
function meanLevel(open: Float64Array, factors: Float64Array, own: OwnCourse | null, { habits }: Lesson): number {
  const known = knownValues(open);
  let most = Number.POSITIVE_INFINITY;
  if (own && known.filter((value) => value === 0).length < LUMPY_ZEROS * known.length)
    most = own.level + MOST_MISSES * median(open.map((value, step) => Math.abs(value / factors[step] - own.level)));
  const observed = observedIn(open);
  const filter = new NoiseFilter(habits.noise, observed);
  const levelOf = (at: (step: number) => number): number =>
    filter.states(tabulate(open.length, (step) => (observed[step] ? at(step) : 0))).levels[open.length];
  return levelOf((step) => Math.min(open[step], most * factors[step])) / levelOf((step) => factors[step]);
}

/** `open` is its values, blank where it is closed. Null if it has no level. */
export function followingOf(open: Float64Array, { own, lent, borrowed }: Loan, lesson: Lesson): Following | null {
  const ownAt = (step: number): number =>
    own ? own.past[step] + (own.cycle[modulo(step - open.length, own.cycle.length)] ?? 0) : 0;
  const factors = tabulate(open.length, (step) => Math.exp(lent.values[step] + ownAt(step)));
  // Small counts are too skewed for a robust fit, whose forecasts would not add up.
  const level = own && !open.includes(0) ? own.level : meanLevel(open, factors, own, lesson);
  if (!(level > 0 && Number.isFinite(level))) return null;
  return {
    level,
    growth: growthOf(own?.slope ?? 0, open.length),
    course: withCycle(borrowed.course, own?.cycle),
    ratios: tabulate(open.length, (step) => open[step] / factors[step] / level),
  };
}
