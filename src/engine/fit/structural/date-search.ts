import { weekdayOf } from '../../calendar/civil.js';
import { type DateWindow, EVERY_DAY, WEEKEND, WORKDAYS } from '../../model/algorithm-2/date-window.js';
import { zeros } from '../../numeric/arrays.js';
import type { Holiday } from '../../regular-series.js';
import type { Anomaly } from '../../types.js';
import {
  EASTERS,
  FIXED_DATES,
  FIXED_MONTHS,
  holidayLookouts,
  type Lookout,
  MONTHLY_RULES,
  NEAR_EASTERS,
  placed,
  WEEKDAY_RULES,
} from './anchor-list.js';
import { type Lead, type Proposal, type WindowPlace, windowProposal } from './found.js';
import { type Dates, type Frame, grainOf } from './frame.js';
import { LONGEST_USUAL_RUN } from './run-squares.js';

/** A window that seems to explain `gain` of log-likelihood more than its `cost`. */
interface DateLead {
  readonly window: DateWindow;
  readonly cost: number;
  readonly gain: number;
}

/** The scan leaves out what other columns have taken from a lead, so it passes those at this share of their cost. */
const LENIENCE = 0.6;
const WEEKDAYS_COST = 1;
/** For each day between a window and its anchor: what is near a holiday is likelier to be its doing. */
const DISTANCE_COST = 0.7;
const MOST_DISTANCE_COST = 3.5;
/** Only a rule whose own day has this squared score is tried with the days around it. */
const SCORE_TO_WIDEN = 6;
/** A window of more than two days begins at an edge with this squared score. */
const EDGE_SCORE = 3;
const FEWEST_DAYS_FOR_MONTHLY_RULES = 58;
const LEADS_PER_ANCHOR = 3;
const LEADS_AMONG_DATES = 14;
const MOST_OFFSETS = 512;
const RUSH_DAYS = [14, 24, 36, 50, 65, 85];
const RISING_COST = 1;
/** Steps of more days are too few to show a rise, and are tried with flat seasons of two and three months. */
const LONGEST_STEP_FOR_RUSHES = 15;
const SEASON_DAYS = [61, 91];

function lookoutsFor({ timeline, holidays }: Frame, dates: Dates, hasYearlyPhases: boolean): Lookout[] {
  const grain = grainOf(timeline);
  const isYearSeen = dates.span > 366;
  const isFine = grain === 'day' || grain === 'weeks';
  const plans = [
    ...(isYearSeen && !hasYearlyPhases ? [grain === 'months' ? FIXED_MONTHS : FIXED_DATES] : []),
    ...(isYearSeen ? (grain === 'day' ? EASTERS : NEAR_EASTERS) : []),
    ...(isYearSeen && isFine ? WEEKDAY_RULES.slice(0, grain === 'day' ? undefined : 1) : []),
    ...(isFine && dates.span >= FEWEST_DAYS_FOR_MONTHLY_RULES
      ? MONTHLY_RULES.slice(0, grain === 'day' ? undefined : 31)
      : []),
  ];
  return [...holidayLookouts(holidays, dates), ...placed(plans, dates)];
}

/**
 * Scans every window around every anchor for what recurs in a fit's residuals. A step's residual is shared among its
 * days, and running totals over the days make any window's sum a difference, so one scan serves steps of any length.
 */
export class DateSearch implements WindowPlace {
  readonly holidays: readonly Holiday[];
  private readonly lookouts: readonly Lookout[];
  private readonly weekdaySets: readonly number[];
  private readonly daysPerStep: number;
  /** For each set of weekdays, running totals over the days of the steps seen. */
  private readonly seen: readonly Float64Array[];
  private readonly pulls: Float64Array;
  private readonly sums = zeros(MOST_OFFSETS);
  private readonly counts = zeros(MOST_OFFSETS);

