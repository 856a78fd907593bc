import { dayOfMonth } from '../../calendar/civil.js';
import { DAY_SECONDS } from '../../calendar/frequency.js';
import type { Timeline } from '../../regular-series.js';
import { dayOf } from '../dates.js';

/** The local days that each step covers: from `first` up to `end`. A step of a day or less covers its own. */
export interface StepDays {
  readonly first: Int32Array;
  readonly end: Int32Array;
}

export const coversOneDay = ({ stepSeconds, skipsClosedSlots }: Timeline): boolean =>
  stepSeconds < 2 * DAY_SECONDS || skipsClosedSlots === true;

/** Rows dated the 15th of each month stand for those months, and not for the 15th to the 14th. */
function daysIntoMonth(timeline: Timeline): number {
  if (timeline.stepsPerYear > 12.5) return 0;
  const [first, ...others] = Array.from(timeline.localSeconds(0, 3), (seconds) => dayOfMonth(dayOf(seconds)));
  return others.every((day) => day === first) ? first - 1 : 0;
}

export function stepDays(timeline: Timeline, from: number, count: number): StepDays {
  const daysFrom = (step: number, length: number, shift: number): Int32Array => {
    const seconds = timeline.localSeconds(step, length);
    const days = new Int32Array(length);
    for (let index = 0; index < length; index++) days[index] = dayOf(seconds[index]) + shift;
    return days;
  };
  if (coversOneDay(timeline)) {
    const first = daysFrom(from, count, 0);
    return { first, end: first.map((day) => day + 1) };
  }
  const edges = timeline.isDatedAtEnd
    ? daysFrom(from - 1, count + 1, 1)
    : daysFrom(from, count + 1, -daysIntoMonth(timeline));
  return { first: edges.subarray(0, count), end: edges.subarray(1) };
}

/** The first step that ends after `day`, or the number of steps. */
export function stepReaching({ end }: StepDays, day: number): number {
  let low = 0;
  for (let high = end.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (end[middle] > day) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Each step as its middle day alone, for what holds of a step wholly or not at all. */
export function middleDays({ first, end }: StepDays): StepDays {
  const middle = first.map((day, step) => day + ((end[step] - day) >> 1));
  return { first: middle, end: middle.map((day) => day + 1) };
}
