import { coverSteps, type DateWindow, EVERY_DAY } from '../../model/algorithm-2/date-window.js';
import { middleDays, type StepDays } from '../../model/algorithm-2/step-days.js';
import { DAYS_IN_LEAP_YEAR, DAYS_IN_WEEK } from '../../model/dates.js';
import type { Holiday, RegularSeries } from '../../regular-series.js';
import {
  EASTERS,
  FIXED_DATES,
  holidayLookouts,
  type Lookout,
  MONTHLY_RULES,
  placed,
  WIDE_WEEKDAY_RULES,
} from '../structural/anchor-list.js';
import { type Dates, datesOf, grainOf } from '../structural/frame.js';

/** With more of its days at 0 than this, a series is intermittent, and no date can be told from chance. */
const MOST_ZERO_SHARE = 0.35;
/** After this many closed years in a row, earlier sales no longer speak against a date. */
const YEARS_THAT_OVERRULE = 3;
/** A lookout's cost is set for effects of any size and sign, where a zero is one exact thing. */
const ALLOWANCE = 0.5;
const MOST_WINDOWS = 60;
const MOST_UNSEEN_DAYS = 3;
const DAYS_IN_A_SEASON = 60;

const UNKNOWN = 0;
const CLOSED = 1;
const OPEN = 2;

interface Candidate {
  readonly window: DateWindow;
  readonly cost: number;
  readonly fewestTimes: number;
}

/** The state of each day on which some step has its middle. */
function statesOf(open: Float64Array, middles: StepDays, { firstDay, span }: Dates): Uint8Array {
  const states = new Uint8Array(span);
  for (let step = 0; step < open.length; step++) {
    const day = middles.first[step] - firstDay;
    if (!Number.isNaN(open[step])) states[day] = Math.max(states[day], open[step] === 0 ? CLOSED : OPEN);
  }
  return states;
}

/** How many times in a row the day at `offset` has lately been closed; -1 if it has been open too recently. */
function timesClosed({ days, fewestTimes }: Lookout, offset: number, states: Uint8Array): number {
  let times = 0;
  for (let index = days.length - 1; index >= 0; index--) {
    const state = states[days[index] + offset] ?? UNKNOWN;
    if (state === OPEN) return times >= YEARS_THAT_OVERRULE * Math.max(1, fewestTimes - 1) ? times : -1;
    if (state === CLOSED) times++;
  }
  return times;
}

/** The longest runs of offsets that are never open. Each reaches half way over the unseen days at its ends. */
function candidatesOf(lookout: Lookout, states: Uint8Array, isWeekly: boolean): Candidate[] {
  const { anchor, from, to, isFloating, fewestTimes } = lookout;
  if (anchor.kind === 'rule' && !isFloating && timesClosed(lookout, 0, states) < 1) return [];
  const candidates: Candidate[] = [];
  let blocked = from - 1;
  let [first, last] = [Number.NaN, Number.NaN];
  for (let offset = from; offset <= to + 1; offset++) {
    const times = offset > to ? -1 : timesClosed(lookout, offset, states);
    if (times > 0) [first, last] = [Number.isNaN(first) ? offset : first, offset];
    if (times >= 0) continue;
    const distance = isFloating ? 0 : Math.max(0, first, -last);
    if (!Number.isNaN(first) && (distance === 0 || anchor.kind !== 'rule')) {
      const after = Math.min(MOST_UNSEEN_DAYS, (offset - last - 1) >> 1);
      // A week comes a day or two earlier each year, and a window of under seven days would at last miss it.
      const lacking = isWeekly && isFloating ? DAYS_IN_WEEK - (last + after - first + 1) : 0;
      const unseen = first - blocked - 1;
      const before = Math.min(MOST_UNSEEN_DAYS, Math.max(unseen >> 1, Math.min(unseen, lacking)));
      const window = { anchor, from: first - before, to: last + after, weekdays: EVERY_DAY };
      const cost = lookout.cost + (last > first ? lookout.windowCost : 0) + Math.min(3, 0.5 * distance);
      candidates.push({ window, cost, fewestTimes: distance > 1 ? 2 : fewestTimes });
    }
    blocked = offset;
    first = Number.NaN;
  }
  return candidates;
}

