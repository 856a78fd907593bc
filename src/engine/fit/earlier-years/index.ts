/**
 * A second estimate of a daily series' year. The structure keeps only the waves and windows that prove themselves; this
 * one smooths the same weekdays of earlier years and selects nothing. They err differently, so a blend beats both.
 */
import { stepDays } from '../../model/algorithm-2/step-days.js';
import { Extrapolation } from '../../model/extrapolation.js';
import type { Spread } from '../../model/spread.js';
import { copyOf, zeros } from '../../numeric/arrays.js';
import { centredAverage } from '../../numeric/moving-average.js';
import { clamped, lagOneCorrelation, mean, meanSize, ramp, subtract, tabulate } from '../../numeric/statistics.js';
import { type Correction, fadeAt, usualForecast } from '../correction.js';
import type { Prepared } from '../history/index.js';
import type { History } from '../member.js';
import { decompose } from '../smoothing/decomposition.js';
import { hasYear } from '../structural/calendar-columns.js';
import { datesOf, grainOf } from '../structural/frame.js';
import { isWalk } from '../structural/noise.js';
import { isMeasured } from '../structural/refit.js';
import { Chains } from './chains.js';
import { doubtfulDates } from './doubtful-dates.js';
import { planParts } from './parts.js';

const MOST_WEIGHT = 0.7;
/** The weight fades in over the history's years, and out as the level wanders more. */
const YEARS = [1.3, 2] as const;
const WANDERS = [0.04, 0.25] as const;
/** It is full when neighbouring days are correlated by this much more than chance allows. */
const PLAIN_CORRELATION = 0.1;
const LOCAL_DAYS = 57;
const MOST_YEARS = 5;
const HALF_LIFE_YEARS = 4;
/** It has its whole say for half of these steps, and none after them. */
export const REACH = 112;
/** In typical errors, the furthest that it may pull the others. */
const LONGEST_PULL = 1.8;
/** Residuals over this many times their mean size lose weight. */
const OUTLIER_SIZE = 1.2;

/** Where the structure leaves plain noise it is the whole truth, and a measured feature carries the year itself. */
function weightOf({ history, structure }: Prepared): number {
  const { timeline, values, features, backbone } = history;
  if (!structure || !backbone || history.intermittent || grainOf(timeline) !== 'day') return 0;
  if (features.some((feature) => isMeasured(feature.values)) || isWalk(backbone.noise, values.length)) return 0;
  const weight =
    MOST_WEIGHT * ramp(values.length / timeline.stepsPerYear, ...YEARS) * (1 - ramp(backbone.noise.wander, ...WANDERS));
  if (weight === 0) return 0;
  const { adjusted } = decompose(history, values.length);
  const departures = subtract(adjusted, centredAverage(adjusted, LOCAL_DAYS));
  for (let step = 0; step < values.length; step++) departures[step] *= history.observed[step];
  const limit = 3 * meanSize(departures);
  const correlation = lagOneCorrelation(clamped(departures, -limit, limit)) - 2 / Math.sqrt(values.length);
  return weight * ramp(correlation, 0, PLAIN_CORRELATION);
}

/** Fits `parts` to `residuals` by turns, and ever less to the outliers among them. */
function backfit(parts: readonly Chains[], residuals: Float64Array, says: Float64Array, sweeps: number): void {
  const weights = copyOf(says);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const part of parts) part.refit(residuals, weights);
    if (sweep === 0) continue;
    let [sizes, total] = [0, 0];
    for (let step = 0; step < says.length; step++) {
      sizes += says[step] * Math.abs(residuals[step]);
      total += says[step];
    }
    const limit = (OUTLIER_SIZE * sizes) / total;
    for (let step = 0; step < says.length; step++) {
      const share = Math.abs(residuals[step]) > limit ? limit / Math.abs(residuals[step]) : 1;
      weights[step] = says[step] * share * Math.sqrt(share);
    }
  }
}

/**
 * Adds to the members of an origin the one that pulls them toward earlier years, where that helps. `history` is the
 * prepared one, or that with later steps.
 */
export function withEarlierYears(prepared: Prepared, history: History, spread: Spread): Correction {
  const { structure, loan, scale } = prepared;
  const weight = weightOf(prepared);
  if (weight === 0 || !structure || !history.backbone) return (members) => members;
  const { timeline, values, observed } = history;
  const { slope, noise } = history.backbone;
  const { holidays } = structure.solution.frame;
  const { length } = prepared.history.values;
  const unit = scale.perRatio(mean(values, length - history.horizon, length));
  const lent = loan ? [loan.borrowed.structure.calendar.times(unit)] : [];
  const calendar = doubtfulDates([structure.whole.structure.calendar, ...lent]);
  if (!hasYear(calendar)) return (members) => members;
  const dated = zeros(values.length + REACH);
  dated.set(datesOf(timeline, length).along(calendar, holidays).values);
  dated.set(calendar.along(stepDays(timeline, length, dated.length - length), holidays).values, length);

  return (members, origin) => {
    const from = Math.max(0, origin - Math.round(MOST_YEARS * timeline.stepsPerYear));
    const count = origin - from;
    const plans = planParts(stepDays(timeline, from, count + REACH).first, count, holidays, noise.wander);
    const [year, weekdays, level] = [plans.year, plans.weekdays, plans.level].map((plan) => new Chains(plan));
    const parts = [level, weekdays, year, ...plans.details.map((plan) => new Chains(plan))];
    const ageing = 2 ** (-1 / (HALF_LIFE_YEARS * timeline.stepsPerYear));
    const says = zeros(count);
    for (let step = count - 1, say = 1; step >= 0; step--, say *= ageing) says[step] = say * observed[from + step];
    // The level and the year part slowly, so the year starts as the structure's.
    const residuals = tabulate(count, (step) => dated[from + step]);
    year.refit(residuals, says);
    for (let step = 0; step < count; step++) residuals[step] += values[from + step] - slope * (step - count);
    backfit(parts, residuals, says, history.effort.sweeps);

    const others = usualForecast(members, prepared.history, origin, REACH);
    const transient = tabulate(REACH, (step) => {
      let own = slope * step - dated[origin + step];
      for (const part of parts) own += part.at(count + step);
      const limit = LONGEST_PULL * spread.typicalError(step);
      return fadeAt(step, REACH) * limit * Math.tanh((own - others[step]) / limit) || 0;
    });
    return [...members, { name: 'earlier_years', weight, predictor: new Extrapolation({ level: 0, transient }) }];
  };
}
