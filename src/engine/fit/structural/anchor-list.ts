import type { DateAnchor } from '../../model/algorithm-2/anchors.js';
import { MOVES, type Rule } from '../../model/date-rules.js';
import type { Holiday } from '../../regular-series.js';
import type { Dates } from './frame.js';

/** Where to look for days that stand out, and how much proof that takes. */
export interface Lookout {
  readonly anchor: DateAnchor;
  /** Counted from the series' first day. */
  readonly days: Int32Array;
  /** The offsets that a window may span, and the most days in it. */
  readonly from: number;
  readonly to: number;
  readonly longest: number;
  /** The log-likelihood that one day must gain: about the logarithm of the number of its like, plus 3. */
  readonly cost: number;
  /** Added for a window that is more than the anchor's own day. */
  readonly windowCost: number;
  /** True for any fixed date: no offset is nearer to the anchor than another. */
  readonly isFloating?: boolean;
  readonly fewestTimes: number;
}

type Plan = Omit<Lookout, 'days'>;

const NOVEMBER = 10;
const WEEKS = [1, 8, 15, 22, -7];
const WEEKDAY_MOVES = MOVES.slice(MOVES.indexOf('mon'));
const MONTHS = Array.from({ length: 12 }, (_, month) => month);
/** A plainer rule wins where several fit the same days. */
const DAYS_OF_MONTH = [-1, ...Array.from({ length: 30 }, (_, index) => index + 1), -2, -3];

function planOf(rule: Rule, reach: number, cost: number, fewestTimes = 2): Plan {
  return {
    anchor: { kind: 'rule', rule },
    from: -reach,
    to: reach,
    longest: 2 * reach + 1,
    cost,
    windowCost: 2.5,
    fewestTimes,
  };
}

/** Counting from 1 March keeps a date's offset the same in leap years. Windows may run on into the next March. */
export const FIXED_DATES: Plan = {
  ...planOf({ month: 2, day: 1, move: 'none' }, 0, 8.5),
  to: 365 + 75,
  longest: 75,
  windowCost: 1.5,
  isFloating: true,
};

/** Months have a dozen places for a window to begin. */
export const FIXED_MONTHS: Plan = { ...FIXED_DATES, cost: 4, windowCost: 0.5 };

export const EASTERS: readonly Plan[] = [
  { anchor: { kind: 'easter' }, from: -50, to: 62, longest: 22, cost: 6.5, windowCost: 1.5, fewestTimes: 2 },
  { anchor: { kind: 'orthodox easter' }, from: -8, to: 8, longest: 12, cost: 9, windowCost: 1.5, fewestTimes: 2 },
];

/** Easter in weeks or months is a few steps that many other windows would fit too, so only the days near it count. */
export const NEAR_EASTERS: readonly Plan[] = EASTERS.map((plan) => ({
  ...plan,
  from: Math.max(plan.from, -14),
  to: 8,
}));

export const WEEKDAY_RULES: readonly Plan[] = [
  // The Friday after the fourth Thursday, which no count of Fridays gives.
  planOf({ month: NOVEMBER, day: 23, move: 'fri' }, 7, 7),
  ...MONTHS.flatMap((month) =>
    WEEKDAY_MOVES.flatMap((move) => WEEKS.map((day) => planOf({ month, day, move }, 7, 9.5))),
  ),
];

/** A shutdown from the first Monday of a month may last for weeks. */
export const WIDE_WEEKDAY_RULES: readonly Plan[] = WEEKDAY_RULES.map((plan) => ({ ...plan, from: -21, to: 21 }));

export const MONTHLY_RULES: readonly Plan[] = [
  ...DAYS_OF_MONTH.map((day) => planOf({ month: null, day, move: 'none' }, 5, 7.5, 3)),
  ...(['back', 'forward'] as const).flatMap((move) =>
    DAYS_OF_MONTH.map((day) => planOf({ month: null, day, move }, 2, 8.5, 3)),
  ),
  ...WEEKDAY_MOVES.flatMap((move) => WEEKS.map((day) => planOf({ month: null, day, move }, 0, 8.5, 3))),
];

const lookouts = new WeakMap<Dates, Map<Plan, Lookout>>();

/** Series on one calendar share them. */
export function placed(plans: readonly Plan[], dates: Dates): Lookout[] {
  const known = lookouts.get(dates) ?? new Map<Plan, Lookout>();
  lookouts.set(dates, known);
  return plans.map((plan) => {
    const lookout = known.get(plan) ?? { days: dates.daysOf(plan.anchor), ...plan };
    known.set(plan, lookout);
    return lookout;
  });
}

/** The days around each holiday. It was named, so little proof is needed, and once is enough. */
export function holidayLookouts(holidays: readonly Holiday[], dates: Dates): Lookout[] {
  return holidays.flatMap(({ isDayOff }, holiday) => {
    const around = (kind: 'holiday start' | 'holiday end', from: number, to: number): Lookout => {
      const anchor = { kind, holiday };
      const days = dates.daysOf(anchor, holidays);
      return { anchor, days, from, to, longest: 22, cost: isDayOff ? 5.5 : 7.5, windowCost: 1.5, fewestTimes: 1 };
    };
    const start = around('holiday start', -21, 10);
    const isLong = dates.daysOf({ kind: 'holiday', holiday }, holidays).length > start.days.length;
    return (isLong ? [start, around('holiday end', -3, 10)] : [start]).filter(({ days }) => days.length > 0);
  });
}
