import type { ByteReader, ByteWriter } from '../../format/bytes.js';
import type { Future, Predictor } from '../member.js';

export const DAY_SECONDS = 86400;
export const DAYS_IN_LEAP_YEAR = 366;
export const MOST_DAYS_IN_MONTH = 31;
const MONTH_STARTS = [0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335];

const SHAPES = ['line', 'hinge', 'equals'] as const;

/** A feature as terms read it: as it is, or as a moving average, for effects that linger. */
export interface Input {
  readonly feature: number;
  /** The newest value's share of the average; 1 for the feature as it is. */
  readonly rate: number;
}

/** One regressor: the input less `at`, the part of that above 0, or whether the input is `at` (which may be NULL). */
export interface Term {
  readonly input: number;
  readonly shape: (typeof SHAPES)[number];
  readonly at: number;
}

/** Beyond this, a feature's square would overflow. */
const LARGEST_FEATURE = 1e100;

export function bounded(value: number): number {
  return Math.max(-LARGEST_FEATURE, Math.min(LARGEST_FEATURE, value));
}

/** `before` is the average before the first value. */
export function inputValues(values: Float64Array, rate: number, before: number): Float64Array {
  if (rate === 1) return values;
  let average = before;
  return values.map((value) => {
    if (Number.isNaN(average)) average = bounded(value);
    else if (!Number.isNaN(value)) average += rate * (bounded(value) - average);
    return average;
  });
}

/** `usual` stands in for a NULL number. */
export function termValue({ shape, at }: Term, value: number, usual: number): number {
  if (shape === 'equals') return value === at || (Number.isNaN(value) && Number.isNaN(at)) ? 1 : 0;
  const excess = (Number.isNaN(value) ? usual : bounded(value)) - at;
  return shape === 'hinge' && excess < 0 ? 0 : excess;
}

/** Which of `slots` equal parts of the day a wall-clock time is in. */
export function slotOf(seconds: number, slots: number): number {
  return Math.floor(((seconds - Math.floor(seconds / DAY_SECONDS) * DAY_SECONDS) * slots) / DAY_SECONDS);
}

/** Both count from 0, and a date has the same `dayOfYear` in every year. */
export function dateOf(seconds: number): { dayOfYear: number; dayOfMonth: number } {
  const secondsIn400Years = 146097 * DAY_SECONDS;
  const date = new Date((seconds % secondsIn400Years) * 1000);
  const dayOfMonth = date.getUTCDate() - 1;
  return { dayOfYear: MONTH_STARTS[date.getUTCMonth()] + dayOfMonth, dayOfMonth };
}

/** For each day of the week, 1 if a month has five of them, less the share that it has in the usual year. */
export function fifthWeekdays(seconds: number): Float64Array {
  const { dayOfYear, dayOfMonth } = dateOf(seconds);
  const first = seconds - dayOfMonth * DAY_SECONDS;
  const length = 31 - dateOf(first + 31 * DAY_SECONDS).dayOfMonth;
  const usual = dayOfYear - dayOfMonth === MONTH_STARTS[1] ? 28.25 : length;
  const weekdays = new Float64Array(7).fill((28 - usual) / 7);
  const firstDay = Math.floor(first / DAY_SECONDS);
  for (let day = firstDay + 28; day < firstDay + length; day++) weekdays[((day % 7) + 7) % 7] += 1;
  return weekdays;
}

export interface EffectParts {
  /** For monthly steps, what each of `fifthWeekdays` adds; or empty. */
  readonly byWeekday: Float32Array;
  readonly inputs: readonly (Input & { readonly usual: number; readonly before: number })[];
  readonly terms: readonly Term[];
  /** One row, with a coefficient per term, for each equal part of the day. */
  readonly coefficients: readonly Float64Array[];
  /** Either may be empty. */
  readonly byDayOfYear: Float32Array;
  readonly byDayOfMonth: Float32Array;
}

/** What the features and the date add to each step. */
export class Effects implements Predictor {
  constructor(readonly parts: EffectParts) {}

  static read(reader: ByteReader, featureCount: number): Effects {
    const inputs = reader.list(() => ({
      feature: reader.uint(featureCount - 1),
      rate: reader.finite(),
      usual: reader.finite(),
      before: reader.float64(),
    }));
    const terms = reader.list(() => ({
      input: reader.uint(inputs.length - 1),
      shape: reader.oneOf(SHAPES),
      at: reader.float64(),
    }));
    const coefficients = reader.list(() => reader.array(Float64Array));
    const byDayOfYear = reader.array(Float32Array);
    const byDayOfMonth = reader.array(Float32Array);
    const byWeekday = reader.array(Float32Array);
    reader.check([0, 7].includes(byWeekday.length), 'effect');
    reader.check(inputs.length <= 4 * featureCount && terms.length <= 64 * inputs.length, 'effect');
    reader.check(coefficients.length > 0 && coefficients.every((row) => row.length === terms.length), 'effect');
    reader.check([0, DAYS_IN_LEAP_YEAR].includes(byDayOfYear.length), 'effect');
    reader.check([0, MOST_DAYS_IN_MONTH].includes(byDayOfMonth.length), 'effect');
    return new Effects({ inputs, terms, coefficients, byDayOfYear, byDayOfMonth, byWeekday });
  }

  predict({ timeline, from, steps, features }: Future): Float64Array {
    const { inputs, terms, coefficients, byDayOfYear, byDayOfMonth } = this.parts;
    const seconds = timeline.localSeconds(from, steps);
    const values = inputs.map(({ feature, rate, before }) => inputValues(features[feature], rate, before));
    const effects = new Float64Array(steps);
    for (let step = 0; step < steps; step++) {
      const row = coefficients[slotOf(seconds[step], coefficients.length)];
      for (let index = 0; index < terms.length; index++) {
        const term = terms[index];
        effects[step] += row[index] * termValue(term, values[term.input][step], inputs[term.input].usual);
      }
      if (this.parts.byWeekday.length > 0) {
        const weekdays = fifthWeekdays(seconds[step]);
        for (let day = 0; day < 7; day++) effects[step] += this.parts.byWeekday[day] * weekdays[day];
      }
      if (byDayOfYear.length + byDayOfMonth.length === 0) continue;
      const { dayOfYear, dayOfMonth } = dateOf(seconds[step]);
      effects[step] += (byDayOfYear[dayOfYear] ?? 0) + (byDayOfMonth[dayOfMonth] ?? 0);
    }
    return effects;
  }

  write(writer: ByteWriter): void {
    const { inputs, terms, coefficients, byDayOfYear, byDayOfMonth } = this.parts;
    writer.list(inputs, ({ feature, rate, usual, before }) => {
      writer.uint(feature);
      for (const value of [rate, usual, before]) writer.float64(value);
    });
    writer.list(terms, ({ input, shape, at }) => {
      writer.uint(input);
      writer.oneOf(SHAPES, shape);
      writer.float64(at);
    });
    writer.list(coefficients, (row) => writer.array(row));
    writer.array(byDayOfYear);
    writer.array(byDayOfMonth);
    writer.array(this.parts.byWeekday);
  }
}
