import type { Frequency } from '../types.js';

export type Unit = Frequency['unit'];

// Lengths of time are in microseconds, as times are, unless their name says otherwise.
export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY_SECONDS = 86_400;
export const DAY = DAY_SECONDS * SECOND;
const WEEK_SECONDS = 7 * DAY_SECONDS;
export const YEAR_SECONDS = 365.2425 * DAY_SECONDS;

/** Mean lengths. */
export const UNIT_SECONDS: Readonly<Record<Unit, number>> = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: DAY_SECONDS,
  'business day': WEEK_SECONDS / 5,
  week: WEEK_SECONDS,
  month: YEAR_SECONDS / 12,
  quarter: YEAR_SECONDS / 4,
  year: YEAR_SECONDS,
};

/** Stored models name a unit by its place here. */
export const UNITS = Object.keys(UNIT_SECONDS) as readonly Unit[];

const ABBREVIATIONS = new Map([
  ['sec', 'second'],
  ['min', 'minute'],
  ['hr', 'hour'],
]);

/** Reads '15 minutes', '1 day' or 'quarter', in any case. */
export function parseFrequency(text: string): Frequency | null {
  const match = /^(\d{1,9})? ?([a-z ]+?)s?$/.exec(
    text
      .toLowerCase()
      .replace(/[\s_]+/g, ' ')
      .trim(),
  );
  if (match === null) return null;
  const count = Number(match[1] ?? 1);
  const name = ABBREVIATIONS.get(match[2]) ?? match[2];
  const unit = UNITS.find((candidate) => candidate === name);
  return unit === undefined || count === 0 ? null : { unit, count };
}

export function formatFrequency({ unit, count }: Frequency): string {
  return `${count} ${unit}${count === 1 ? '' : 's'}`;
}

export function stepSecondsOf({ unit, count }: Frequency): number {
  return UNIT_SECONDS[unit] * count;
}

/** The mean length of a step. */
export function stepLengthOf(frequency: Frequency): number {
  return stepSecondsOf(frequency) * SECOND;
}

const UNIT_MONTHS: Partial<Record<Unit, number>> = { month: 1, quarter: 3, year: 12 };

/** 0 for a frequency that is not counted in months. */
export function monthsPerStep({ unit, count }: Frequency): number {
  return (UNIT_MONTHS[unit] ?? 0) * count;
}
