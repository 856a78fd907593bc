import { K } from '../knob.js';
import type { History } from '../member.js';
import { countValues, mean, quantile, sorted, tabulate } from '../numeric/statistics.js';
import {
  bounded,
  DAY_SECONDS,
  DAYS_IN_LEAP_YEAR,
  dateOf,
  fifthWeekdays,
  type Input,
  inputValues,
  MOST_DAYS_IN_MONTH,
  type Term,
  termValue,
} from '../stored/effects.js';

const MOST_TERMS = 96;
const MOST_CATEGORIES = 24;
const KNOTS = [0.15, 0.4, 0.65, 0.88];
/** A feature bends, and lingers, only if there are this many steps for each feature. */
const STEPS_PER_CURVE = 30;
/** Harmonics of the year up to each of these share a prior variance. */
const YEARLY_BANDS = [1, 2, 4, 7, 12, 18, 26];
const MONTHLY_BANDS = [1, 3, 6];

/** A regressor at every step of the history. Those of one group are shrunk together. */
export interface Column {
  readonly values: Float64Array;
  readonly group: string;
}

export interface TermColumn extends Column {
  readonly term: Term;
}

export interface WaveColumn extends Column {
  /** The wave's value on each day of the year, or of the month. */
  readonly table: Float64Array;
}

export interface DesignInput extends Input {
  readonly values: Float64Array;
  readonly usual: number;
}

/** Every regressor that a series may use. Building it reads no target value. */
export interface Design {
  readonly inputs: readonly DesignInput[];
  readonly terms: readonly TermColumn[];
  readonly yearly: readonly WaveColumn[];
  readonly monthly: readonly WaveColumn[];
  readonly weekly: readonly WaveColumn[];
  readonly seconds: Float64Array;
  readonly daysOfYear: Int32Array;
}

type Shape = Omit<Term, 'input'> & { readonly group: string; readonly rank: number };

function categoryShapes(values: Float64Array): Shape[] {
  // The commonest category is the baseline, and so also what an unknown one gets.
  const [, ...others] = countValues(values);
  return others
    .filter(([, count]) => count > 1 || others.length < MOST_CATEGORIES)
    .slice(0, MOST_CATEGORIES)
    .map(([at], index) => ({
      shape: 'equals',
      at,
      group: index < 4 ? `category ${index}` : 'categories',
      rank: index / 4,
    }));
}

function numberShapes(ascending: Float64Array, hasNulls: boolean, mayBend: boolean): Shape[] {
  const shapes: Shape[] = hasNulls ? [{ shape: 'equals', at: Number.NaN, group: 'null', rank: 0.5 }] : [];
  const isInside = (value: number): boolean => value > ascending[0] && value < ascending[ascending.length - 1];
  if (ascending[0] < ascending[ascending.length - 1])
    shapes.push({ shape: 'line', at: mean(ascending), group: 'line', rank: 0 });
  const knots = new Set(mayBend ? KNOTS.map((share) => quantile(ascending, share)).filter(isInside) : []);
  return [...shapes, ...[...knots].map((at): Shape => ({ shape: 'hinge', at, group: 'curve', rank: 1 }))];
}

/** The rates of the moving averages through which a measured feature, such as the weather, may linger. */
function lingeringRates(stepSeconds: number): number[] {
  if (stepSeconds > 1.5 * DAY_SECONDS || !K('linger', 1)) return [];
  return stepSeconds > DAY_SECONDS / 6 ? [0.4] : [3, 24].map((hours) => 1 - Math.exp(-stepSeconds / (3600 * hours)));
}