  constructor(
    frame: Frame,
    readonly dates: Dates,
    readonly observed: Uint8Array,
    hasYearlyPhases: boolean,
  ) {
    const { timeline } = frame;
    const isDaily = grainOf(timeline) === 'day';
    this.holidays = frame.holidays;
    this.lookouts = lookoutsFor(frame, dates, hasYearlyPhases);
    this.weekdaySets =
      isDaily && frame.seasons.includes(7) && !frame.isLight ? [EVERY_DAY, WORKDAYS, WEEKEND] : [EVERY_DAY];
    this.daysPerStep = isDaily ? 1 : dates.span / observed.length;
    this.pulls = zeros(dates.span + 1);
    this.seen = this.weekdaySets.map((weekdays) => this.accumulate(weekdays, null, zeros(dates.span + 1)));
  }

  /** `tails` are those of the residuals, which have this `variance`. `squares` are `usualRunSquares`. */
  scan(tails: Float64Array, variance: number, squares: Float64Array): Lead[] {
    const leads: Lead[] = [];
    for (const [index, weekdays] of this.weekdaySets.entries()) {
      this.accumulate(weekdays, tails, this.pulls);
      const perStep = this.variancesPerStep(weekdays, variance, squares);
      for (const lookout of this.lookouts) {
        const isTied = lookout.anchor.kind === 'rule' && !lookout.isFloating;
        if (isTied && (weekdays !== EVERY_DAY || !this.standsOut(lookout, perStep[1]))) continue;
        this.fold(lookout, this.seen[index]);
        for (const { window, cost, gain } of this.bestWindows(lookout, weekdays, perStep)) {
          // Once is enough only for the days that touch a holiday.
          const fewestTimes = Math.max(lookout.fewestTimes, window.from > 1 || window.to < -1 ? 2 : 1);
          leads.push({ proposal: windowProposal(window, cost, fewestTimes, this), gain });
        }
      }
    }
    return leads;
  }

  /** The seasons that a one-off may be: a shock's dates in every year, or a rush that builds up to the same end. */
  seasonsLike({ kind, first, last }: Omit<Anomaly, 'size'>): Proposal[] {
    const fixed = this.lookouts.find(({ isFloating }) => isFloating);
    const { days, firstDay } = this.dates;
    const end = (kind === 'shift' ? days.first[first] : days.end[last]) - firstDay;
    const start = fixed?.days.findLast((day) => day < end);
    if (kind === 'spike' || !fixed || start === undefined) return [];
    const lasting = (length: number, rises: boolean): Proposal => {
      const to = end - 1 - start;
      const window = { anchor: fixed.anchor, from: to + 1 - length, to, weekdays: EVERY_DAY, rises };
      return windowProposal(window, fixed.cost + fixed.windowCost + (rises ? RISING_COST : 0), fixed.fewestTimes, this);
    };
    return [
      ...(kind === 'shock' ? [lasting(days.end[last] - days.first[first], false)] : []),
      ...(this.daysPerStep > LONGEST_STEP_FOR_RUSHES
        ? SEASON_DAYS.map((length) => lasting(length, false))
        : RUSH_DAYS.map((length) => lasting(length, true))),
    ];
  }

  /** Running totals of the steps' pulls or, with no `tails`, of the steps themselves. */
  private accumulate(weekdays: number, tails: Float64Array | null, totals: Float64Array): Float64Array {
    const { observed } = this;
    const { days, firstDay, span } = this.dates;
    totals.fill(0);
    for (let step = 0; step < observed.length; step++) {
      if (!observed[step] || (weekdays !== EVERY_DAY && !((weekdays >> weekdayOf(days.first[step])) & 1))) continue;
      const share = (tails ? tails[step] - tails[step + 1] : 1) / (days.end[step] - days.first[step]);
      for (let day = days.first[step]; day < days.end[step]; day++) totals[day - firstDay + 1] = share;
    }
    for (let day = 1; day <= span; day++) totals[day] += totals[day - 1];
    return totals;
  }