/**
 * Many businesses close for the great feasts and open on the lesser days off, and the great ones come in a row. So all
 * days off are closed only if the closed ones reach beyond one season, and none has been open within a year.
 */
function mayCloseOnAll(daysOff: Int32Array, states: Uint8Array): boolean {
  const closed = daysOff.filter((day) => states[day] === CLOSED);
  const wasOpen = daysOff.some((day) => states[day] === OPEN && day >= states.length - DAYS_IN_LEAP_YEAR);
  return !wasOpen && closed[closed.length - 1] - closed[0] > DAYS_IN_A_SEASON;
}

function lookoutsFor(dates: Dates, holidays: readonly Holiday[], states: Uint8Array, isDaily: boolean): Lookout[] {
  const anchor = { kind: 'days off' } as const;
  const daysOff = {
    anchor,
    days: dates.daysOf(anchor, holidays),
    from: 0,
    to: 0,
    longest: 1,
    cost: 3,
    windowCost: 0,
    fewestTimes: 2,
  };
  const yearly = dates.span > 366 ? [FIXED_DATES, ...EASTERS, ...(isDaily ? WIDE_WEEKDAY_RULES : [])] : [];
  return [
    ...(isDaily && mayCloseOnAll(daysOff.days, states) ? [daysOff] : []),
    ...holidayLookouts(holidays, dates),
    ...placed([...yearly, ...(isDaily ? MONTHLY_RULES : [])], dates),
  ];
}

/** The windows of dates on which a series has been closed each time. Their steps are blanked in `open`. */
export function closedDates({ timeline, holidays = [] }: RegularSeries, open: Float64Array): DateWindow[] {
  const grain = grainOf(timeline);
  if (grain === 'longer' || (grain === 'months' && timeline.stepsPerYear < 12) || !open.includes(0)) return [];
  const dates = datesOf(timeline, open.length);
  const middles = middleDays(dates.days);
  const states = statesOf(open, middles, dates);
  const count = (wanted: number): number => states.reduce((total, state) => total + Number(state === wanted), 0);
  const [zeros, sales] = [count(CLOSED), count(OPEN)];
  if (zeros === 0 || zeros > MOST_ZERO_SHARE * (zeros + sales)) return [];

  /** The closed days of a window that are not yet `taken`, and the number of its occurrences that they fall in. */
  const claimOf = ({ window }: Candidate, taken: ReadonlySet<number>): { days: Set<number>; times: number } => {
    const days = new Set<number>();
    const occurrences = new Set<number>();
    coverSteps(window, middles, holidays, (step, _, anchorDay) => {
      const day = middles.first[step] - dates.firstDay;
      if (states[day] !== CLOSED || taken.has(day)) return;
      days.add(day);
      occurrences.add(anchorDay);
    });
    return { days, times: occurrences.size };
  };
  const none = new Set<number>();
  const ranked = lookoutsFor(dates, holidays, states, grain === 'day' || grain === 'within a day')
    .flatMap((lookout) => candidatesOf(lookout, states, grain === 'weeks'))
    .map((candidate) => ({ ...candidate, rank: claimOf(candidate, none).days.size - candidate.cost / 100 }))
    .sort((one, other) => other.rank - one.rank);

  // The chance of a zero is that among the days that the windows leave, so it rises as windows fail, until it settles.
  let windows: DateWindow[] = [];
  for (let left = 0, before = -1; left > before; ) {
    const surprise = -Math.log((left + 0.5) / (left + sales + 1));
    const taken = new Set<number>();
    windows = [];
    for (const candidate of ranked) {
      const { days, times } = claimOf(candidate, taken);
      // The further days of one occurrence prove little, since closures come in runs.
      const proof = surprise * (times + Math.min(1, (days.size - times) / 8));
      if (times < candidate.fewestTimes || proof < candidate.cost - ALLOWANCE || windows.length === MOST_WINDOWS)
        continue;
      windows.push(candidate.window);
      for (const day of days) taken.add(day);
    }
    before = left;
    left = zeros - taken.size;
  }
  for (const window of windows) {
    coverSteps(window, middles, holidays, (step) => {
      open[step] = Number.NaN;
    });
  }
  return windows;
}
