import type { ByteReader } from '../../numeric/bytes.js';
import { DAYS_IN_LEAP_YEAR, DAYS_IN_WEEK, dateOf, fifthWeekdays, MOST_DAYS_IN_MONTH, slotOf } from '../dates.js';
import {
  type Input,
  inputValues,
  MOST_INPUTS_PER_FEATURE,
  MOST_TERMS_PER_INPUT,
  SHAPES,
  type Term,
  termValue,
} from '../feature-terms.js';
import type { Future } from '../predictor.js';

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

/** What the features and the date add to each step. */
export class LinearEffects {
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
