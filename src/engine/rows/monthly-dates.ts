/** Finds the dates of the month that rows keep to: two of them, or one that moves with the weekday. */
import { dayOfMonth, monthOfDay, weekdayOf } from '../calendar/civil.js';
import { ANY_WEEKDAY, BUSINESS_DAYS, hasWeekday, MONTH_END, type MonthlyDates } from '../calendar/date-pattern.js';
import { monthsPerStep } from '../calendar/frequency.js';
import type { TimeZone } from '../calendar/time-zone.js';
import type { Frequency } from '../types.js';
import { areOnOneWeekday, type Dates, datesOf } from './dates.js';
import type { Placement } from './placement.js';

/** Holidays, which the calendar does not know, move a first business day in up to four months of twelve. */
const LEAST_EXACT_SHARE = 0.6;
const DAYS_TRIED = 5;
/** Two dates of a month are at least this far from each other, both ways round. */
const SHORTEST_HALF = 10;
/** Where the rows leave a choice, the days that businesses choose. */
const USUAL_DAYS = [MONTH_END, 1, 15, 16];

/** The days of the month that most rows are on. A short month's last day counts for the later ones too. */
function commonDays({ days }: Dates): number[] {
  const counts = new Array<number>(MONTH_END + 1).fill(0);
  for (const day of days) {
    const last = monthOfDay(day + 1) > monthOfDay(day) ? MONTH_END : dayOfMonth(day);
    for (let date = dayOfMonth(day); date <= last; date++) counts[date]++;
  }
  const seen = [...new Set([...USUAL_DAYS, ...counts.keys()])].filter((date) => counts[date] > 0);
  return seen.sort((one, other) => counts[other] - counts[one]).slice(0, DAYS_TRIED);
}

function monthlyPatterns(dates: Dates, frequency: Frequency): MonthlyDates[] {
  const kind = 'monthly';
  const isHalf = frequency.unit === 'half month';
  if (!isHalf && areOnOneWeekday(dates)) {
    const weekdays = 1 << weekdayOf(dates.days[0]);
    const first = { kind, days: [1], weekdays, direction: 1 } as const;
    return [first, ...[MONTH_END, 14, 21, 28].map((day): MonthlyDates => ({ ...first, days: [day], direction: -1 }))];
  }
  const common = commonDays(dates);
  const isHalfApart = ([one, other]: number[]): boolean => Math.min(other - one, one + 30 - other) >= SHORTEST_HALF;
  const choices = isHalf
    ? common.flatMap((one) => common.map((other) => [one, other])).filter(isHalfApart)
    : common.map((day) => [day]);
  const fixed = choices.map((days): MonthlyDates => ({ kind, days, weekdays: ANY_WEEKDAY, direction: -1 }));
  const moved = dates.days.every((day) => hasWeekday(BUSINESS_DAYS, day))
    ? fixed.flatMap((pattern) =>
        ([-1, 1] as const).map((direction) => ({ ...pattern, weekdays: BUSINESS_DAYS, direction })),
      )
    : [];
  return isHalf ? [...fixed, ...moved] : moved;
}

function monthlyFit(dates: Dates, frequency: Frequency): Placement | null {
  let best: Placement | null = null;
  for (const pattern of monthlyPatterns(dates, frequency)) {
    const placement = dates.place(frequency, pattern);
    if (placement === null || placement.movedCount > (1 - LEAST_EXACT_SHARE) * dates.days.length) continue;
    if (best === null || placement.totalJitter < best.totalJitter) best = placement;
  }
  return best;
}

/** `times` are distinct. Holidays may have moved some of them. */
export function placeOnMonthlyDates(frequency: Frequency, times: Float64Array, zone: TimeZone): Placement | null {
  const dates = frequency.unit === 'half month' || monthsPerStep(frequency) > 0 ? datesOf(times, zone) : null;
  return dates && monthlyFit(dates, frequency);
}
