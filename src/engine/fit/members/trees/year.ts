import { centredAverage } from '../../../numeric/moving-average.js';
import { lagOneCorrelation, mean, sum, tabulate } from '../../../numeric/statistics.js';
import type { Window } from './window.js';

const WEEKS_IN_YEAR = 52;
const LEAST_YEARS = 1.5;
/** Features such as the weather carry much of a year themselves, so more is needed to tell the two apart. */
const LEAST_YEARS_WITH_FEATURES = 2;
/** How many standard errors the likeness of successive years must reach. */
const LEAST_SCORE = 2;

/** Whether a series of daily or weekly steps repeats from year to year by more than a wandering one would by chance. */
export function repeatsYearly({ timeline, end, values, features }: Window): boolean {
  const { stepsPerYear } = timeline;
  const leastYears = features.length > 0 ? LEAST_YEARS_WITH_FEATURES : LEAST_YEARS;
  if (stepsPerYear < WEEKS_IN_YEAR || stepsPerYear > 366 || end < leastYears * stepsPerYear) return false;

  const week = Math.round(stepsPerYear / WEEKS_IN_YEAR);
  const weekly = tabulate(Math.floor(end / week), (index) => mean(values, index * week, (index + 1) * week));
  const trend = centredAverage(weekly, WEEKS_IN_YEAR);
  const departures = tabulate(weekly.length, (index) => weekly[index] - trend[index]);
  const pairs = departures.length - WEEKS_IN_YEAR;
  const product = (one: number, other: number): number =>
    sum(tabulate(pairs, (index) => departures[index + one] * departures[index + other]));
  const likeness = (2 * product(0, WEEKS_IN_YEAR)) / (product(0, 0) + product(WEEKS_IN_YEAR, WEEKS_IN_YEAR));
  // By Bartlett's formula weeks that move together count as fewer pairs. Fisher's transform credits a close likeness.
  const persistence = lagOneCorrelation(departures) ** 2;
  const independentPairs = 1 + (pairs * (1 - persistence)) / (1 + persistence);
  return Math.atanh(Math.min(1, likeness)) * Math.sqrt(independentPairs) > LEAST_SCORE;
}
