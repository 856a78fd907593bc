import { WEEKS_IN_YEAR } from '../../model/dates.js';
import { tabulate } from '../../numeric/statistics.js';
import type { Timeline } from '../../regular-series.js';

/** Whether steps are calendar days or business days. */
export function isDaily({ stepsPerYear }: Timeline): boolean {
  return stepsPerYear > 200 && stepsPerYear < 400;
}

/** Each of the daily `values` less the median of its weekday in the four nearest weeks. They have no gaps. */
export function weekdayDepartures(values: Float64Array, { stepsPerYear }: Timeline): Float64Array {
  const week = Math.round(stepsPerYear / WEEKS_IN_YEAR);
  return tabulate(values.length, (step) => {
    const weeksAfter = Math.floor((values.length - 1 - step) / week);
    const weeksBefore = Math.min(Math.floor(step / week), Math.max(2, 4 - weeksAfter));
    let total = 0;
    let lowest = Number.POSITIVE_INFINITY;
    let highest = Number.NEGATIVE_INFINITY;
    for (let weeks = -weeksBefore; weeks <= 4 - weeksBefore; weeks++) {
      if (weeks === 0) continue;
      const change = values[step] - values[step + weeks * week];
      total += change;
      lowest = Math.min(lowest, change);
      highest = Math.max(highest, change);
    }
    return (total - lowest - highest) / 2;
  });
}
