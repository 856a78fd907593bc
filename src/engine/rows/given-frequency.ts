import { badInput } from '../../common/errors.js';
import { dayOfTime, firstDayOfMonth, modulo, monthOfDay, weekdayOf } from '../calendar/civil.js';
import { ANY_WEEKDAY, type MonthlyDates } from '../calendar/date-pattern.js';
import { DAY, formatFrequency, HALF_MONTH, HOUR, monthsPerStep, stepLengthOf } from '../calendar/frequency.js';
import { Grid } from '../calendar/grid.js';
import { type TimeZone, timeZoneOf, UTC } from '../calendar/time-zone.js';
import type { Frequency, ModelSpec } from '../types.js';
import { gridsThrough, isAtMidnight } from './align.js';
import { placeOnFiscalDates } from './fiscal-dates.js';
import { placeOnMonthlyDates } from './monthly-dates.js';
import { couldBeChance, type Placement, snap, truncate } from './placement.js';
import { distinctRows, type SortedRows } from './sort-rows.js';

/** Several rows to a step are more likely events than readings, so they must be closer still to count as jitter. */
const LARGEST_SHARED_JITTER = 0.04;
/** Rows that all come shortly before a step's end, as closing totals do, are not early for the next. */
const MOST_EARLY_SHARE = 0.9;
/** One late reading must not send all the slightly early ones into the step before. */
const MOST_STRAY_SHARE = 0.02;

const MONTH_HALVES: MonthlyDates = { kind: 'monthly', days: [1, 16], weekdays: ANY_WEEKDAY, direction: -1 };

/** Steps that divide a day or a year start with it; others start with the unit that holds the first row. */
function startOfStep(frequency: Frequency, time: number): number {
  const day = dayOfTime(time);
  const single: Frequency = { unit: frequency.unit, count: 1 };
  const months = monthsPerStep(frequency);
  if (months > 0) {
    const month = monthOfDay(day);
    return firstDayOfMonth(month - modulo(month, 12 % months === 0 ? months : monthsPerStep(single))) * DAY;
  }
  if (frequency.unit === 'week') return (day - weekdayOf(day)) * DAY;
  if (frequency.unit === 'business day' || frequency.unit === 'half month') return day * DAY;
  const length = stepLengthOf(frequency);
  if (length % DAY === 0) return day * DAY;
  return time - modulo(time, DAY % length === 0 ? length : stepLengthOf(single));
}

/** The steps that `date_trunc` would give on `clock`. */
function truncationGrid(frequency: Frequency, firstTime: number, clock: TimeZone, zone: TimeZone): Grid {
  const length = stepLengthOf(frequency);
  const isLocal = clock !== UTC && length > HOUR && (length >= DAY || DAY % length === 0);
  const start = startOfStep(frequency, clock.toLocal(firstTime));
  const origin = isLocal ? start : start - clock.offsetAt(firstTime);
  const pattern = frequency.unit === 'half month' ? MONTH_HALVES : undefined;
  return new Grid({ frequency, isLocal, origin, dayOfMonth: 1, schedule: null, pattern }, zone);
}

/** UTC midnights stand for UTC dates: read in New York, each month's first would count toward the month before. */
function clockOf(times: Float64Array, zone: TimeZone): TimeZone {
  const areUtcDates = zone.offsetAt(times[0]) !== 0 && times.every((time) => modulo(time, DAY) === 0);
  return areUtcDates ? UTC : zone;
}

/** Null unless the rows are readings on, or closely about, the steps of `grid`. */
export function snapReadings(grid: Grid, times: Float64Array): Placement | null {
  const placement = snap(grid, times, MOST_STRAY_SHARE * times.length);
  if (placement === null) return null;
  return placement.sharedCount > placement.strayCount && placement.largestJitter > LARGEST_SHARED_JITTER
    ? null
    : placement;
}

/** Dates that already have the frequency keep their own days: Fridays, month ends, UTC midnights. */
function placeOnOwnDates(frequency: Frequency, times: Float64Array, zone: TimeZone): Placement | null {
  if (stepLengthOf(frequency) < DAY || frequency.unit === 'half month') return null;
  for (const grid of gridsThrough(frequency, times, zone)) {
    const placement = isAtMidnight(grid.layout) ? snap(grid, times) : null;
    if (placement?.movedCount === 0) return placement;
  }
  return null;
}

/** Cutting these by the calendar would put two in one step, and none in the next. */
function placeOnBusinessDates(frequency: Frequency, rows: SortedRows, zone: TimeZone): Placement | null {
  if (stepLengthOf(frequency) < stepLengthOf(HALF_MONTH)) return null;
  const { times, target } = distinctRows(rows);
  const fit =
    frequency.unit === 'half month'
      ? placeOnMonthlyDates(frequency, times, zone)
      : placeOnFiscalDates(frequency, times, target, zone);
  return fit && snap(fit.grid, rows.times);
}

function placeAsReadings(frequency: Frequency, times: Float64Array, zone: TimeZone): Placement | null {
  // A first reading that is a little early must not set the phase of steps such as 2 weeks.
  const firstTime = times[0] + stepLengthOf({ unit: frequency.unit, count: 1 }) / 5;
  for (const clock of new Set([zone, UTC])) {
    const placement = snapReadings(truncationGrid(frequency, firstTime, clock, zone), times);
    if (placement === null || couldBeChance(placement)) continue;
    if (placement.earlyCount > MOST_EARLY_SHARE * times.length) continue;
    // Local events may happen to gather near UTC midnight, so that clock needs the closer fit.
    if (clock === zone || placement.largestJitter < LARGEST_SHARED_JITTER / 4) return placement;
  }
  return null;
}

function isWholeDays(frequency: Frequency): boolean {
  return monthsPerStep(frequency) > 0 || frequency.unit === 'half month' || stepLengthOf(frequency) % DAY === 0;
}

/** Places rows on steps of the `frequency` that the user gave. */
export function placeByFrequency(spec: ModelSpec, frequency: Frequency, rows: SortedRows): Placement {
  if (spec.timestampKind === 'date' && frequency.unit !== 'business day' && !isWholeDays(frequency)) {
    throw badInput(
      `a column of dates cannot have the frequency ${formatFrequency(frequency)}`,
      'Use a frequency of whole days, or cast the column to timestamp.',
    );
  }
  const { times } = rows;
  const zone = timeZoneOf(spec);
  return (
    placeOnOwnDates(frequency, times, zone) ??
    placeOnBusinessDates(frequency, rows, zone) ??
    placeAsReadings(frequency, times, zone) ??
    truncate(truncationGrid(frequency, times[0], clockOf(times, zone), zone), times)
  );
}