  /** By a window's length in days, the variance of its sum for each whole step that it covers. */
  private variancesPerStep(weekdays: number, variance: number, squares: Float64Array): Float64Array {
    const longestRun = weekdays === EVERY_DAY ? LONGEST_USUAL_RUN - 1 : weekdays === WORKDAYS ? 5 : 2;
    const perStep = zeros(FIXED_DATES.longest + 1);
    for (let length = 1; length < perStep.length; length++) {
      const steps = Math.min(longestRun, length / this.daysPerStep);
      const whole = Math.floor(steps);
      // A part of a step counts by its square.
      const square = squares[whole] + (steps - whole) ** 2 * (squares[whole + 1] - squares[whole]);
      perStep[length] = (variance * square) / steps;
    }
    return perStep;
  }

  private standsOut({ days }: Lookout, variance: number): boolean {
    const { pulls } = this;
    const [seen] = this.seen;
    let sum = 0;
    let count = 0;
    for (let index = 0; index < days.length; index++) {
      const day = days[index];
      if (day < 0 || day + 1 >= pulls.length) continue;
      sum += pulls[day + 1] - pulls[day];
      count += seen[day + 1] - seen[day];
    }
    return sum * sum > SCORE_TO_WIDEN * variance * count;
  }

  /** Sums the running totals over the anchor's days, at each offset. */
  private fold({ days, from, to }: Lookout, seen: Float64Array): void {
    const { pulls, sums, counts } = this;
    const last = pulls.length - 1;
    const size = to - from + 2;
    sums.fill(0, 0, size);
    counts.fill(0, 0, size);
    for (let index = 0; index < days.length; index++) {
      const start = days[index] + from;
      if (start + size < 0 || start > last) continue;
      for (let offset = 0; offset < size; offset++) {
        const day = Math.max(0, Math.min(last, start + offset));
        sums[offset] += pulls[day];
        counts[offset] += seen[day];
      }
    }
  }

  private bestWindows(lookout: Lookout, weekdays: number, perStep: Float64Array): DateLead[] {
    const { sums, counts, daysPerStep } = this;
    const { anchor, from, to, longest, isFloating } = lookout;
    const leads: DateLead[] = [];
    const plainCost = lookout.cost + (weekdays === EVERY_DAY ? 0 : WEEKDAYS_COST);
    const size = to - from + 1;
    const edge = Math.ceil(2 * daysPerStep);
    const scoreOf = (start: number, length: number): number => {
      const count = counts[start + length] - counts[start];
      return count > 1e-9
        ? (sums[start + length] - sums[start]) ** 2 / (count * perStep[Math.min(length, longest)])
        : 0;
    };
    for (let start = 0; start < (isFloating ? 366 : size); start++) {
      if (counts[start + 1] === counts[start] && weekdays === EVERY_DAY) continue;
      const room = Math.min(longest, size - start);
      const isEdge = scoreOf(start, 1) > EDGE_SCORE || scoreOf(start, Math.min(room, 2 * edge)) > EDGE_SCORE;
      let best: DateLead | null = null;
      for (let length = 1; length <= (isEdge ? room : Math.min(room, 2)); length++) {
        const half = scoreOf(start, length) / 2;
        if (half < LENIENCE * plainCost) continue;
        const [first, last] = [from + start, from + start + length - 1];
        const distance = isFloating ? 0 : Math.max(0, first, -last);
        const cost =
          plainCost + (length > 1 ? lookout.windowCost : 0) + Math.min(MOST_DISTANCE_COST, DISTANCE_COST * distance);
        if (half < LENIENCE * cost || (best && half - cost <= best.gain)) continue;
        best = { window: { anchor, from: first, to: last, weekdays }, cost, gain: half - cost };
      }
      if (best) leads.push(best);
    }
    return apart(leads, isFloating ? LEADS_AMONG_DATES : LEADS_PER_ANCHOR);
  }
}

/** The best few of `leads`, less those that are mostly a better one again. */
function apart(leads: DateLead[], most: number): DateLead[] {
  const kept: DateLead[] = [];
  for (const lead of leads.sort((one, other) => other.gain - one.gain)) {
    const { from, to } = lead.window;
    const isTwin = ({ window }: DateLead): boolean => window.from <= to && from <= window.to;
    if (kept.length < most && !kept.some(isTwin)) kept.push(lead);
  }
  return kept;
}
