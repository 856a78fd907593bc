import { Gate } from '../../model/algorithm-2/gate.js';
import type { Stored } from '../../model/algorithm-2/stored.js';
import { Structure } from '../../model/algorithm-2/structure.js';
import { Extrapolation } from '../../model/extrapolation.js';
import type { WeightedMember } from '../../model/members.js';
import { Scale } from '../../model/scale.js';
import { Spread } from '../../model/spread.js';
import { clamp, knownValues, sum, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';
import type { Prepared } from '../history/index.js';
import { chooseClock } from '../history/window.js';
import { studentWidths } from '../intervals/index.js';
import { type Following, followingOf } from './following.js';
import { type Lesson, type Siblings, usualErrors } from './lesson.js';
import { borrow, type Loan, whileOpen } from './loan.js';
import { isJustLikeSiblings, missesPlainly } from './own-fit.js';

/** The siblings' usual error counts as this many of the series' own. */
const PRIOR_ERRORS = 3;
/** A young series drifts from its siblings further than they do from their own forecasts, which knew them better. */
const DRIFT_FACTOR = 1.3;
const FAR_GROWTH = 0.4;
/** Only for show: the prototypes have weighed it already. */
const EARLIER_YEARS_WEIGHT = 0.5;
/** A follower's misses from its latest level count up to this many times those from its fit. */
const MOST_OVER_FIT = 1.8;
const ONE = Float64Array.of(1);

/**
 * Intervals for a series whose backtest is too short to show how errors grow: its own `error`, as a share of its
 * level and from so many `rows`, grows as its siblings' do. `unit` is the level's size on the members' scale.
 */
export function youngSpread(error: number, rows: number, unit: number, loan: Loan, { habits }: Lesson): Spread {
  const usual = usualErrors(habits);
  const own = Math.sqrt((rows * error ** 2 + PRIOR_ERRORS * usual[0] ** 2) / (rows + PRIOR_ERRORS));
  const noisiness = clamp(Math.sqrt(own / usual[0]), 0.7, 3);
  const { doubt } = loan;
  const byHorizon = tabulate(usual.length, (knot) => {
    const growth = Math.sqrt(Math.max(0, usual[knot] ** 2 - usual[0] ** 2));
    return unit * Math.hypot(own * Math.sqrt(1 + 2 / (rows + 1)), DRIFT_FACTOR * noisiness * growth, doubt);
  });
  const widths = studentWidths(Math.min(12, rows + PRIOR_ERRORS + 1));
  return new Spread({ byHorizon, growth: FAR_GROWTH, byPhase: ONE, below: widths, above: widths });
}

function earlierYearsOf({ fromEarlierYears }: Loan): WeightedMember[] {
  const transient = fromEarlierYears.map((value) => value / EARLIER_YEARS_WEIGHT);
  const predictor = new Extrapolation({ level: 0, transient });
  return transient.some(Boolean) ? [{ name: 'earlier_years', weight: EARLIER_YEARS_WEIGHT, predictor }] : [];
}

/** The usual size of a follower's next miss. A level that has moved may move again, but one jump is not all noise. */
function errorOf({ ratios }: Following, { own }: Loan, hasZero: boolean): number {
  const sizeOf = (values: Float64Array): number =>
    sum(knownValues(values).map((each) => Math.abs(hasZero ? each - 1 : Math.log(each))));
  const rows = knownValues(ratios).length;
  const aboutLatest = sizeOf(ratios.map((ratio, step) => ratio * Math.exp(own?.past[step] ?? 0)));
  const aboutFit = sizeOf(ratios) / Math.max(1, rows - Math.max(1.5, own?.freedom ?? 0));
  return clamp(aboutLatest / Math.max(1, rows - 1.5), aboutFit, MOST_OVER_FIT * aboutFit);
}

/**
 * The siblings' forecast, at a series' own level. Null if they have nothing for it, or if its `ownFit` or its rows show
 * that it is plainly unlike them.
 */
export function followSiblings(elapsed: RegularSeries, siblings: Siblings, ownFit?: Prepared): Partial<Stored> | null {
  const { series, clock } = chooseClock(elapsed, elapsed.values.length, elapsed.timeline.seasons);
  const { values, timeline } = series;
  const { holidays = [] } = elapsed;
  const whole = { ...series, holidays };
  // A 0 may be a closure, which the siblings will know of; it must not decide which of them are alike.
  const sales = values.map((value) => value || Number.NaN);
  const loan = borrow(
    whole,
    knownValues(sales).length > 0.6 * knownValues(values).length ? sales : values,
    Gate.OPEN,
    siblings,
    'following',
  );
  if (!loan || (ownFit && !(loan.own && isJustLikeSiblings(ownFit, loan.own, siblings.lesson)))) return null;
  const open = whileOpen(values, loan.gate, whole);
  const following = followingOf(open, loan, siblings.lesson);
  if (!following) return null;
  const { level, growth, course, ratios } = following;
  const period = loan.own?.cycle.length || (timeline.seasons[0] ?? 1);
  if (ownFit && missesPlainly(ratios, period, ownFit, siblings.lesson)) return null;
  const hasZero = open.includes(0);
  return {
    clock,
    scale: hasZero ? new Scale(1, 1, null, level) : new Scale(0, 1, { power: 0, unit: 1, offset: 0, knee: 1 }, level),
    gate: loan.gate,
    structure: Structure.NONE,
    counts: null,
    uplift: 0,
    members: [{ name: 'local_level', weight: 1, predictor: growth }, ...earlierYearsOf(loan)],
    spread: youngSpread(errorOf(following, loan, hasZero), knownValues(open).length - 1, 1, loan, siblings.lesson),
    borrowed: { ...loan.borrowed, course, share: Math.max(loan.borrowed.share, 0.9) },
    seasons: course.cycles.map(({ length }) => length),
  };
}
