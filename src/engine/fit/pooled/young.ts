import { Gate } from '../../model/algorithm-2/gate.js';
import type { Stored } from '../../model/algorithm-2/stored.js';
import { Structure } from '../../model/algorithm-2/structure.js';
import { Clock } from '../../model/clock.js';
import { Extrapolation } from '../../model/extrapolation.js';
import { Scale } from '../../model/scale.js';
import { Spread } from '../../model/spread.js';
import { clamp, knownValues, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';
import { observedIn } from '../history/gaps.js';
import type { Prepared } from '../history/index.js';
import { studentWidths } from '../intervals/index.js';
import { NoiseFilter } from '../structural/noise.js';
import type { Regressor } from '../structural/regressor.js';
import { type Lesson, youthOf } from './lesson.js';
import { borrow, type Loan, type Siblings } from './loan.js';

/** The siblings' usual error counts as this many of the series' own. */
const PRIOR_ERRORS = 3;
/** A young series drifts from its siblings further than they do from their own forecasts, which knew them better. */
const DRIFT_FACTOR = 1.3;
/** A prototype is the mean of several series, so one series lies further from the mixture than they do. */
const DOUBT_FACTOR = 1.5;
/** A series this young keeps its own fit only if some part of that has this many standard errors. */
const YOUTH_TO_FOLLOW = 0.6;
const PLAIN_SCORE = 6;
const UNKNOWN_ERROR = 0.25;
const FAR_GROWTH = 0.4;
const ONE = Float64Array.of(1);

/**
 * Intervals for a series whose backtest is too short to show how errors grow: its own `error`, as a share of its
 * level and from so many `rows`, grows as its siblings' do. `unit` is the level's size on the members' scale.
 */
export function youngSpread(error: number, rows: number, unit: number, loan: Loan, { habits }: Lesson): Spread {
  const usual = habits.errors.length > 0 && habits.errors[0] > 0 ? habits.errors : Float64Array.of(UNKNOWN_ERROR);
  const own = Math.sqrt((rows * error ** 2 + PRIOR_ERRORS * usual[0] ** 2) / (rows + PRIOR_ERRORS));
  const noisiness = clamp(Math.sqrt(own / usual[0]), 0.7, 3);
  const doubt = DOUBT_FACTOR * loan.doubt;
  const byHorizon = tabulate(usual.length, (knot) => {
    const growth = Math.sqrt(Math.max(0, usual[knot] ** 2 - usual[0] ** 2));
    return unit * Math.hypot(own * Math.sqrt(1 + 2 / (rows + 1)), DRIFT_FACTOR * noisiness * growth, doubt);
  });
  const widths = studentWidths(Math.min(12, rows + PRIOR_ERRORS + 1));
  return new Spread({ byHorizon, growth: FAR_GROWTH, byPhase: ONE, below: widths, above: widths });
}

/** A series too short to fit: its siblings' forecast, at its own level. Null if they have nothing for it. */
export function followSiblings(series: RegularSeries, siblings: Siblings): Partial<Stored> | null {
  const { values, timeline, holidays = [] } = series;
  const whole = { ...series, holidays };
  // A 0 may be a closure, which the siblings will know of; it must not decide which of them are alike.
  const sales = values.map((value) => value || Number.NaN);
  const loan = borrow(
    whole,
    knownValues(sales).length > 0.6 * knownValues(values).length ? sales : values,
    Gate.OPEN,
    siblings,
  );
  if (!loan) return null;
  const closed = loan.gate.closedAt({ timeline, from: 0, steps: values.length, features: [] }, holidays);
  const observed = observedIn(values).map((isSeen, step) => isSeen & (1 - closed[step]));
  const factors = loan.lent.values.map(Math.exp);

  // The level is a ratio of sums, so that a quiet month, where shapes are least sure, has the least say.
  const filter = new NoiseFilter(siblings.lesson.habits.noise, observed);
  const levelOf = (column: Float64Array): number =>
    filter.states(column.map((value, step) => (observed[step] ? value : 0))).levels[values.length];
  const level = levelOf(values) / levelOf(factors);
  if (!(level > 0 && Number.isFinite(level))) return null;
  const quotients = knownValues(
    values.map((value, step) => value / factors[step] / level),
    observed,
  );
  const hasZero = quotients.includes(0);
  const error =
    quotients.reduce((total, each) => total + Math.abs(hasZero ? each - 1 : Math.log(each)), 0) /
    Math.max(1, quotients.length - 1.5);
  return {
    clock: new Clock(values.length, values.length, null),
    scale: hasZero ? new Scale(1, 1, null, level) : new Scale(0, 1, { power: 0, unit: 1, offset: 0, knee: 1 }, level),
    gate: loan.gate,
    structure: Structure.NONE,
    counts: null,
    uplift: 0,
    members: [{ name: 'local_level', weight: 1, predictor: new Extrapolation({ level: 0 }) }],
    spread: youngSpread(error, quotients.length - 1, 1, loan, siblings.lesson),
    borrowed: { ...loan.borrowed, share: Math.max(loan.borrowed.share, 0.9) },
    seasons: loan.borrowed.course.cycles.map(({ length }) => length),
  };
}

/** Whether a young series shows nothing beyond its level and what it borrowed. A fit of its own would then only add noise. */
export function isJustLikeSiblings({ history, loan, gate, structure }: Prepared, lesson: Lesson): boolean {
  if (!loan || !structure || youthOf(history, lesson) < YOUTH_TO_FOLLOW) return false;
  const { regressors, remainder } = structure.solution;
  const isPlain = ({ coefficient, square }: Regressor): boolean =>
    coefficient ** 2 * square > PLAIN_SCORE ** 2 * remainder.variance;
  return gate.isOpen && !regressors.some(isPlain);
}
