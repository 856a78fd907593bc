import type { EffectsFitter } from './effects/index.js';
import type { History, Member } from './member.js';
import { clamp } from './numeric/statistics.js';
import { Stage } from './stage.js';

const FEWEST_TRAINING_STEPS = 6;
const MOST_ORIGINS = 40;
/** The origins span this many horizons, within a share of the history. */
const SPAN_HORIZONS = 6;
const MOST_SPAN_SHARE = 0.45;
const REFITS = 3;
/** Longer series change little from one refit to the next, so one fit serves all of their origins. */
const MOST_STEPS_FOR_REFITS = 1500;

/** Out-of-sample errors of the members, from many origins late in the history. */
export interface Backtest {
  readonly origins: readonly number[];
  readonly horizon: number;
  /** The steps from the first origin to the end. */
  readonly span: number;
  /** Per member, actual less forecast at `[origin index * horizon + step]`; NaN where no value was seen. */
  readonly errors: readonly Float64Array[];
}

function greatestCommonDivisor(one: number, other: number): number {
  return other === 0 ? one : greatestCommonDivisor(other, one % other);
}

function firstOrigin({ values, seasons, horizon }: History): number {
  const { length } = values;
  const longest = seasons.findLast((period) => 2 * period <= length) ?? 1;
  const wanted = Math.min(SPAN_HORIZONS * horizon, MOST_SPAN_SHARE * length);
  const forSeason = Math.min(2 * longest, Math.max(longest + 1, length - horizon));
  return clamp(Math.max(Math.round(length - wanted), forSeason), FEWEST_TRAINING_STEPS, length - 1);
}

/** Evenly spaced, at a stride that visits every phase of the seasons. */
function originsOf(history: History): number[] {
  const { length } = history.values;
  const first = firstOrigin(history);
  let stride = Math.ceil((length - first) / MOST_ORIGINS);
  while (history.seasons.some((period) => greatestCommonDivisor(period, stride) > 1)) stride++;
  return Array.from({ length: Math.ceil((length - first) / stride) }, (_, index) => first + index * stride);
}

/** Each forecast uses parameters, effects and states from before its origin only. */
export function backtest(history: History, members: readonly Member[], effects: EffectsFitter | null): Backtest {
  const { values, observed, horizon } = history;
  const origins = originsOf(history);
  const refits = values.length > MOST_STEPS_FOR_REFITS ? 1 : REFITS;
  const originsPerFit = Math.ceil(origins.length / refits);
  const errors = members.map(() => new Float64Array(origins.length * horizon).fill(Number.NaN));
  for (let first = 0; first < origins.length; first += originsPerFit) {
    const stage = new Stage(history, effects, origins[first]);
    for (let index = first; index < Math.min(origins.length, first + originsPerFit); index++) {
      const origin = origins[index];
      const steps = Math.min(horizon, values.length - origin);
      for (const [position, member] of members.entries()) {
        const forecast = stage.forecast(member, origin, steps);
        for (let step = 0; step < steps; step++) {
          if (observed[origin + step])
            errors[position][index * horizon + step] = values[origin + step] - forecast[step];
        }
      }
    }
  }
  return { origins, horizon, span: values.length - origins[0], errors };
}