function featureTerms({ features, observed, timeline }: History): Pick<Design, 'inputs' | 'terms'> {
  const inputs: DesignInput[] = [];
  const shapes: (Shape & { input: number })[] = [];
  const mayBend = observed.length >= STEPS_PER_CURVE * (features.length + 1);
  const add = (feature: number, rate: number): Shape[] => {
    const values = inputValues(features[feature].values, rate, Number.NaN);
    const seen = values.filter((_, step) => observed[step]);
    const numbers = features[feature].kind === 'numeric' ? sorted(seen.filter(Number.isFinite).map(bounded)) : null;
    const own = numbers
      ? numberShapes(numbers, rate === 1 && numbers.length < seen.length, mayBend)
      : categoryShapes(seen);
    const input = inputs.push({ feature, rate, values, usual: numbers ? mean(numbers) : 0 }) - 1;
    shapes.push(...own.map((shape) => ({ ...shape, input, rank: shape.rank + (rate < 1 ? 2 : 0) })));
    return own;
  };
  for (let feature = 0; feature < features.length; feature++) {
    const isMeasured = add(feature, 1).filter(({ shape }) => shape === 'hinge').length === KNOTS.length;
    if (isMeasured && shapes.length < MOST_TERMS)
      for (const rate of lingeringRates(timeline.stepSeconds)) add(feature, rate);
  }
  const terms = shapes
    .sort((one, other) => one.rank - other.rank)
    .filter(({ rank }, index) => rank === 0 || index < MOST_TERMS)
    .map(({ input, shape, at, group }) => {
      const term = { input, shape, at };
      const { values, usual } = inputs[input];
      return {
        term,
        group: `${input} ${group}`,
        values: tabulate(values.length, (step) => termValue(term, values[step], usual)),
      };
    });
  return { inputs, terms };
}

interface Wave {
  readonly table: Float64Array;
  readonly harmonic: number;
  readonly group: string;
}

function wavesOf(name: string, days: number, period: number, bands: readonly number[]): Wave[] {
  return Array.from({ length: 2 * Math.max(...bands) }, (_, index) => {
    const harmonic = 1 + (index >> 1);
    const table = tabulate(days, (day) => (index % 2 ? Math.sin : Math.cos)((2 * Math.PI * harmonic * day) / period));
    return { table, harmonic, group: `${name} ${bands.findIndex((band) => band >= harmonic)}` };
  });
}

const YEARLY_WAVES = wavesOf('year', DAYS_IN_LEAP_YEAR, DAYS_IN_LEAP_YEAR, YEARLY_BANDS);
const MONTHLY_WAVES = wavesOf('month', MOST_DAYS_IN_MONTH, MOST_DAYS_IN_MONTH, MONTHLY_BANDS);

/** Whether the year is too long, and too ragged, to be one of the whole seasons: so for daily and weekly steps. */
export function followsDates({ timeline }: History): boolean {
  return timeline.stepsPerYear > 50 && timeline.stepsPerYear < 400;
}

const WEEKLY_WAVES = [{ table: new Float64Array(7).fill(1), group: 'leap day' }, ...wavesOf('week', 7, 7, [1, 3])];

export function hasTradingDays({ timeline, values, intermittent }: History): boolean {
  return Math.round(timeline.stepsPerYear) === 12 && values.length >= K('tdMin', 60) && !intermittent;
}

/** A month with five Saturdays sells more than one with four. */
function tradingDays(seconds: Float64Array): WaveColumn[] {
  const months = Array.from(seconds, fifthWeekdays);
  return WEEKLY_WAVES.map(({ table, group }) => ({
    table,
    group,
    values: tabulate(months.length, (step) =>
      months[step].reduce((total, extra, day) => total + extra * table[day], 0),
    ),
  }));
}

export function designFor(history: History): Design {
  const { timeline, values } = history;
  const years = followsDates(history) ? values.length / timeline.stepsPerYear : 0;
  const seconds = timeline.localSeconds(0, values.length);
  const dates = years > 0 ? Array.from(seconds, dateOf) : [];
  const daysOfYear = Int32Array.from(dates, (date) => date.dayOfYear);
  const daysOfMonth = Int32Array.from(dates, (date) => date.dayOfMonth);
  const columns = (waves: readonly Wave[], days: Int32Array): WaveColumn[] =>
    waves.map(({ table, group }) => ({ table, group, values: tabulate(days.length, (step) => table[days[step]]) }));
  const mostMonthly = timeline.stepsPerYear > 200 ? K('monthH', 6) : K('monthW', 2);
  return {
    ...featureTerms(history),
    yearly:
      years > 1
        ? columns(
            YEARLY_WAVES.filter(({ harmonic }) => harmonic <= K('yearH', 26)),
            daysOfYear,
          )
        : [],
    monthly:
      years > 0.5
        ? columns(
            MONTHLY_WAVES.filter(({ harmonic }) => harmonic <= mostMonthly),
            daysOfMonth,
          )
        : [],
    weekly: hasTradingDays(history) ? tradingDays(seconds) : [],
    seconds,
    daysOfYear,
  };
}
