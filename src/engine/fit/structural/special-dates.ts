import { DAYS_IN_LEAP_YEAR } from '../../model/dates.js';
import { knownValues, median, robustDeviation, tabulate } from '../../numeric/statistics.js';
import type { History } from '../member.js';
import { weekdayDepartures } from '../smoothing/departures.js';

const MOST_YEARS = 8;
const AGREEING_SHARE = 0.7;

/** By day of the year, what dates such as 25 December add to `rest`, the daily history less its other effects. */
export function findSpecialDates(history: History, rest: Float64Array, daysOfYear: Int32Array): Float64Array {
  const departures = weekdayDepartures(rest, history.timeline).map((departure, step) =>
    history.observed[step] ? departure : Number.NaN,
  );
  const deviation = robustDeviation(knownValues(departures));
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
