import { zeros } from '../../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import { slotOf } from '../dates.js';
import {
  type Input,
  inputValues,
  MOST_INPUTS_PER_FEATURE,
  MOST_TERMS_PER_INPUT,
  SHAPES,
  type Term,
  termValue,
} from '../feature-terms.js';
import type { Added } from './calendar-effects.js';

/** Beyond the range that was seen, an effect's standard error is this share of how far it has gone on. */
const DOUBT_BEYOND_RANGE = 0.3;

export interface RangedInput extends Input {
  readonly lowest: number;
  readonly highest: number;
}

export interface FittedTerm extends Term {
  /** The coefficient's standard error. It tells only as the term moves from `recent`, since the level has the rest. */
  readonly deviation: number;
  readonly recent: number;
}

/** What the features add to each step. */
export class FeatureEffects {
  static readonly NONE = new FeatureEffects([], [], [new Float64Array(0)]);

  constructor(
    readonly inputs: readonly RangedInput[],
    readonly terms: readonly FittedTerm[],
    /** One row, with a coefficient per term, for each equal part of the day. */
    readonly coefficients: readonly Float64Array[],
  ) {}

  static read(reader: ByteReader, featureCount: number): FeatureEffects {
    const inputs = reader.list(() => ({
      feature: reader.uint(featureCount - 1),
      rate: reader.finite(),
      usual: reader.finite(),
      before: reader.float64(),
      lowest: reader.float64(),
      highest: reader.float64(),
    }));
    const terms = reader.list(() => ({
      input: reader.uint(inputs.length - 1),
      shape: reader.oneOf(SHAPES),
      at: reader.float64(),
      deviation: reader.finite(),
      recent: reader.finite(),
    }));
    const coefficients = reader.list(() => reader.array(Float64Array));
    reader.check(inputs.length <= MOST_INPUTS_PER_FEATURE * featureCount, 'effect');
    reader.check(terms.length <= MOST_TERMS_PER_INPUT * inputs.length, 'effect');
    reader.check(coefficients.length > 0 && coefficients.every((row) => row.length === terms.length), 'effect');
    return new FeatureEffects(inputs, terms, coefficients);
  }

  write(writer: ByteWriter): void {
    writer.list(this.inputs, ({ feature, rate, usual, before, lowest, highest }) => {
      writer.uint(feature);
      for (const value of [rate, usual, before, lowest, highest]) writer.float64(value);
    });
    writer.list(this.terms, ({ input, shape, at, deviation, recent }) => {
      writer.uint(input);
      writer.oneOf(SHAPES, shape);
      for (const value of [at, deviation, recent]) writer.float64(value);
    });
    writer.list(this.coefficients, (row) => writer.array(row));
  }

  /** Each feature's effects times its own factor. */
  times(factorOf: (feature: number) => number): FeatureEffects {
    const factors = this.terms.map(({ input }) => factorOf(this.inputs[input].feature));
    return new FeatureEffects(
      this.inputs,
      this.terms.map((term, index) => ({ ...term, deviation: factors[index] * term.deviation })),
      this.coefficients.map((row) => row.map((coefficient, index) => factors[index] * coefficient)),
    );
  }

  /** At the steps after the history, which have these wall-clock times. */
  predict(seconds: Float64Array, features: readonly Float64Array[]): Added {
    return this.along(seconds, ({ feature, rate, before }) => inputValues(features[feature], rate, before));
  }

  along(seconds: Float64Array, valuesOf: (input: RangedInput) => Float64Array): Added {
    const { inputs, terms, coefficients } = this;
    const added = { values: zeros(seconds.length), variances: zeros(seconds.length) };
    for (const [place, input] of inputs.entries()) {
      const own = [...terms.keys()].filter((index) => terms[index].input === place);
      if (own.length === 0) continue;
      const values = valuesOf(input);
      for (let step = 0; step < seconds.length; step++) {
        const row = coefficients[coefficients.length > 1 ? slotOf(seconds[step], coefficients.length) : 0];
        const seen = Math.max(input.lowest, Math.min(input.highest, values[step]));
        let beyond = 0;
        for (const index of own) {
          const term = terms[index];
          const value = termValue(term, values[step], input.usual);
          added.values[step] += row[index] * value;
          added.variances[step] += (term.deviation * (value - term.recent)) ** 2;
          if (term.shape !== 'equals' && seen !== values[step])
            beyond += row[index] * (value - termValue(term, seen, input.usual));
        }
        added.variances[step] += (DOUBT_BEYOND_RANGE * beyond) ** 2;
      }
    }
    return added;
  }
}
