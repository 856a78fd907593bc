import { LinearEffects } from '../../model/algorithm-1/linear-effects.js';
import { clamp, tabulate } from '../../numeric/statistics.js';
import type { History } from '../member.js';
import { isDaily } from '../smoothing/departures.js';
import {
  type CalendarColumns,
  calendarColumns,
  followsDates,
  hasTradingDays,
  type WaveColumn,
} from './calendar-columns.js';
import { type FeatureColumns, featureColumns } from './feature-columns.js';
import { type Column, regress } from './regression.js';
import { findSpecialDates } from './special-dates.js';

/** The yearly pattern fades in between these numbers of years, so that no length of history is a cliff. */
const YEARS_UNTRUSTED = 1.05;
const YEARS_TRUSTED = 1.4;

export interface FittedEffects {
  /** At every step of the history. */
  readonly values: Float64Array;
  /** To forecast from the history's end. */
  readonly effects: LinearEffects;
  readonly hasYearlySeason: boolean;
}

/** The waves' tables times their coefficients, summed; empty when all of those are 0. */
function sumOfWaves(waves: readonly WaveColumn[], coefficientOf: (wave: Column) => number): Float64Array {
  const used = waves.filter((wave) => coefficientOf(wave) !== 0);
  const total = new Float64Array(used[0]?.table.length ?? 0);
  for (const wave of used) {
    const coefficient = coefficientOf(wave);
    for (let day = 0; day < total.length; day++) total[day] += coefficient * wave.table[day];
  }
  return total;
}

/** Learns what the features and the date add to a series, for the members that see neither. */
export class EffectsFitter {
  private readonly seconds: Float64Array;
  private readonly features: FeatureColumns;
  private readonly calendar: CalendarColumns;

  private constructor(private readonly history: History) {
    this.seconds = history.timeline.localSeconds(0, history.values.length);
    this.features = featureColumns(history);
    this.calendar = calendarColumns(history, this.seconds);
  }

  /** Null when there is nothing to regress on. */
  static for(history: History): EffectsFitter | null {
    if (history.features.length === 0 && !followsDates(history) && !hasTradingDays(history)) return null;
    const fitter = new EffectsFitter(history);
    const { monthly, weekly } = fitter.calendar;
    return fitter.features.columns.length + monthly.length + weekly.length > 0 ? fitter : null;
  }

  /** Learns from the steps before `end`. */
  fit(end: number): FittedEffects {
    const { history, features, calendar } = this;
    const years = end / history.timeline.stepsPerYear;
    const trust = clamp((years - YEARS_UNTRUSTED) / (YEARS_TRUSTED - YEARS_UNTRUSTED), 0, 1);
    const yearly = trust > 0 ? calendar.yearly : [];
    const columns: Column[] = [...features.columns, ...calendar.monthly, ...yearly, ...calendar.weekly];
    const rows = regress(history, columns, this.seconds, end);
    const coefficientOf = (column: Column): number => rows[0][columns.indexOf(column)];
    const used = [...features.columns.keys()].filter((index) => rows.some((row) => row[index] !== 0));
    const parts = {
      inputs: features.inputs.map(({ feature, rate, usual, before }) => ({ feature, rate, usual, before })),
      terms: used.map((index) => features.columns[index].term),
      coefficients: rows.map((row) => tabulate(used.length, (index) => row[used[index]])),
      byDayOfYear: sumOfWaves(yearly, (wave) => trust * coefficientOf(wave)),
      byDayOfMonth: sumOfWaves(calendar.monthly, coefficientOf),
      byWeekday: sumOfWaves(calendar.weekly, coefficientOf),
    };
    const hasYearlySeason = parts.byDayOfYear.length > 0;
    const values = new LinearEffects(parts).along(
      this.seconds,
      features.inputs.map((input) => input.values),
    );

    if (trust > 0 && isDaily(history.timeline) && !history.intermittent) {
      const rest = tabulate(end, (step) => history.values[step] - values[step]);
      const special = findSpecialDates(history, rest, calendar.daysOfYear);
      if (special.some((effect) => effect !== 0)) {
        parts.byDayOfYear = special.map((effect, day) => effect + (parts.byDayOfYear[day] ?? 0));
        for (let step = 0; step < values.length; step++) values[step] += special[calendar.daysOfYear[step]];
      }
    }
    return { values, effects: new LinearEffects(parts), hasYearlySeason };
  }
}
