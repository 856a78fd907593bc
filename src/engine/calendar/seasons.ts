import type { Frequency } from '../types.js';
import { DAY_SECONDS, monthsPerStep, stepSecondsOf } from './frequency.js';

const CYCLE_SECONDS = [60, 3600, DAY_SECONDS, 7 * DAY_SECONDS];
/** Below a quarter of an hour, steps are fine enough for a pattern within the hour. */
const COARSEST_WITH_HOURLY_SEASON = 600;
const COARSEST_WITH_MINUTE_SEASON = 10;

function stepsIn(cycles: readonly number[], step: number): number[] {
  return cycles.filter((cycle) => cycle > step && cycle % step === 0).map((cycle) => cycle / step);
}

/** The whole season lengths that a frequency suggests, in steps, shortest first. */
export function seasonsOf(frequency: Frequency): number[] {
  const months = monthsPerStep(frequency);
  if (months > 0) return stepsIn([12], months);
  if (frequency.unit === 'half month') return [2, 24];
  if (frequency.unit === 'business day') return stepsIn([5], frequency.count);
  const seconds = stepSecondsOf(frequency);
  if (seconds % (7 * DAY_SECONDS) === 0) return stepsIn([52], seconds / (7 * DAY_SECONDS));
  if (seconds > COARSEST_WITH_HOURLY_SEASON) return stepsIn(CYCLE_SECONDS.slice(2), seconds);
  return stepsIn(CYCLE_SECONDS.slice(seconds > COARSEST_WITH_MINUTE_SEASON ? 1 : 0), seconds);
}
