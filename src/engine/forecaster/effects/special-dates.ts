import type { History } from '../member.js';
import { median, robustDeviation, tabulate } from '../numeric/statistics.js';
import { DAYS_IN_LEAP_YEAR, WEEKS_IN_YEAR } from '../stored/dates.js';

const MOST_YEARS = 8;
const AGREEING_SHARE = 0.7;

/** Each step less the median of the same weekday in the two weeks on either side; NaN near the ends. */
function departuresOf({ observed, timeline }: History, rest: Float64Array): Float64Array {
  const week = Math.round(timeline.stepsPerYear / WEEKS_IN_YEAR);
  return tabulate(rest.length, (step) => {
    if (!observed[step] || step < 2 * week || step + 2 * week >= rest.length) return Number.NaN;
    const lowerOfEarlier = Math.min(rest[step - 2 * week], rest[step - week]);
    const higherOfEarlier = Math.max(rest[step - 2 * week], rest[step - week]);
    const lowerOfLater = Math.min(rest[step + week], rest[step + 2 * week]);
    const higherOfLater = Math.max(rest[step + week], rest[step + 2 * week]);
    return rest[step] - (Math.max(lowerOfEarlier, lowerOfLater) + Math.min(higherOfEarlier, higherOfLater)) / 2;
  });
}

/** By day of the year, what dates such as 25 December add to `rest`, the daily history less its other effects. */
export function findSpecialDates(history: History, rest: Float64Array, daysOfYear: Int32Array): Float64Array {
  const departures = departuresOf(history, rest);
  const deviation = robustDeviation(departures.filter(Number.isFinite));
  const byDate = Array.from({ length: DAYS_IN_LEAP_YEAR }, (): number[] => []);
  for (let step = 0; step < departures.length; step++) {
    if (!Number.isNaN(departures[step])) byDate[daysOfYear[step]].push(departures[step]);
  }
  return tabulate(DAYS_IN_LEAP_YEAR, (day) => {
    const years = byDate[day].slice(-MOST_YEARS);
    // Few years agree by chance on one of so many dates, unless each is far out.
    const limit = (1 + 4 / years.length) * deviation;
    const high = years.filter((departure) => departure > limit).length;
    const low = years.filter((departure) => departure < -limit).length;
    return Math.max(high, low) >= Math.max(2, AGREEING_SHARE * years.length) ? median(years) : 0;
  });
}
