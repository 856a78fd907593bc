import type { ByteReader, ByteWriter } from '../format/bytes.js';
import type { Timeline } from '../regular-series.js';
import type { FeatureImportance } from '../types.js';
import type { Member, Predictor } from './member.js';
import { MEMBERS } from './members/index.js';

export interface Band {
  readonly forecast: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export class Forecaster {
  constructor(
    private readonly length: number,
    private readonly member: Member,
    private readonly predictor: Predictor,
    private readonly spread: number,
    readonly seasons: readonly number[],
    readonly importance: readonly FeatureImportance[],
  ) {}

  get members(): Record<string, number> {
    return { [this.member.name]: 1 };
  }

  /** The `steps` steps after the training series. `features` has one array of `steps` values per feature. */
  predict(steps: number, features: readonly Float64Array[], timeline: Timeline, level: number): Band {
    const forecast = this.predictor.predict({ timeline, from: this.length, steps, features });
    const width = (step: number): number => -Math.log(1 - level) * this.spread * Math.sqrt(step + 1);
    return {
      forecast,
      lower: forecast.map((value, step) => value - width(step)),
      upper: forecast.map((value, step) => value + width(step)),
    };
  }

  write(writer: ByteWriter): void {
    writer.uint(this.length);
    writer.oneOf(MEMBERS, this.member);
    this.predictor.write(writer);
    writer.float64(this.spread);
    writer.list(this.seasons, (season) => writer.uint(season));
  }
}

export function readForecaster(reader: ByteReader, featureCount: number): Forecaster {
  const length = reader.uint();
  const member = reader.oneOf(MEMBERS);
  const predictor = member.read(reader, featureCount);
  const spread = reader.finite();
  const seasons = reader.list(() => reader.uint());
  return new Forecaster(length, member, predictor, spread, seasons, []);
}
