import { DAY_SECONDS } from '../../calendar/frequency.js';
import type { Future, Member, Predictor } from '../../fit/member.js';
import { MEMBERS } from '../../fit/members/index.js';
import { type ByteReader, type ByteWriter, damagedModel } from '../../numeric/bytes.js';
import type { Timeline } from '../../regular-series.js';
import type { FeatureImportance } from '../../types.js';
import { Clock } from '../clock.js';
import { finite, Scale } from '../scale.js';
import { Spread } from '../spread.js';
import { type DateEvent, eventsAt, readEvents, writeEvents } from './events.js';
import { LinearEffects } from './linear-effects.js';

const IMPORTANCE_TYPES = ['user_provided', 'derived_from_timestamp', 'derived_from_endogenous'] as const;

export interface Band {
  readonly forecast: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface WeightedMember {
  readonly member: Member;
  readonly weight: number;
  readonly predictor: Predictor;
}

export interface ForecasterParts {
  readonly clock: Clock;
  readonly scale: Scale;
  /** The features that were often NULL and never near 0, as a discount from an outer join is: a 0 in one means NULL. */
  readonly zeroIsNull: readonly number[];
  readonly effects: LinearEffects | null;
  readonly events: readonly DateEvent[];
  /** The weights sum to 1. */
  readonly votes: readonly WeightedMember[];
  readonly spread: Spread;
  /** A cycle, starting with the first step, that is 1 where the series is always 0; empty if there is no such step. */
  readonly closed: Uint8Array;
  readonly seasons: readonly number[];
  readonly importance: readonly FeatureImportance[];
}

/** A trained series. Released models depend on all of this folder: change what it computes only behind a new flag. */
export class Forecaster {
  constructor(
    private readonly parts: ForecasterParts,
    /** How many wild values training set aside. It is not stored. */
    readonly spikeCount = 0,
  ) {}

  get seasons(): readonly number[] {
    return this.parts.seasons;
  }

  get members(): Record<string, number> {
    return Object.fromEntries(this.parts.votes.map(({ member, weight }) => [member.name, weight]));
  }

  get importance(): readonly FeatureImportance[] {
    return this.parts.importance;
  }

  /** The `steps` steps after the training series. `features` has one array of `steps` values per feature. */
  predict(steps: number, features: readonly Float64Array[], timeline: Timeline, level: number): Band {
    const { clock, scale, spread, closed, zeroIsNull } = this.parts;
    const asTrained = features.map((values, feature) =>
      zeroIsNull.includes(feature) ? values.map((value) => (value === 0 ? Number.NaN : value)) : values,
    );
    const { future, places } = clock.locate(steps, asTrained, timeline);
    const events = this.eventsIn(future);
    const combined = this.combine(future);
    const { below, above } = spread.widths(level);
    const forecast = new Float64Array(steps);
    const lower = new Float64Array(steps);
    const upper = new Float64Array(steps);
    for (let step = 0; step < steps; step++) {
      const place = places ? places[step] : step;
      const event = events?.[place];
      if (closed.length > 0 && closed[place % closed.length]) continue;
      const error = spread.typicalError(place);
      const usual = scale.restore(combined[place]);
      const effect = event?.effect ?? 0;
      const doubt = event?.error ?? 0;
      forecast[step] = finite(usual + effect);
      lower[step] = finite(
        finite(Math.min(usual, scale.restore(combined[place] - below * error)) + effect) - below * doubt,
      );
      upper[step] = finite(
        finite(Math.max(usual, scale.restore(combined[place] + above * error)) + effect) + above * doubt,
      );
      if (Number.isNaN(upper[step] - lower[step])) throw damagedModel('Its forecast is not a number.');
    }
    return { forecast, lower, upper };
  }

  write(writer: ByteWriter): void {
    const { clock, scale, zeroIsNull, effects, events, votes, spread, closed, seasons, importance } = this.parts;
    clock.write(writer);
    scale.write(writer);
    writer.list(zeroIsNull, (feature) => writer.uint(feature));
    writer.boolean(effects !== null);
    effects?.write(writer);
    writeEvents(writer, events);
    writer.list(votes, ({ member, weight, predictor }) => {
      writer.oneOf(MEMBERS, member);
      writer.float64(weight);
      predictor.write(writer);
    });
    spread.write(writer);
    writer.array(closed);
    writer.list(seasons, (season) => writer.float64(season));
    writer.list(importance, ({ name, score, type }) => {
      writer.string(name);
      writer.float64(score);
      writer.oneOf(IMPORTANCE_TYPES, type);
    });
  }

  private eventsIn({ timeline, from, steps }: Future): (DateEvent | undefined)[] | null {
    const { events } = this.parts;
    return events.length > 0 && timeline.stepSeconds < 2 * DAY_SECONDS
      ? eventsAt(events, timeline.localSeconds(from, steps))
      : null;
  }

  private combine(future: Future): Float64Array {
    const effects = this.parts.effects?.predict(future);
    const combined = new Float64Array(future.steps);
    for (const { member, weight, predictor } of this.parts.votes) {
      const forecast = predictor.predict(future);
      const added = member.usesFeatures ? undefined : effects;
      for (let step = 0; step < future.steps; step++) {
        combined[step] += weight * (added ? forecast[step] + added[step] : forecast[step]);
      }
    }
    return combined;
  }
}

export function readForecaster(reader: ByteReader, featureCount: number): Forecaster {
  const clock = Clock.read(reader);
  const scale = Scale.read(reader);
  const zeroIsNull = reader.list(() => reader.uint(featureCount - 1));
  const effects = reader.boolean() ? LinearEffects.read(reader, featureCount) : null;
  const events = readEvents(reader);
  const votes = reader.list(() => {
    const member = reader.oneOf(MEMBERS);
    return { member, weight: reader.finite(), predictor: member.read(reader, featureCount) };
  });
  reader.check(votes.length > 0 && votes.length <= MEMBERS.length, 'ensemble');
  const spread = Spread.read(reader);
  const closed = reader.array(Uint8Array);
  const seasons = reader.list(() => reader.finite());
  const importance = reader.list(() => ({
    name: reader.string(),
    score: reader.finite(),
    type: reader.oneOf(IMPORTANCE_TYPES),
  }));
  return new Forecaster({ clock, scale, zeroIsNull, effects, events, votes, spread, closed, seasons, importance });
}
