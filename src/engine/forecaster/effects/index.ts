import { K } from '../knob.js';
import type { History } from '../member.js';
import { clamp, median, robustDeviation, tabulate } from '../numeric/statistics.js';
import { DAYS_IN_LEAP_YEAR, Effects } from '../stored/effects.js';
import { type Design, designFor, followsDates, hasTradingDays, type WaveColumn } from './design.js';
import { regress } from './regression.js';

/** The yearly pattern fades in between these numbers of years, so that no length of history is a cliff. */
const YEARS_UNTRUSTED = 1.05;
const YEARS_TRUSTED = 1.6;
/** A date is special when every year's value is at least this many deviations off, the same way. */
const SPECIAL_DEVIATIONS = 2;

export interface FittedEffects {
  /** At every step of the history. */
  readonly values: Float64Array;
  /** To forecast from the history's end. */
  readonly effects: Effects;
}

function sumOfWaves(waves: readonly WaveColumn[], coefficients: Float64Array, strength: number): Float32Array {
  if (coefficients.every((coefficient) => coefficient === 0)) return new Float32Array(0);
  const total = new Float64Array(waves[0].table.length);
  for (const [index, { table }] of waves.entries()) {
    for (let day = 0; day < total.length; day++) total[day] += strength * coefficients[index] * table[day];
  }
  return Float32Array.from(total);
}

/** What dates such as 25 December add, beyond the week and the smooth year. */
function specialDates(history: History, rest: Float64Array, daysOfYear: Int32Array, end: number): Float64Array {
  const week = Math.round(history.timeline.stepsPerYear / 52.18);
  const departures = tabulate(end, (step) => {
    if (!history.observed[step] || step < 2 * week || step + week >= end) return Number.NaN;
    const near = [-2, -1, 1, 2].map(
      (weeks) => rest[Math.min(step + weeks * week, step + 2 * week < end ? end : step + week)],
    );
    return rest[step] - (near[0] + near[1] + near[2] + near[3] - Math.min(...near) - Math.max(...near)) / 2;
  });
  const deviation = robustDeviation(departures.filter(Number.isFinite));
  const byDate = Array.from({ length: DAYS_IN_LEAP_YEAR }, (): number[] => []);
  for (const [step, departure] of departures.entries())
    if (!Number.isNaN(departure)) byDate[daysOfYear[step]].push(departure);
  return tabulate(DAYS_IN_LEAP_YEAR, (day) => {
    const years = byDate[day].slice(-8);
    if (years.length < 2) return 0;
    const usual = median(years);
    const agreeing = years.filter(
      (departure) => departure * Math.sign(usual) > (1 + K('special', 4) / years.length) * deviation,
    );
    return agreeing.length >= Math.max(2, 0.7 * years.length) ? usual : 0;
  });
}

/** Learns what the features and the date add to a series, for the members that see neither. */
export class EffectsFitter {
  private readonly design: Design;

  private constructor(private readonly history: History) {
    this.design = designFor(history);
  }

  static for(history: History): EffectsFitter | null {
    if (history.features.length === 0 && !followsDates(history) && !hasTradingDays(history)) return null;
    const fitter = new EffectsFitter(history);
    const { terms, monthly, weekly } = fitter.design;
    return terms.length + monthly.length + weekly.length > 0 ? fitter : null;
  }

  /** Learns from the steps before `end`. */
  fit(end: number): FittedEffects {
    const { history, design } = this;
    const years = end / history.timeline.stepsPerYear;
    const trust = clamp((years - YEARS_UNTRUSTED) / (K('trusted', YEARS_TRUSTED) - YEARS_UNTRUSTED), 0, 1);
    const { terms, monthly } = design;
    const yearly = trust > 0 ? design.yearly : [];
    const rows = regress(history, [...terms, ...monthly, ...yearly, ...design.weekly], design.seconds, end);
    const used = [...terms.keys()].filter((index) => rows.some((row) => row[index] !== 0));
    const parts = {
      inputs: design.inputs.map(({ feature, rate, usual }) => ({ feature, rate, usual, before: Number.NaN })),
      terms: used.map((index) => terms[index].term),
      coefficients: rows.map((row) => tabulate(used.length, (index) => row[used[index]])),
      byDayOfMonth: sumOfWaves(monthly, rows[0].subarray(terms.length, terms.length + monthly.length), 1),
      byDayOfYear: sumOfWaves(
        yearly,
        rows[0].subarray(terms.length + monthly.length, terms.length + monthly.length + yearly.length),
        trust,
      ),
      byWeekday: sumOfWaves(design.weekly, rows[0].subarray(terms.length + monthly.length + yearly.length), 1),
    };
    const past = {
      timeline: history.timeline,
      from: 0,
      steps: history.values.length,
      features: history.features.map(({ values }) => values),
    };
    const values = new Effects(parts).predict(past);
    if (trust > 0 && followsDates(history) && history.timeline.stepsPerYear > 200 && !history.intermittent) {
      const special = specialDates(
        history,
        history.values.map((value, step) => value - values[step]),
        design.daysOfYear,
        end,
      );
      if (special.some((effect) => effect !== 0)) {
        parts.byDayOfYear = Float32Array.from(special, (effect, day) => effect + (parts.byDayOfYear[day] ?? 0));
        for (let step = 0; step < values.length; step++) values[step] += special[design.daysOfYear[step]];
      }
    }
    const inputs = parts.inputs.map((input, index) => ({
      ...input,
      before: design.inputs[index].values[values.length - 1],
    }));
    return { values, effects: new Effects({ ...parts, inputs }) };
  }
}
