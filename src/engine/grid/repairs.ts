import { DAY, HOUR } from '../calendar/frequency.js';
import type { ModelSpec, Repair } from '../types.js';
import type { Placement } from './placement.js';

/** A last step is reported as incomplete when it has under this share of the usual number of rows. */
const INCOMPLETE_SHARE = 0.5;
const FEWEST_ROWS_PER_FULL_STEP = 4;

/** Counts of rows that were left out. */
interface Trimmed {
  readonly strays: number;
  readonly leading: number;
  readonly trailing: number;
}

/** Counts of steps that had no row, and that had only NULL targets. */
interface Filled {
  readonly empty: number;
  readonly unknown: number;
}

export function countFilled(spec: ModelSpec, { steps, sharedCount }: Placement, values: Float64Array): Filled {
  const empty = values.length - (steps.length - sharedCount);
  let missing = 0;
  for (let step = 0; step < values.length; step++) {
    if (Number.isNaN(values[step])) missing++;
  }
  return { empty, unknown: spec.targetAggregation === 'SUM' ? missing : missing - empty };
}

/** A month's sum taken on its 3rd day reads as a collapse in sales. */
function endsInPartialSum(spec: ModelSpec, { steps, sharedCount }: Placement): boolean {
  if (spec.targetAggregation !== 'SUM' || sharedCount === 0) return false;
  const usualRows = steps.length / (steps.length - sharedCount);
  const lastRows = steps.length - steps.indexOf(steps[steps.length - 1]);
  return usualRows >= FEWEST_ROWS_PER_FULL_STEP && lastRows < INCOMPLETE_SHARE * usualRows;
}

/** Days that are an hour off at most, and exactly so, are midnights of a zone other than the connection's. */
function slipsWithSummerTime(spec: ModelSpec, { grid, isNearest, largestJitter }: Placement): boolean {
  const isDailyOrLonger = isNearest && grid.stepLength >= DAY;
  return spec.timestampKind === 'timestamptz' && isDailyOrLonger && largestJitter === HOUR / grid.stepLength;
}

function notice(what: string, count: number): Repair {
  return { severity: 'NOTICE', what, count };
}

function warning(what: string, count: number): Repair {
  return { severity: 'WARNING', what, count };
}

export function listRepairs(spec: ModelSpec, placement: Placement, trimmed: Trimmed, filled: Filled): Repair[] {
  const isSum = spec.targetAggregation === 'SUM';
  const repairs = [
    warning('stray rows dated long before the rest of their series were left out', trimmed.strays),
    notice('rows before the first known target were left out', trimmed.leading),
    notice('rows after the last known target were left out', trimmed.trailing),
    notice('timestamps were moved to the nearest step', placement.isNearest ? placement.movedCount : 0),
    notice('rows were combined with another in the same step', placement.sharedCount),
    notice(isSum ? 'steps with no rows were counted as 0' : 'missing steps were filled in', filled.empty),
    notice('NULL targets were filled in', filled.unknown),
    warning(
      'timestamps are an hour off, as if from another time zone: set TimeZone to that zone and train again',
      slipsWithSummerTime(spec, placement) ? placement.movedCount : 0,
    ),
    warning(
      'last steps have far fewer rows than usual, so their sums may be incomplete',
      Number(endsInPartialSum(spec, placement)),
    ),
  ];
  return repairs.filter((repair) => repair.count > 0);
}
