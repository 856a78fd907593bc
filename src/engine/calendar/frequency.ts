import type { Frequency } from '../types.js';

export type Unit = Frequency['unit'];

// Lengths of time are in microseconds, as times are, unless their name says otherwise.
export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY_SECONDS = 86_400;
export const DAY = DAY_SECONDS * SECOND;
export const WEEK = 7 * DAY;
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
  'half month': YEAR_SECONDS / 24,
};

/** Stored models name a unit by its place here. */
export const UNITS = Object.keys(UNIT_SECONDS) as readonly Unit[];

export const HALF_MONTH: Frequency = { unit: 'half month', count: 1 };
const HALF_MONTH_NAMES = /^(1 )?(half[ -](a )?month|twice (a month|monthly)|semi[ -]?month(ly)?)$/;

const LARGEST_COUNT = 999_999_999;

const ABBREVIATIONS = new Map([
  ['sec', 'second'],
  ['min', 'minute'],
  ['hr', 'hour'],
  ['mon', 'month'],
]);

function parseTerm(text: string): Frequency | null {
  const match = /^(\d{1,9})? ?([a-z ]+?)s?$/.exec(text);
  if (match === null) return null;
  const name = ABBREVIATIONS.get(match[2]) ?? match[2];
  const unit = UNITS.find((candidate) => candidate === name);
  return unit === undefined || unit === HALF_MONTH.unit ? null : { unit, count: Number(match[1] ?? 1) };
}

/** In the shorter of the two units. Null if they have no fixed ratio, as months and days have none. */
function add(one: Frequency, other: Frequency): Frequency | null {
  const isMonthly = monthsPerStep(one) > 0;
  if (isMonthly !== monthsPerStep(other) > 0 || [one.unit, other.unit].includes('business day')) return null;
  const unit = UNIT_SECONDS[one.unit] < UNIT_SECONDS[other.unit] ? one.unit : other.unit;
  return { unit, count: Math.round((stepSecondsOf(one) + stepSecondsOf(other)) / UNIT_SECONDS[unit]) };
}

/** Reads '15 minutes' or 'quarter', in any case, and intervals as Postgres prints them: '3 mons', '1 day 12:00:00'. */
export function parseFrequency(text: string): Frequency | null {
  const words = text
    .toLowerCase()
    .replace(/[\s_]+/g, ' ')
    .trim()
    .replace(/^@ /, '')
    .replace(/\b(\d{1,9}):([0-5]\d):([0-5]\d)$/, '$1 hours $2 minutes $3 seconds');
  if (HALF_MONTH_NAMES.test(words)) return HALF_MONTH;
  let total: Frequency | null = null;
  for (const term of words.split(/ (?=\d)/).map(parseTerm)) {
    if (term === null) return null;
    if (term.count === 0) continue;
    total = total === null ? term : add(total, term);
    if (total === null || total.count > LARGEST_COUNT) return null;
  }
  return total;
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

/** The length of the slots into which a frequency cuts every day alike, or null if it does not. */
export function slotLengthOf(frequency: Frequency): number | null {
  if (frequency.unit === 'business day') return frequency.count === 1 ? DAY : null;
  return DAY % stepLengthOf(frequency) === 0 ? stepLengthOf(frequency) : null;
}

const UNIT_MONTHS: Partial<Record<Unit, number>> = { month: 1, quarter: 3, year: 12 };

/** 0 for a frequency that is not counted in months. */
export function monthsPerStep({ unit, count }: Frequency): number {
  return (UNIT_MONTHS[unit] ?? 0) * count;
}
