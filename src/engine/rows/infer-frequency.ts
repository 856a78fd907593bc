import { DAY, HALF_MONTH, SECOND, UNIT_SECONDS, type Unit } from '../calendar/frequency.js';
import { timeZoneOf } from '../calendar/time-zone.js';
import type { Frequency, ModelSpec } from '../types.js';
import { gridsThrough, sortedSample } from './align.js';
import { findOpenGrid } from './closed-slots.js';
import { placeOnFiscalDates } from './fiscal-dates.js';
import { noRegularStep, rejectSlowdown, underOneSecond } from './irregular.js';
import { placeOnMonthlyDates } from './monthly-dates.js';
import { couldBeChance, isOffGrid, longestGapOf, type Placement, snap, spanOf } from './placement.js';
import { type DistinctRows, distinctRows, type SortedRows } from './sort-rows.js';

const DATE_UNITS: readonly Unit[] = ['year', 'quarter', 'month', 'week', 'day'];
const TIMESTAMP_UNITS: readonly Unit[] = [...DATE_UNITS, 'hour', 'minute', 'second'];
const BUSINESS_DAY: Frequency = { unit: 'business day', count: 1 };
/** The slots that a weekly timetable is usually written in, longest first. */
const TIMETABLE_SLOTS: readonly Frequency[] = [
  { unit: 'day', count: 1 },
  { unit: 'hour', count: 1 },
  ...[30, 15, 5, 1].map((count): Frequency => ({ unit: 'minute', count })),
];

/** How far the usual spacing may be from a step that it suggests, as a share of it. */
const SPACING_TOLERANCE = 0.15;
/** The least share of steps with a row. Trading hours fill about a fifth of the week; bursts of events far less. */
const LEAST_FILL = 0.05;
const LEAST_GAPPY_FILL = 0.4;
/** Rows on the 1st and the 15th must not pass for jitter about a step of 15 days, which would drift off them. */
const LARGEST_MULTI_DAY_JITTER = 0.03;
/** Some number of hours is close to any mean spacing, so a step such as 365 hours must fit all but exactly. */
const LARGEST_ODD_STEP_JITTER = 0.002;
/** To be preferred to jitter about an even step, a timetable must have a row in this share of its slots. */
const LEAST_TIMETABLE_FILL = 0.8;

/** Twice a month, in days: from the 5th and the 25th to the 1st and the 16th. */
const HALF_MONTH_SPACINGS = { shortest: 9, longest: 19 };

/** The mean of the short spacings, which gaps do not stretch and in which jitter cancels out. */
function usualSpacing(times: Float64Array): number {
  const spacings = sortedSample(times.length - 1, (row) => times[row + 1] - times[row]);
  const short = spacings[Math.floor((spacings.length - 1) / 5)];
  let total = 0;
  let count = 0;
  for (const spacing of spacings) {
    if (spacing <= short / 1.5 || spacing >= short * 1.5) continue;
    total += spacing;
    count++;
  }
  return total / count;
}

function frequenciesNear(spec: ModelSpec, spacing: number): Frequency[] {
  const frequencies: Frequency[] = [];
  for (const unit of spec.timestampKind === 'date' ? DATE_UNITS : TIMESTAMP_UNITS) {
    const units = spacing / SECOND / UNIT_SECONDS[unit];
    const count = Math.round(units);
    // Half a year reads better as 6 months, which comes next.
    if (unit === 'quarter' && count > 1) continue;
    if (Math.abs(units - count) <= SPACING_TOLERANCE * units) frequencies.push({ unit, count });
  }
  return frequencies;
}

function withBusinessDays(frequency: Frequency): Frequency[] {
  return frequency.unit === 'day' && frequency.count === 1 ? [BUSINESS_DAY, frequency] : [frequency];
}

/** The share of steps that have a row, setting aside the one longest gap. */
function fillOf(placement: Placement): number {
  const { steps } = placement;
  if (spanOf(placement) === steps.length) return 1;
  return steps.length / (spanOf(placement) - longestGapOf(steps));
}

/** Whether two rows are neighbours across a weekend, a holiday at most between them. */
function skipsWeekend({ steps }: Placement, times: Float64Array): boolean {
  return steps.some((step, row) => {
    const apart = step - steps[row - 1];
    return apart <= 2 && times[row] - times[row - 1] > (apart + 1) * DAY;
  });
}

function isConvincing(placement: Placement, times: Float64Array): boolean {
  const { unit, count } = placement.grid.layout.frequency;
  if (unit === 'business day' && !skipsWeekend(placement, times)) return false;
  if (unit === 'day' && count > 1 && placement.largestJitter > LARGEST_MULTI_DAY_JITTER) return false;
  const isOddStep = UNIT_SECONDS[unit] * SECOND < DAY && placement.grid.stepLength > DAY;
  if (isOddStep && placement.largestJitter > LARGEST_ODD_STEP_JITTER) return false;
  return !couldBeChance(placement) && spanOf(placement) > 1 && fillOf(placement) >= LEAST_FILL;
}

