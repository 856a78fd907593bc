import { centredAverage } from '../../components/trend.js';
import { lagOneCorrelation, mean, sum, tabulate } from '../../numeric/statistics.js';
import type { Window } from './window.js';

const WEEKS_IN_YEAR = 52;
const LEAST_YEARS = 2;
/** How many standard errors the likeness of successive years must reach. */
const LEAST_SCORE = 2;

/** Whether a series of daily or weekly steps repeats from year to year by more than a wandering one would by chance. */
export function repeatsYearly({ timeline, end, values }: Window): boolean {
  const { stepsPerYear } = timeline;
  if (stepsPerYear < WEEKS_IN_YEAR || stepsPerYear > 366 || end < LEAST_YEARS * stepsPerYear) return false;

  const week = Math.round(stepsPerYear / WEEKS_IN_YEAR);
  const weekly = tabulate(Math.floor(end / week), (index) => mean(values, index * week, (index + 1) * week));
  const trend = centredAverage(weekly, WEEKS_IN_YEAR);
  const departures = tabulate(weekly.length, (index) => weekly[index] - trend[index]);
  const pairs = departures.length - WEEKS_IN_YEAR;
  const likeness = sum(tabulate(pairs, (index) => departures[index] * departures[index + WEEKS_IN_YEAR])) / pairs;
  const variance = mean(tabulate(departures.length, (index) => departures[index] ** 2));
  // Bartlett's formula: weeks that move together count as fewer pairs.
  const persistence = lagOneCorrelation(departures) ** 2;
  return likeness * Math.sqrt((pairs * (1 - persistence)) / (1 + persistence)) > LEAST_SCORE * variance;
}
