import { DAY, HOUR } from '../calendar/frequency.js';
import type { Grid } from '../calendar/grid.js';
import type { ModelSpec, Repair } from '../types.js';
import { findOpenGrid } from './closed-slots.js';
import type { PlacedSeries, Trimmed } from './own-steps.js';
import { longestGapOf, type Placement, spanOf } from './placement.js';
import type { Reach } from './reach.js';
import { countLateRows } from './trim.js';

/** A last step is reported as incomplete when it has under this share of the usual number of rows. */
const INCOMPLETE_SHARE = 0.5;
const FEWEST_ROWS_PER_FULL_STEP = 4;
/** From this share of steps without a row, it matters a good deal whether they stand for zeros. */
const SPARSE_SHARE = 0.15;
const FEWEST_SPARSE_STEPS = 5;

const SUM_ADVICE = "if no row means zero, set 'aggregation_target': 'SUM'";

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
export function repair(severity: Repair['severity'], count: number, phrase: string): Repair[] {
  if (count === 0) return [];
  const choices = /\{(.*?)\|(.*?)\}/g;
  return [{ severity, what: phrase.replace(choices, '$2'), whatOfOne: phrase.replace(choices, '$1'), count }];
}

export function spikeRepair(count: number): Repair[] {
  return repair(
    'NOTICE',
    count,
    'wild {value was|values were} taken for {a one-off|one-offs}, and filled in like {a gap|gaps}: SHOW_ANOMALIES() lists {it|them}',
  );
}

export function resetRepair(resets: Grid | null): Repair[] {
  if (resets === null) return [];
  const taken = '{history was|histories were} taken for {a running total that starts|running totals that start}';
  return repair('NOTICE', 1, `${taken} again every ${resets.describe().replace(/^1 /, '')}`);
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
    repair(
      'WARNING',
      trimmed.wholeSeries,
      '{forecast is|forecasts are} 0 because every row lies in a step that was left out',
    ),
    repair('NOTICE', trimmed.partialFirstSteps, `incomplete first {step|steps} ${leftOut}`),
    repair(
      'NOTICE',
      trimmed.partialLastSteps,
      `unfinished last {step|steps} ${leftOut} of training; the forecast starts after {it|them}`,
    ),
  ].flat();
}

export function reachRepairs({ zerosBefore, zerosAfter, unknownAfter, endsEarly }: Reach): Repair[] {
  const counted = '{was|were} counted as 0';
  return [
    repair(
      'NOTICE',
      zerosBefore,
      `{step|steps} before a slow series' first row ${counted}, as align_series takes it to have been there`,
    ),
    repair(
      'NOTICE',
      zerosAfter,
      `{step|steps} after a series' last row ${counted}, as align_series extended it to the input's last step`,
    ),
    repair(
      'NOTICE',
      unknownAfter,
      "{step|steps} after a series' last value {was|were} left unknown, as align_series extended it to the input's last step",
    ),
    repair(
      'NOTICE',
      Number(endsEarly),
      '{forecast starts|forecasts start} well before the input ends, since series end far apart: ' +
        `for the same dates in all, set 'align_series': true and, ${SUM_ADVICE}`,
    ),
  ].flat();
}

export function listRepairs(spec: ModelSpec, placed: PlacedSeries, reach: Reach, filled: Filled): Repair[] {
  const { placement, trimmed, panelLength } = placed;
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
      Number(reach.zerosAfter === 0 && endsInFewRows(spec, placement)),
      'last {step has|steps have} far fewer rows than usual, so {its sum|their sums} may be incomplete',
    ),
    repair(
      'WARNING',
      filled.empty === 0 || panelLength !== null ? 0 : countLateRows(placement.steps),
      'last {row comes|rows come} long after the rest, and the forecast starts after {it|them}: ' +
        'check last_ts in SHOW_SERIES() for a mistyped date',
    ),
  ].flat();
}
