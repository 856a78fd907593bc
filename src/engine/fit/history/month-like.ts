import { dayOfMonth } from '../../calendar/civil.js';
import { dayOf, MOST_DAYS_IN_MONTH } from '../../model/dates.js';
import type { RegularSeries } from '../../regular-series.js';
import { grainOf } from '../structural/frame.js';

const NEARNESS_IN_MONTHS = 0.04;
/** The calendar is the likelier cause, so it wins unless its fit is plainly the worse. */
const CALENDAR_HANDICAP = 1.25;

/** The sum of the squared distances of `values` from the mean of their group. */
function squaresWithin(values: Float64Array, groups: number, groupOf: (step: number) => number): number {
  const means = new Float64Array(groups);
  const counts = new Float64Array(groups);
  let squares = 0;
  for (const [step, value] of values.entries()) {
    if (Number.isNaN(value)) continue;
    const group = groupOf(step);
    const distance = value - means[group];
    means[group] += distance / ++counts[group];
    squares += distance * (value - means[group]);
  }
  return squares;
}

/** Whether what looks like a season of so many days is a pattern of the month's dates, which it would drift from. */
export function followsMonths({ timeline, values }: RegularSeries, period: number): boolean {
  const exact = (12 * period) / timeline.stepsPerYear;
  const months = Math.round(exact);
  if (grainOf(timeline) !== 'day' || months === 0 || Math.abs(exact - months) > NEARNESS_IN_MONTHS) return false;
  // Days that move off weekends repeat every 13 weeks, and the calendar knows that too.
  if (months > 1) return true;
  const days = timeline.localSeconds(0, values.length).map(dayOf);
  const byDate = squaresWithin(values, MOST_DAYS_IN_MONTH, (step) => dayOfMonth(days[step]) - 1);
  return byDate <= CALENDAR_HANDICAP * squaresWithin(values, period, (step) => step % period);
}
