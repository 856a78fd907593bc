/**
 * A worker gives every step of a series a value per column, so a few rows far apart can ask for gigabytes. Only it
 * learns the number of steps, and checks that before it allocates; here the limits on bytes become such a number.
 */
import type { Failure } from '../common/errors.js';
import { LIMITS, type Limits, limitExceeded } from '../common/limits.js';
import type { ModelSpec } from '../engine/types.js';

export interface GridRoom {
  readonly steps: number;
  /** The engine knows one limit on steps. This names the one that was really passed. */
  explain(failure: Failure): Failure;
}

function roomIn(limits: Limits, name: 'inputBytes' | 'totalInputBytes', room: number): GridRoom {
  const steps = Math.max(1, Math.floor(room));
  if (steps >= limits.gridSteps) return { steps: limits.gridSteps, explain: (failure) => failure };
  const ending = `: ${LIMITS.gridSteps.flag} is ${steps}`;
  return {
    steps,
    explain(failure) {
      if (!failure.message.endsWith(ending)) return failure;
      const what = `${failure.message.slice(0, -ending.length)}, and there is memory for ${steps} steps`;
      return limitExceeded(name, limits[name], what).toFailure();
    },
  };
}

/** About what a worker holds for a step of a long history, as measured, and the least that an input row counts for. */
const BYTES_PER_PAST_STEP = 200;
const BYTES_PER_ROW = 16;
const STEPS_PER_ROW_ALLOWED = 2;

/** A filled gap counts as input. A series that is mostly rows has been paid for already, and has room. */
export function historyRoom({ features }: ModelSpec, mostRows: number, limits: Limits): GridRoom {
  const stepsAt = (bytes: number): number => limits.inputBytes / (bytes + 8 * features.length);
  const paidFor = Math.min(STEPS_PER_ROW_ALLOWED * mostRows, stepsAt(BYTES_PER_ROW));
  return roomIn(limits, 'inputBytes', Math.max(paidFor, stepsAt(BYTES_PER_PAST_STEP)));
}

/** About what a worker holds for a step that it forecasts, as measured. */
export const BYTES_PER_FUTURE_STEP = 64;

export function futureRoom({ features }: ModelSpec, limits: Limits): GridRoom {
  return roomIn(limits, 'totalInputBytes', limits.totalInputBytes / (BYTES_PER_FUTURE_STEP + 16 * features.length));
}
