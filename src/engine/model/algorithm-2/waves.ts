import { weekdayOf } from '../../calendar/civil.js';
import { DAY_SECONDS } from '../../calendar/frequency.js';
import { zeros } from '../../numeric/arrays.js';
import { DAYS_IN_LEAP_YEAR, DAYS_IN_WEEK, dateOf, MOST_DAYS_IN_MONTH } from '../dates.js';
import type { StepDays } from './step-days.js';

/** Cosines and sines by turns, of rising harmonics, at each place in a cycle of days. */
export interface Waves {
  readonly name: 'yearly' | 'monthly' | 'weekdays' | 'leap day';
  readonly tables: readonly Float64Array[];
  placeOf(day: number): number;
}

const LEAP_DAY = 59;
const SATURDAY = 5;
export const YEARLY_HARMONICS = 26;

function tablesOf(days: number, harmonics: number): Float64Array[] {
  return Array.from({ length: 2 * harmonics }, (_, index) => {
    const wave = index % 2 === 0 ? Math.cos : Math.sin;
    return new Float64Array(days).map((_, day) => wave((2 * Math.PI * (1 + (index >> 1)) * day) / days));
  });
}

/** The year's waves on every day, and then on weekends alone, whose places follow those of the workdays. */
function yearlyTables(): Float64Array[] {
  const tables = tablesOf(DAYS_IN_LEAP_YEAR, YEARLY_HARMONICS);
  const never = new Float64Array(DAYS_IN_LEAP_YEAR);
  return [
    ...tables.map((table) => Float64Array.of(...table, ...table)),
    ...tables.map((table) => Float64Array.of(...never, ...table)),
  ];
}

/** In the order in which a model stores their coefficients. Over a month, `weekdays` tells five Saturdays from four. */
export const WAVES: readonly Waves[] = [
  {
    name: 'yearly',
    tables: yearlyTables(),
    placeOf: (day) => dateOf(day * DAY_SECONDS).dayOfYear + (weekdayOf(day) < SATURDAY ? 0 : DAYS_IN_LEAP_YEAR),
  },
  { name: 'monthly', tables: tablesOf(MOST_DAYS_IN_MONTH, 6), placeOf: (day) => dateOf(day * DAY_SECONDS).dayOfMonth },
  { name: 'weekdays', tables: tablesOf(DAYS_IN_WEEK, 3), placeOf: weekdayOf },
  {
    name: 'leap day',
    tables: [Float64Array.of(0, 1)],
    placeOf: (day) => Number(dateOf(day * DAY_SECONDS).dayOfYear === LEAP_DAY),
  },
];

/** Each step's mean of `valueAt` over its days. */
export function meanOverDays({ first, end }: StepDays, valueAt: (day: number) => number): Float64Array {
  const means = zeros(first.length);
  for (let step = 0; step < first.length; step++) {
    if (step > 0 && first[step] === first[step - 1]) means[step] = means[step - 1];
    else for (let day = first[step]; day < end[step]; day++) means[step] += valueAt(day) / (end[step] - first[step]);
  }
  return means;
}

export function sumOfWaves({ tables, placeOf }: Waves, coefficients: Float32Array, days: StepDays): Float64Array {
  const byPlace = zeros(tables[0].length).fill(Number.NaN);
  return meanOverDays(days, (day) => {
    const place = placeOf(day);
    if (!Number.isNaN(byPlace[place])) return byPlace[place];
    byPlace[place] = 0;
    for (let wave = 0; wave < coefficients.length; wave++) byPlace[place] += coefficients[wave] * tables[wave][place];
    return byPlace[place];
  });
}
