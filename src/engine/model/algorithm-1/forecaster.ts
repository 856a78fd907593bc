import { DAY_SECONDS } from '../../calendar/frequency.js';
import { type ByteReader, damagedModel } from '../../numeric/bytes.js';
import type { FeatureImportance } from '../../types.js';
import { Clock } from '../clock.js';
import type { Ahead, Bounds, Forecaster, Outlook } from '../forecaster.js';
import { readImportance } from '../importance.js';
import { readMembers, type WeightedMember } from '../members.js';
import type { Future } from '../predictor.js';
import { finite, Scale } from '../scale.js';
import { Spread } from '../spread.js';
import { type DateEvent, eventsAt, readEvents } from './events.js';
import { LinearEffects } from './linear-effects.js';

export interface ForecasterParts {
  readonly clock: Clock;
  readonly scale: Scale;
  /** The features that were often NULL and never near 0, as a discount from an outer join is: a 0 in one means NULL. */
  readonly zeroIsNull: readonly number[];
  readonly effects: LinearEffects | null;
  readonly events: readonly DateEvent[];
  /** The weights sum to 1. */
  readonly members: readonly WeightedMember[];
  readonly spread: Spread;
  /** A cycle, starting with the first step, that is 1 where the series is always 0; empty if there is no such step. */
  readonly closed: Uint8Array;
  readonly seasons: readonly number[];
  readonly importance: readonly FeatureImportance[];
}

/** A series as algorithm 1 stored it. */
export class FirstForecaster implements Forecaster {
  constructor(private readonly parts: ForecasterParts) {}

  get seasons(): readonly number[] {
    return this.parts.seasons;
  }

  get members(): Record<string, number> {
    return Object.fromEntries(this.parts.members.map(({ name, weight }) => [name, weight]));
  }

  get importance(): readonly FeatureImportance[] {
    return this.parts.importance;
  }

  outlook({ steps, features, timeline }: Ahead): Outlook {
    const { clock, scale, spread, closed, zeroIsNull } = this.parts;
    const asTrained = features.map((values, feature) =>
      zeroIsNull.includes(feature) ? values.map((value) => (value === 0 ? Number.NaN : value)) : values,
    );
    const { future, places } = clock.locate(steps, asTrained, timeline);
    const events = this.eventsIn(future);
    const combined = this.combine(future);
    const atOpenSteps = (valueAt: (place: number, usual: number, effect: number) => number): Float64Array => {
      const values = new Float64Array(steps);
      for (let step = 0; step < steps; step++) {
        const place = places ? places[step] : step;
        if (closed.length > 0 && closed[place % closed.length]) continue;
        values[step] = finite(valueAt(place, scale.restore(combined[place]), events?.[place]?.effect ?? 0));
        if (Number.isNaN(values[step])) throw damagedModel('Its forecast is not a number.');
      }
      return values;
    };
    const bound = (width: number, outer: (one: number, other: number) => number): Float64Array =>
      atOpenSteps((place, usual, effect) => {
        const plain = outer(usual, scale.restore(combined[place] + width * spread.typicalError(place)));
        return finite(plain + effect) + width * (events?.[place]?.error ?? 0);
      });
    return {
      forecast: atOpenSteps((_, usual, effect) => usual + effect),
      quantiles(level: number): Bounds {
        const { below, above } = spread.widths(level);
        return { lower: bound(-below, Math.min), upper: bound(above, Math.max) };
      },
      parts: () => null,
    };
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
    for (const { name, weight, predictor } of this.parts.members) {
      const forecast = predictor.predict(future);
      const added = name === 'trees' ? undefined : effects;
      for (let step = 0; step < future.steps; step++) {
        combined[step] += weight * (added ? forecast[step] + added[step] : forecast[step]);
      }
    }
    return combined;
  }
}

export function readFirstForecaster(reader: ByteReader, featureCount: number): FirstForecaster {
  const clock = Clock.read(reader);
  const scale = Scale.read(reader);
  const zeroIsNull = reader.list(() => reader.uint(featureCount - 1));
  const effects = reader.boolean() ? LinearEffects.read(reader, featureCount) : null;
  const events = readEvents(reader);
  const members = readMembers(reader, featureCount);
  const spread = Spread.read(reader);
  const closed = reader.array(Uint8Array);
  const seasons = reader.list(() => reader.finite());
  const importance = readImportance(reader);
  return new FirstForecaster({
    clock,
    scale,
    zeroIsNull,
    effects,
    events,
    members,
    spread,
    closed,
    seasons,
    importance,
  });
}
