import { zeros } from '../../numeric/arrays.js';
import { type ByteReader, type ByteWriter, damagedModel } from '../../numeric/bytes.js';
import { tabulate } from '../../numeric/statistics.js';
import type { Holiday } from '../../regular-series.js';
import type { FeatureImportance } from '../../types.js';
import type { Ahead, Bounds, Forecaster, Outlook, Part } from '../forecaster.js';
import { combineMembers, isCorrection } from '../members.js';
import type { Future } from '../predictor.js';
import { finite } from '../scale.js';
import type { Added } from './calendar-effects.js';
import { MOST_COUNT_MEAN } from './counts.js';
import { explain } from './explain.js';
import { type Borrowed, readStored, type Stored, writeStored } from './stored.js';

/** On an open day, a sale is never impossible. */
const LEAST_COUNT_MEAN = 0.005;
/** A normal error's mean size, squared, over its variance. */
const SIZE_SQUARED_PER_VARIANCE = 2 / Math.PI;

export function borrowedAt({ structure, course }: Borrowed, future: Future, holidays: readonly Holiday[]): Added {
  const added = structure.predict(structure.widen(future, holidays), holidays);
  const values = course.predict(future);
  for (let step = 0; step < values.length; step++) added.values[step] += values[step];
  return added;
}

/** A series as algorithm 2 stores it: a gate, times what siblings lend, times its structure plus its ensemble. */
export class StructuralForecaster implements Forecaster {
  constructor(readonly stored: Stored) {}

  static read(reader: ByteReader, featureCount: number): StructuralForecaster {
    return new StructuralForecaster(readStored(reader, featureCount));
  }

  write(writer: ByteWriter): void {
    writeStored(writer, this.stored);
  }

  get seasons(): readonly number[] {
    return this.stored.seasons;
  }

  get members(): Record<string, number> {
    const { members, borrowed } = this.stored;
    const left = members.filter(isCorrection).reduce((rest, { weight }) => rest - weight, 1);
    const own = members.map((member) => [
      member.name,
      member.weight * (isCorrection(member) ? 1 : left) * (1 - (borrowed?.share ?? 0)),
    ]);
    return Object.fromEntries(borrowed ? [...own, ['siblings', borrowed.share]] : own);
  }

  get importance(): readonly FeatureImportance[] {
    return this.stored.importance;
  }

  outlook({ steps, features, timeline, holidays }: Ahead): Outlook {
    const { stored } = this;
    const { clock, scale, spread, gate, structure, borrowed, uplift, counts } = stored;
    const asTrained = features.map((values, feature) =>
      stored.zeroIsNull.includes(feature) ? values.map((value) => (value === 0 ? Number.NaN : value)) : values,
    );
    const { future, places } = clock.locate(steps, asTrained, timeline);
    const closed = gate.closedAt(future, holidays);
    const widened = structure.widen(future, holidays);
    const { values: centres, variances } = structure.predict(widened, holidays);
    const ensemble = combineMembers(stored.members, widened);
    const lent = borrowed && borrowedAt(borrowed, future, holidays);
    const factors = lent && tabulate(future.steps, (place) => Math.exp(lent.values[place]));
    const errors = zeros(future.steps);
    for (let place = 0; place < future.steps; place++) {
      centres[place] += ensemble[place];
      errors[place] = spread.typicalError(place);
      let variance = variances[place];
      if (lent && lent.variances[place] > 0) variance += lent.variances[place] * scale.perRatio(centres[place]) ** 2;
      if (variance > 0)
        errors[place] = finite(Math.hypot(errors[place], Math.sqrt(SIZE_SQUARED_PER_VARIANCE * variance)));
    }

    const valuesAt = (shift: number, width: number): Float64Array => {
      const values = zeros(steps);
      for (let step = 0; step < steps; step++) {
        const place = places ? places[step] : step;
        if (closed[place]) continue;
        const own = scale.restore(centres[place] + shift + width * errors[place]);
        values[step] = factors ? finite(own * factors[place]) : own;
        if (Number.isNaN(values[step])) throw damagedModel('Its forecast is not a number.');
      }
      return values;
    };
    const forecast = valuesAt(uplift, 0);
    return {
      forecast,
      quantiles(level: number): Bounds {
        const { below, above } = spread.widths(level);
        const bounds = { lower: valuesAt(0, -below), upper: valuesAt(0, above) };
        for (let step = 0; counts && step < steps; step++) {
          if (closed[places ? places[step] : step] || forecast[step] > MOST_COUNT_MEAN) continue;
          const mean = Math.max(forecast[step], LEAST_COUNT_MEAN);
          bounds.lower[step] = counts.quantile(mean, (1 - level) / 2);
          bounds.upper[step] = counts.quantile(mean, (1 + level) / 2);
        }
        return bounds;
      },
      parts(featureNames: readonly string[]): Part[] {
        const parts = explain(stored, future, holidays, featureNames);
        const atSteps = (values: Float64Array): Float64Array =>
          places ? Float64Array.from(places, (place) => values[place]) : values;
        return parts.map((part) => ({ ...part, values: atSteps(part.values) }));
      },
    };
  }
}
