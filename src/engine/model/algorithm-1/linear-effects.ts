import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import { DAYS_IN_LEAP_YEAR, DAYS_IN_WEEK, dateOf, fifthWeekdays, MOST_DAYS_IN_MONTH, slotOf } from '../dates.js';
import type { Future, Predictor } from '../predictor.js';

const SHAPES = ['line', 'hinge', 'equals'] as const;
/** Beyond this, a feature's square would overflow. */
const LARGEST_FEATURE = 1e100;
/** What a stored model may claim, so that a forged one cannot make a forecast slow. */
const MOST_INPUTS_PER_FEATURE = 4;
const MOST_TERMS_PER_INPUT = 64;

/** A feature as terms read it: as it is, or as a moving average, for effects that linger. */
export interface Input {
  readonly feature: number;
  /** The newest value's share of the average; 1 for the feature as it is. */
  readonly rate: number;
  /** Stands in for a NULL number. */
  readonly usual: number;
  /** The average at the end of the history. */
  readonly before: number;
}

/** One regressor: the input less `at`, the part of that above 0, or whether the input is `at` (which may be NULL). */
export interface Term {
  readonly input: number;
  readonly shape: (typeof SHAPES)[number];
  readonly at: number;
}

export interface EffectParts {
  readonly inputs: readonly Input[];
  readonly terms: readonly Term[];
  /** One row, with a coefficient per term, for each equal part of the day. */
  readonly coefficients: readonly Float64Array[];
  /** Any of these three may be empty. The last is what each of a month's `fifthWeekdays` adds. */
  readonly byDayOfYear: Float64Array;
  readonly byDayOfMonth: Float64Array;
  readonly byWeekday: Float64Array;
}

export function bounded(value: number): number {
  return Math.max(-LARGEST_FEATURE, Math.min(LARGEST_FEATURE, value));
}

export function inputValues(values: Float64Array, rate: number, before: number): Float64Array {
  if (rate === 1) return values;
  let average = before;
  return values.map((value) => {
    if (Number.isNaN(average)) average = bounded(value);
    else if (!Number.isNaN(value)) average += rate * (bounded(value) - average);
    return average;
  });
}

export function termValue({ shape, at }: Term, value: number, usual: number): number {
  if (shape === 'equals') return value === at || (Number.isNaN(value) && Number.isNaN(at)) ? 1 : 0;
  const excess = (Number.isNaN(value) ? usual : bounded(value)) - at;
  return shape === 'hinge' && excess < 0 ? 0 : excess;
}

/** What the features and the date add to each step. */
export class LinearEffects implements Predictor {
  constructor(private readonly parts: EffectParts) {}

  static read(reader: ByteReader, featureCount: number): LinearEffects {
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
    reader.check(inputs.length <= MOST_INPUTS_PER_FEATURE * featureCount, 'effect');
    reader.check(terms.length <= MOST_TERMS_PER_INPUT * inputs.length, 'effect');
    reader.check(coefficients.length > 0 && coefficients.every((row) => row.length === terms.length), 'effect');
    const [byDayOfYear, byDayOfMonth, byWeekday] = [DAYS_IN_LEAP_YEAR, MOST_DAYS_IN_MONTH, DAYS_IN_WEEK].map((days) => {
      const table = reader.array(Float64Array);
      reader.check(table.length === 0 || table.length === days, 'effect');
      return table;
    });
    return new LinearEffects({ inputs, terms, coefficients, byDayOfYear, byDayOfMonth, byWeekday });
  }

  predict({ timeline, from, steps, features }: Future): Float64Array {
    const values = this.parts.inputs.map(({ feature, rate, before }) => inputValues(features[feature], rate, before));
    return this.along(timeline.localSeconds(from, steps), values);
  }

  /** At steps with these wall-clock times, and these values of each input. */
  along(seconds: Float64Array, values: readonly Float64Array[]): Float64Array {
    const { inputs, terms, coefficients } = this.parts;
    const effects = new Float64Array(seconds.length);
    for (let step = 0; step < seconds.length; step++) {
      const row = coefficients[slotOf(seconds[step], coefficients.length)];
      let effect = this.ofDate(seconds[step]);
      for (let index = 0; index < terms.length; index++) {
        const term = terms[index];
        effect += row[index] * termValue(term, values[term.input][step], inputs[term.input].usual);
      }
      effects[step] = effect;
    }
    return effects;
  }

  write(writer: ByteWriter): void {
    const { inputs, terms, coefficients, byDayOfYear, byDayOfMonth, byWeekday } = this.parts;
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
    for (const table of [byDayOfYear, byDayOfMonth, byWeekday]) writer.array(table);
  }

  private ofDate(seconds: number): number {
    const { byDayOfYear, byDayOfMonth, byWeekday } = this.parts;
    let effect = 0;
    if (byDayOfYear.length > 0 || byDayOfMonth.length > 0) {
      const { dayOfYear, dayOfMonth } = dateOf(seconds);
      effect += (byDayOfYear[dayOfYear] ?? 0) + (byDayOfMonth[dayOfMonth] ?? 0);
    }
    if (byWeekday.length > 0) {
      for (const [day, extra] of fifthWeekdays(seconds).entries()) effect += byWeekday[day] * extra;
    }
    return effect;
  }
}
