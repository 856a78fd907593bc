import { DAY, HOUR } from '../calendar/frequency.js';
import type { ModelSpec, Repair } from '../types.js';
import { findOpenGrid } from './closed-slots.js';
import { longestGapOf, type Placement, spanOf } from './placement.js';
import { countLateRows } from './trim.js';

/** A last step is reported as incomplete when it has under this share of the usual number of rows. */
const INCOMPLETE_SHARE = 0.5;
const FEWEST_ROWS_PER_FULL_STEP = 4;
/** From this share of steps without a row, it matters a good deal whether they stand for zeros. */
const SPARSE_SHARE = 0.15;
const FEWEST_SPARSE_STEPS = 5;

const SUM_ADVICE = "if no row means zero, set 'aggregation_target': 'SUM'";

/** Counts of what was left out. */
interface Trimmed {
  readonly strays: number;
  readonly leading: number;
  readonly trailing: number;
  readonly closedSteps: number;
  readonly closedRows: number;
  readonly partialFirstSteps: number;
  readonly partialLastSteps: number;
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

/** Where all of a step's rows have one timestamp, only their number can show that some are yet to come. */
function endsInFewRows(spec: ModelSpec, { steps, sharedCount }: Placement): boolean {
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

/** One long outage does not make a series sparse. */
function isSparse(placement: Placement, emptyCount: number): boolean {
  if (emptyCount < FEWEST_SPARSE_STEPS) return false;
  const outage = longestGapOf(placement.steps);
  return emptyCount - outage >= SPARSE_SHARE * (spanOf(placement) - outage);
}

/** `phrase` gives each word that depends on the count as `{singular|plural}`. */
function repair(severity: Repair['severity'], count: number, phrase: string): Repair[] {
  if (count === 0) return [];
  const choices = /\{(.*?)\|(.*?)\}/g;
  return [{ severity, what: phrase.replace(choices, '$2'), whatOfOne: phrase.replace(choices, '$1'), count }];
}

export function spikeRepair(count: number): Repair[] {
  return repair(
    'NOTICE',
    count,
    'wild {value was|values were} taken for {a one-off|one-offs}, and filled in like {a gap|gaps}',
  );
}

function combinedRepair({ targetAggregation }: ModelSpec, count: number): Repair[] {
  const advice = targetAggregation === 'MEAN' ? ": for totals, set 'aggregation_target': 'SUM'" : '';
  return repair(
    'NOTICE',
    count,
    `{row was|rows were} combined with another in the same step, as their ${targetAggregation}${advice}`,
  );
}

function emptyStepRepair(spec: ModelSpec, placement: Placement, count: number): Repair[] {
  if (count === 0) return [];
  if (spec.targetAggregation === 'SUM')
    return repair('NOTICE', count, '{step|steps} with no rows {was|were} counted as 0');
  const filled = 'missing {step was|steps were} filled in';
  if (spec.frequency !== null && findOpenGrid(placement, null) !== null) {
    const advice = `leave out 'frequency' to skip those or, ${SUM_ADVICE}`;
    return repair('WARNING', count, `${filled}, even at hours or on weekdays that never have rows: ${advice}`);
  }
  if (!isSparse(placement, count)) return repair('NOTICE', count, filled);
  return repair('WARNING', count, `${filled} from the values nearby, a large share of the history: ${SUM_ADVICE}`);
}

function trimRepairs(trimmed: Trimmed): Repair[] {
  const rows = '{row|rows}';
  const leftOut = '{was|were} left out';
  return [
    repair('WARNING', trimmed.strays, `stray ${rows} dated long before the rest of {its|their} series ${leftOut}`),
    repair('NOTICE', trimmed.leading, `${rows} before the first known target ${leftOut}`),
    repair('NOTICE', trimmed.trailing, `${rows} after the last known target ${leftOut}`),
    repair(
      'NOTICE',
      trimmed.closedSteps,
      '{step|steps} at hours or on weekdays without data {was|were} taken as closed: ' +
        'only the open ones, which SHOW_SERIES() lists, are forecast',
    ),
    repair('WARNING', trimmed.closedRows, `${rows} at hours or on weekdays that are otherwise closed ${leftOut}`),
    repair('NOTICE', trimmed.partialFirstSteps, `incomplete first {step|steps} ${leftOut}`),
    repair(
      'NOTICE',
      trimmed.partialLastSteps,
      `unfinished last {step|steps} ${leftOut} of training; the forecast starts after {it|them}`,
    ),
  ].flat();
}

export function listRepairs(spec: ModelSpec, placement: Placement, trimmed: Trimmed, filled: Filled): Repair[] {
  const movedCount = placement.isNearest ? placement.movedCount : 0;
  return [
    trimRepairs(trimmed),
    repair('NOTICE', movedCount, '{timestamp was|timestamps were} moved to the nearest step'),
    combinedRepair(spec, placement.sharedCount),
    emptyStepRepair(spec, placement, filled.empty),
    repair('NOTICE', filled.unknown, 'NULL {target was|targets were} filled in'),
    repair(
      'WARNING',
      slipsWithSummerTime(spec, placement) ? movedCount : 0,
      '{timestamp is|timestamps are} an hour off, as if from another time zone: set TimeZone to that zone and train again',
    ),
    repair(
      'WARNING',
      Number(endsInFewRows(spec, placement)),
      'last {step has|steps have} far fewer rows than usual, so {its sum|their sums} may be incomplete',
    ),
    repair(
      'WARNING',
      filled.empty === 0 ? 0 : countLateRows(placement.steps),
      'last {row comes|rows come} long after the rest, and the forecast starts after {it|them}: ' +
        'check last_ts in SHOW_SERIES() for a mistyped date',
    ),
  ].flat();
}
