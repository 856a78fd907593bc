/** Finds the calendar of whole weeks that rows keep to: 4-4-5 and its kin, with or without a 53rd week. */
import { weekdayOf } from '../calendar/civil.js';
import { type FiscalDates, patternDay, patternIndex } from '../calendar/date-pattern.js';
import { monthsPerStep } from '../calendar/frequency.js';
import type { TimeZone } from '../calendar/time-zone.js';
import type { Frequency } from '../types.js';
import { areOnOneWeekday, type Dates, datesOf } from './dates.js';
import type { Placement } from './placement.js';

const repeat = (weeks: number[], times: number): number[] => Array.from({ length: times }, () => weeks).flat();
const FISCAL_MONTHS = [repeat([4, 4, 5], 4), repeat([4, 5, 4], 4), repeat([5, 4, 4], 4)];
/** The weekday nearest a month's end, the month's last and the next one's first, as starts and as ends; then the rest. */
const ANCHOR_OFFSETS = [...new Set([-3, -4, -6, -7, 0, -1, ...Array.from({ length: 31 }, (_, index) => index - 15)])];
/** A fifth week adds a quarter to a total; this much of that tells which period has it. */
const LONG_PERIOD_RATIO = 1.1;
const FRIDAY = 4;
const SATURDAY = 5;

function fiscalYearsOf(frequency: Frequency): number[][] {
  if (monthsPerStep(frequency) === 1) return FISCAL_MONTHS;
  if (monthsPerStep(frequency) === 3) return [repeat([13], 4)];
  return frequency.unit === 'week' && frequency.count === 4 ? [repeat([4], 13)] : [];
}

/** Whether a date ends its period: by which rows hold the five-week totals, or else by the weekday. */
function endsPeriod(days: readonly number[], values: Float64Array): boolean {
  let [beforeLong, afterLong] = [0, 0];
  for (let row = 1; row < values.length; row++) {
    if (days[row] - days[row - 1] !== 5 * 7 || Number.isNaN(values[row] + values[row - 1])) continue;
    beforeLong += Math.abs(values[row - 1]);
    afterLong += Math.abs(values[row]);
  }
  if (Math.max(beforeLong, afterLong) > LONG_PERIOD_RATIO * Math.min(beforeLong, afterLong))
    return afterLong > beforeLong;
  return [FRIDAY, SATURDAY].includes(weekdayOf(days[0]));
}

function fiscalFit(dates: Dates, frequency: Frequency, values: Float64Array, hasLongYears: boolean): Placement | null {
  if (!areOnOneWeekday(dates)) return null;
  const { days } = dates;
  const isDatedAtEnd = endsPeriod(days, values);
  const anchors = hasLongYears
    ? ANCHOR_OFFSETS.flatMap((offset) => Array.from({ length: 12 }, (_, month) => ({ month, offset })))
    : [null];
  for (const anchor of anchors) {
    for (const weeks of fiscalYearsOf(frequency)) {
      const pattern: FiscalDates = { kind: 'fiscal', weeks, yearStart: days[0], anchor, isDatedAtEnd };
      if (!days.every((day) => patternDay(pattern, patternIndex(pattern, day)) === day)) continue;
      return dates.place(frequency, pattern);
    }
  }
  return null;
}

/** `times` are distinct, and `values` are theirs, or empty. Every row must be on its date. */
export function placeOnFiscalDates(
  frequency: Frequency,
  times: Float64Array,
  values: Float64Array,
  zone: TimeZone,
): Placement | null {
  const dates = fiscalYearsOf(frequency).length > 0 ? datesOf(times, zone) : null;
  return dates && (fiscalFit(dates, frequency, values, false) ?? fiscalFit(dates, frequency, values, true));
}
