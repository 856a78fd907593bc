import { sum } from '../numeric/statistics.js';
import type { History, Member } from './member.js';
import type { Stage } from './stage.js';

const FEWEST_TRAINING_STEPS = 6;
/** The origins lie within this share of the history. */
const MOST_SPAN_SHARE = 0.45;
const REFITS = 2;
/** Longer series change little from one refit to the next, so one fit serves all of their origins. */
const MOST_STEPS_FOR_REFITS = 1500;

/** Out-of-sample errors of the members, from many origins late in the history. */
export interface Backtest {
  readonly origins: readonly number[];
  readonly horizon: number;
  /** The seen steps from the first origin to the end. */
  readonly span: number;
  /** Per member, actual less forecast at `[origin index * horizon + step]`; NaN where no value was seen. */
  readonly errors: readonly Float64Array[];
}

function greatestCommonDivisor(one: number, other: number): number {
  return other === 0 ? one : greatestCommonDivisor(other, one % other);
}

/** The steps that follow a seen value, from the first origin on: a long gap is neither tested nor counted. */
function testedSteps({ observed, seasons, horizon, effort }: History): number[] {
  const { length } = observed;
  const steps: number[] = [];
  for (let step = FEWEST_TRAINING_STEPS; step < length; step++) if (observed[step - 1]) steps.push(step);
  const wanted = Math.round(Math.min(effort.horizons * horizon, MOST_SPAN_SHARE * sum(observed)));
  const longest = seasons.findLast((period) => period + 1 < length) ?? 1;
  const forSeason = Math.min(2 * longest, Math.max(longest + 2, length - horizon));
  const tested = steps.slice(-wanted).filter((step) => step >= forSeason);
  return tested.length > 0 ? tested : [length - 1];
}

/** Evenly spaced, at a stride that visits every phase of the seasons. */
function originsAmong(steps: readonly number[], { seasons, effort }: History): number[] {
  let stride = Math.ceil(steps.length / effort.origins);
  while (seasons.some((period) => greatestCommonDivisor(period, stride) > 1)) stride++;
  return steps.filter((_, index) => index % stride === 0);
}

function noteErrors(
  errors: Float64Array,
  forecast: Float64Array,
  values: Float64Array,
  observed: Uint8Array,
  origin: number,
): void {
  for (let step = 0; step < forecast.length; step++) {
    if (observed[origin + step]) errors[step] = values[origin + step] - forecast[step];
  }
}

/** Each forecast uses parameters, smooth effects and states from before its origin only. */
export function backtest(history: History, members: readonly Member[], stageAt: (end: number) => Stage): Backtest {
  const { observed, horizon } = history;
  const tested = testedSteps(history);
  const origins = originsAmong(tested, history);
  const refits = observed.length > MOST_STEPS_FOR_REFITS || !history.effort.refits ? 1 : REFITS;
  const originsPerFit = Math.ceil(origins.length / refits);
  const errors = members.map(() => new Float64Array(origins.length * horizon).fill(Number.NaN));
  for (let first = 0; first < origins.length; first += originsPerFit) {
    const stage = stageAt(origins[first]);
    const { values } = stage.history;
    for (let index = first; index < Math.min(origins.length, first + originsPerFit); index++) {
      const origin = origins[index];
      const steps = Math.min(horizon, observed.length - origin);
      for (const [position, member] of members.entries()) {
        const forecast = stage.forecast(member, origin, steps);
        noteErrors(errors[position].subarray(index * horizon), forecast, values, observed, origin);
      }
    }
  }
  return { origins, horizon, span: tested.length, errors };
}
