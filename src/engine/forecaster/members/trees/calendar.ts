import type { Timeline } from '../../../regular-series.js';

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86400;
const WEEK = 7 * DAY;
const MONTH = 30.436875 * DAY;
const YEAR = 12 * MONTH;

interface CalendarField {
  readonly name: string;
  /** The length of the cycle that the field places a step in, and of the unit it counts, in seconds. */
  readonly cycle: number;
  readonly unit: number;
  valueAt(seconds: number): number;
}

function modulo(value: number, period: number): number {
  return value - period * Math.floor(value / period);
}

/** Days since the last 1 March. Counting from there keeps a date's number the same in leap years. */
function daysSinceMarch(seconds: number): number {
  const dayOfEra = modulo(Math.floor(seconds / DAY) + 719468, 146097);
  const leapDays = Math.floor(dayOfEra / 1460) - Math.floor(dayOfEra / 36524) + Math.floor(dayOfEra / 146096);
  const year = Math.floor((dayOfEra - leapDays) / 365);
  return dayOfEra - (365 * year + Math.floor(year / 4) - Math.floor(year / 100));
}

function dayOfMonth(seconds: number): number {
  const day = daysSinceMarch(seconds);
  const month = Math.floor((5 * day + 2) / 153);
  return day - Math.floor((153 * month + 2) / 5);
}

/** A field's position is its id in stored models: append, and never reorder or remove. */
export const CALENDAR_FIELDS: readonly CalendarField[] = [
  { name: 'second', cycle: MINUTE, unit: 1, valueAt: (seconds) => modulo(seconds, MINUTE) },
  { name: 'minute', cycle: HOUR, unit: MINUTE, valueAt: (seconds) => modulo(seconds, HOUR) },
  { name: 'hour', cycle: DAY, unit: HOUR, valueAt: (seconds) => modulo(seconds, DAY) },
  // 1970-01-01 was a Thursday; starting on Monday puts the weekend on one side of a single split.
  { name: 'day_of_week', cycle: WEEK, unit: DAY, valueAt: (seconds) => modulo(Math.floor(seconds / DAY) + 3, 7) },
  { name: 'day_of_month', cycle: MONTH, unit: DAY, valueAt: dayOfMonth },
  { name: 'day_of_year', cycle: YEAR, unit: MONTH, valueAt: daysSinceMarch },
];

const LEAST_CYCLES = 2;
const LEAST_MONTHS = 6;

/** The ids of the fields whose cycle is longer than a step and recurs within `steps`. */
export function calendarFieldsFor({ stepSeconds }: Timeline, steps: number): number[] {
  return CALENDAR_FIELDS.flatMap(({ cycle }, id) => {
    const leastCycles = cycle === MONTH ? LEAST_MONTHS : LEAST_CYCLES;
    return cycle > 1.5 * stepSeconds && steps * stepSeconds >= leastCycles * cycle ? [id] : [];
  });
}

export function fillCalendarColumn(column: Float32Array, id: number, localSeconds: Float64Array): void {
  const { valueAt } = CALENDAR_FIELDS[id];
  for (let row = 0; row < column.length; row++) column[row] = valueAt(localSeconds[row]);
}

/**
 * Each step's place in a season. A season of whole days in data finer than a day follows the local clock, so that
 * it stays in place across a clock change.
 */
export function phasesOf(timeline: Timeline, season: number, from: number, localSeconds: Float64Array): Int32Array {
  const { stepSeconds } = timeline;
  const followsClock = stepSeconds <= HOUR && (season * stepSeconds) % DAY === 0;
  const phases = new Int32Array(localSeconds.length);
  for (let index = 0; index < phases.length; index++) {
    phases[index] = modulo(followsClock ? Math.floor(localSeconds[index] / stepSeconds) : from + index, season);
  }
  return phases;
}
