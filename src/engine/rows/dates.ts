import { dayOfTime, modulo } from '../calendar/civil.js';
import type { DatePattern } from '../calendar/date-pattern.js';
import { DAY } from '../calendar/frequency.js';
import { Grid } from '../calendar/grid.js';
import { type TimeZone, UTC } from '../calendar/time-zone.js';
import type { Frequency } from '../types.js';
import { longestGapOf, type Placement, snap, spanOf } from './placement.js';

/** Fewer rows fit some calendar by chance. */
const FEWEST_ROWS = 5;
const LEAST_FILL = 0.7;

/** Rows at one time of day, as dates on one clock. */
export interface Dates {
  readonly days: readonly number[];
  place(frequency: Frequency, pattern: DatePattern): Placement | null;
}

export function datesOf(times: Float64Array, zone: TimeZone): Dates | null {
  if (times.length < FEWEST_ROWS) return null;
  for (const clock of new Set([zone, UTC])) {
    const origin = clock.toLocal(times[0]);
    if (!times.every((time) => modulo(clock.toLocal(time) - origin, DAY) === 0)) continue;
    const place: Dates['place'] = (frequency, pattern) => {
      const layout = { frequency, isLocal: clock !== UTC, origin, dayOfMonth: 1, schedule: null, pattern };
      const placement = snap(new Grid(layout, zone), times);
      if (placement === null || placement.sharedCount > 0) return null;
      return times.length >= LEAST_FILL * (spanOf(placement) - longestGapOf(placement.steps)) ? placement : null;
    };
    return { days: Array.from(times, (time) => dayOfTime(clock.toLocal(time))), place };
  }
  return null;
}

export function areOnOneWeekday({ days }: Dates): boolean {
  return days.every((day) => (day - days[0]) % 7 === 0);
}
