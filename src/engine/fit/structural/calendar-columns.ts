import { DAYS_IN_LEAP_YEAR, DAYS_IN_WEEK, dateOf, fifthWeekdays, MOST_DAYS_IN_MONTH } from '../../model/dates.js';
import { tabulate } from '../../numeric/statistics.js';
import type { History } from '../member.js';
import { isDaily } from '../smoothing/departures.js';
import type { Column } from './regression.js';

const FEWEST_MONTHS_FOR_TRADING_DAYS = 60;
/** With weekly steps, finer waves of the month look like slower ones. */
const MONTHLY_HARMONICS_IN_WEEKS = 2;

interface Wave {
  /** The wave's value on each day of the year, the month or the week. */
  readonly table: Float64Array;
  readonly group: string;
}

export type WaveColumn = Wave & Column;

export interface CalendarColumns {
  readonly yearly: readonly WaveColumn[];
  readonly monthly: readonly WaveColumn[];
  readonly weekly: readonly WaveColumn[];
  readonly daysOfYear: Int32Array;
}

/** Cosines and sines over `days`. The harmonics up to each of `bands` are shrunk together. */
function wavesOf(days: number, bands: readonly number[]): Wave[] {
  return Array.from({ length: 2 * Math.max(...bands) }, (_, index) => {
    const harmonic = 1 + (index >> 1);
    const wave = index % 2 === 0 ? Math.cos : Math.sin;
    const table = tabulate(days, (day) => wave((2 * Math.PI * harmonic * day) / days));
    return { table, group: `${days} days ${bands.findIndex((band) => band >= harmonic)}` };
  });
}

const YEARLY_WAVES = wavesOf(DAYS_IN_LEAP_YEAR, [1, 2, 4, 7, 12, 18, 26]);
const MONTHLY_WAVES = wavesOf(MOST_DAYS_IN_MONTH, [1, 3, 6]);
const WEEKLY_WAVES = [
  { table: new Float64Array(DAYS_IN_WEEK).fill(1), group: 'leap day' },
  ...wavesOf(DAYS_IN_WEEK, [1, 3]),
];

/** Daily and weekly steps, of which a year or a month is no whole number. */
export function followsDates({ timeline }: History): boolean {
  return timeline.stepsPerYear > 50 && timeline.stepsPerYear < 400;
}

/** Monthly steps: a month with five Saturdays sells more than one with four. */
export function hasTradingDays({ timeline, values, intermittent }: History): boolean {
  return Math.round(timeline.stepsPerYear) === 12 && values.length >= FEWEST_MONTHS_FOR_TRADING_DAYS && !intermittent;
}

function tradingDayColumns(seconds: Float64Array): WaveColumn[] {
  const months = Array.from(seconds, fifthWeekdays);
  return WEEKLY_WAVES.map((wave) => {
    const values = new Float64Array(months.length);
    for (let step = 0; step < months.length; step++) {
      for (let day = 0; day < DAYS_IN_WEEK; day++) values[step] += months[step][day] * wave.table[day];
    }
    return { ...wave, values };
  });
}

/** The regressors made from the date. `seconds` is the wall-clock time of each step. */
export function calendarColumns(history: History, seconds: Float64Array): CalendarColumns {
  const years = followsDates(history) ? seconds.length / history.timeline.stepsPerYear : 0;
  const dates = years > 0 ? Array.from(seconds, dateOf) : [];
  const daysOfYear = Int32Array.from(dates, (date) => date.dayOfYear);
  const daysOfMonth = Int32Array.from(dates, (date) => date.dayOfMonth);
  const columns = (waves: readonly Wave[], days: Int32Array): WaveColumn[] =>
    waves.map((wave) => ({ ...wave, values: tabulate(days.length, (step) => wave.table[days[step]]) }));
  const monthlyWaves = isDaily(history.timeline)
    ? MONTHLY_WAVES
    : MONTHLY_WAVES.slice(0, 2 * MONTHLY_HARMONICS_IN_WEEKS);
  return {
    yearly: years > 1 ? columns(YEARLY_WAVES, daysOfYear) : [],
    monthly: years > 0.5 ? columns(monthlyWaves, daysOfMonth) : [],
    weekly: hasTradingDays(history) ? tradingDayColumns(seconds) : [],
    daysOfYear,
  };
}