/** Likelier grids are tried first, so a later one needs a margin, and a wide one if its step is less round. */
function isClearlyCloser(placement: Placement, best: Placement): boolean {
  const margin = placement.grid.stepLength === best.grid.stepLength ? 1.1 : 4;
  return placement.totalJitter * margin < best.totalJitter;
}

/** The first grid that the rows are exactly on, or else the one that they jitter about. */
function bestFit(spec: ModelSpec, frequencies: readonly Frequency[], times: Float64Array): Placement | null {
  let best: Placement | null = null;
  for (const frequency of frequencies.flatMap(withBusinessDays)) {
    for (const grid of gridsThrough(frequency, times, timeZoneOf(spec))) {
      const placement = snap(grid, times);
      if (placement === null || !isConvincing(placement, times)) continue;
      if (placement.movedCount === 0) return placement;
      if (best === null || isClearlyCloser(placement, best)) best = placement;
    }
  }
  return best;
}

/** For dates with so many gaps that their usual spacing is not their step. */
function gappyFit(spec: ModelSpec, times: Float64Array): Placement | null {
  for (const unit of DATE_UNITS) {
    const placement = bestFit(spec, [{ unit, count: 1 }], times);
    if (placement?.movedCount === 0 && times.length >= LEAST_GAPPY_FILL * spanOf(placement)) return placement;
  }
  return null;
}

/** The rows on the longest slots that they all lie exactly on. */
function placeOnSlots(spec: ModelSpec, times: Float64Array): Placement | null {
  for (const frequency of TIMETABLE_SLOTS) {
    for (const grid of gridsThrough(frequency, times, timeZoneOf(spec))) {
      if (times.every((time) => grid.timeAt(grid.stepAt(time)) === time)) return snap(grid, times);
    }
  }
  return null;
}

/** For rows at fixed but uneven times of the week, such as Mondays and Thursdays, or 09:00 and 20:00. */
function timetableFit(spec: ModelSpec, times: Float64Array, hasRival: boolean): Placement | null {
  const placement = placeOnSlots(spec, times);
  const open = placement === null ? null : findOpenGrid(placement, null);
  if (open === null || open.seasons.length === 0) return null;
  if (!hasRival) return placement;
  const openSteps = open.stepAt(times[times.length - 1]) - open.stepAt(times[0]) + 1;
  const isKept = times.length >= LEAST_TIMETABLE_FILL * openSteps && !times.some((time) => isOffGrid(open, time));
  return isKept ? placement : null;
}

/** The business calendar that the rows keep to more closely than to the `even` step, if there is one. */
function businessFit(
  spec: ModelSpec,
  { times, target }: DistinctRows,
  spacing: number,
  even: Placement | null,
): Placement | null {
  const zone = timeZoneOf(spec);
  const { shortest, longest } = HALF_MONTH_SPACINGS;
  const isHalfMonth = spacing >= shortest * DAY && spacing <= longest * DAY;
  const missOf = ({ totalJitter, grid }: Placement): number => totalJitter * grid.stepLength;
  for (const frequency of isHalfMonth ? [HALF_MONTH] : frequenciesNear(spec, spacing)) {
    const monthly = placeOnMonthlyDates(frequency, times, zone);
    const fiscal = placeOnFiscalDates(frequency, times, target, zone);
    // Some calendar with a 53rd week passes through a year of first Mondays, which are the plainer reading.
    const pattern = fiscal?.grid.layout.pattern;
    const isFarFetched = pattern?.kind === 'fiscal' && pattern.anchor !== null && monthly?.movedCount === 0;
    const fit = isFarFetched ? monthly : (fiscal ?? monthly);
    if (fit !== null && (even === null || missOf(fit) < missOf(even))) return fit;
  }
  return null;
}

function findFit(spec: ModelSpec, rows: DistinctRows, spacing: number): Placement | null {
  const { times } = rows;
  const closest = bestFit(spec, frequenciesNear(spec, spacing), times);
  const even = closest?.movedCount === 0 ? closest : (businessFit(spec, rows, spacing, closest) ?? closest);
  const timetable = even?.movedCount === 0 ? null : timetableFit(spec, times, even !== null);
  if (timetable !== null) return timetable;
  const fit = even ?? gappyFit(spec, times);
  if (fit !== null) rejectSlowdown(spec, fit, times);
  return fit;
}

/** Finds the step of rows with at least two different times, and places them. */
export function placeByInference(spec: ModelSpec, rows: SortedRows): Placement {
  const once = distinctRows(rows);
  const { times } = once;
  const spacing = usualSpacing(times);
  if (spacing < (1 - SPACING_TOLERANCE) * SECOND) throw underOneSecond(spec, times);
  const fit = findFit(spec, once, spacing);
  const placement = fit === null || times === rows.times ? fit : snap(fit.grid, rows.times);
  if (placement === null) throw noRegularStep(spec, frequenciesNear(spec, spacing), times);
  return placement;
}
