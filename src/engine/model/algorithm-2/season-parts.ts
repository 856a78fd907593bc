import { DAY_SECONDS, YEAR_SECONDS } from '../../calendar/frequency.js';
import { centredAverage } from '../../numeric/moving-average.js';
import { mean } from '../../numeric/statistics.js';
import type { Timeline } from '../../regular-series.js';
import type { Cause } from './window-names.js';

const CYCLE_NAMES: readonly (readonly [seconds: number, name: string])[] = [
  [60, 'every minute'],
  [3600, 'hourly'],
  [DAY_SECONDS, 'daily'],
  [7 * DAY_SECONDS, 'weekly'],
  [YEAR_SECONDS / 12, 'monthly'],
  [YEAR_SECONDS / 4, 'quarterly'],
  [YEAR_SECONDS, 'yearly'],
];

export function causeOfSeason(period: number, { stepSeconds, skipsClosedSlots }: Timeline): Cause {
  const seconds = period * stepSeconds;
  // Closed weekdays stretch the mean step, and with it a day's hours.
  const isOpenDay = skipsClosedSlots && seconds > DAY_SECONDS && seconds < 2 * DAY_SECONDS;
  const named = CYCLE_NAMES.find(([length]) => Math.abs(seconds / length - 1) < 0.02);
  return { name: named?.[1] ?? (isOpenDay ? 'daily' : `every ${period} steps`), type: 'season' };
}

/**
 * The constant to take from a `cycle`, so that it adds nothing over its length once `restore` has brought it to the
 * target's unit. Under a transform, one that sums to 0 would lift the mean.
 */
export function excessOf(cycle: Float64Array, restore: (offset: number) => number): number {
  let excess = 0;
  for (let round = 0; round < 2; round++) {
    const [now, higher] = [0, 1e-4].map((nudge) => mean(cycle.map((value) => restore(value - excess + nudge))));
    if (higher > now) excess += (1e-4 * (now - restore(0))) / (higher - now);
  }
  return Number.isFinite(excess) ? excess : 0;
}

/** Takes each season out of `values` in turn, and returns them. `values` holds two of the longest or more. */
export function takeSeasons(values: Float64Array, periods: readonly number[]): Float64Array[] {
  return periods.map((period) => {
    const smooth = centredAverage(values, period);
    const season = values.map((value, step) => value - smooth[step]);
    values.set(smooth);
    return season;
  });
}
