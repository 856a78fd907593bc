import { badInput, SqlError, SqlState } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import { isInRange, LAST_YEAR } from '../calendar/civil.js';
import { formatFrequency } from '../calendar/frequency.js';
import type { Grid } from '../calendar/grid.js';
import { formatTime } from '../calendar/time-zone.js';
import type { RegularSeries } from '../regular-series.js';
import type { ModelSpec, Repair, SeriesRows } from '../types.js';
import { featureColumns, firstSharedRow, renumber, targetColumn } from './columns.js';
import { dropPartialSums, skipClosedSlots } from './drop-steps.js';
import { placeByFrequency } from './given-frequency.js';
import { placeByInference } from './infer-frequency.js';
import { type Placement, spanOf } from './placement.js';
import { countFilled, listRepairs } from './repairs.js';
import { type SortedRows, sliceRows, sortRows } from './sort-rows.js';
import { countEarlyStrays, describeLongestGap, knownRange, rejectAbsurdGap, trimUnknownEnds } from './trim.js';

/** A series' training rows, made regular. */
export interface History extends RegularSeries {
  readonly timeline: Grid;
  /** Whether rows went to the nearest step, rather than the one that they fall in. */
  readonly isNearest: boolean;
  /** Steps that had no row, or no known value. */
  readonly filledCount: number;
  /** Steps after `values` whose rows were too few to learn from. They are history, so they are not forecast either. */
  readonly unfinishedSteps: number;
  readonly repairs: readonly Repair[];
}

function duplicates(which: string): SqlError {
  return new SqlError(
    SqlState.invalidParameterValue,
    'Frequency cannot be inferred when duplicate timestamps are present.',
    {
      hint:
        `${which} If the rows belong to different series, name that column in SERIES_COLNAME. To combine them, set ` +
        "frequency or aggregation_target, as in CONFIG_OBJECT => {'aggregation_target': 'SUM'}.",
    },
  );
}

function singleObservation(spec: ModelSpec, time: number): SqlError {
  return badInput(
    `there is only one observation, at ${formatTime(spec, time)}, and a forecast needs at least 2`,
    'Add history.',
  );
}

function requireUsable(spec: ModelSpec, { times }: SortedRows): void {
  if (times.length === 0) {
    throw badInput('there is no row with a known target: every value is NULL or NaN', 'Check TARGET_COLNAME.');
  }
  const [first, last] = [times[0], times[times.length - 1]];
  if (first === last) throw singleObservation(spec, first);
  if (!isInRange(first) || !isInRange(last)) {
    const time = formatTime(spec, isInRange(first) ? last : first);
    throw badInput(`${time} is out of range`, `Times must lie between 4713 BC and the year ${LAST_YEAR}.`);
  }
}

function placeRows(spec: ModelSpec, rows: SortedRows): Placement {
  const { times } = rows;
  rejectAbsurdGap(spec, times);
  const placement =
    spec.frequency === null ? placeByInference(spec, rows) : placeByFrequency(spec, spec.frequency, rows);
  if (spanOf(placement) === 1) throw singleObservation(spec, placement.grid.timeAt(placement.steps[0]));
  if (placement.sharedCount > 0 && !spec.combineRows) {
    const row = firstSharedRow(placement);
    throw duplicates(`${formatTime(spec, times[row - 1])} and ${formatTime(spec, times[row])} are the same step.`);
  }
  return placement;
}

function requireWithinLimit(spec: ModelSpec, placement: Placement, times: Float64Array, maxGridSteps: number): void {
  const span = spanOf(placement);
  if (span <= maxGridSteps) return;
  const frequency = formatFrequency(placement.grid.layout.frequency);
  const gap = span > times.length ? `, and its longest gap is ${describeLongestGap(spec, times)}` : '';
  throw limitExceeded('gridSteps', maxGridSteps, `the series spans ${span} steps of ${frequency}${gap}`);
}

/** Sorts and trims a series' rows, finds their steps, and gives each step one value. */
export function buildHistory(spec: ModelSpec, input: SeriesRows, maxGridSteps: number): History {
  const sorted = sortRows(input);
  if (sorted.duplicateTime !== null && !spec.combineRows) {
    throw duplicates(`The first is ${formatTime(spec, sorted.duplicateTime)}.`);
  }
  const [start, end] = knownRange(sorted.target);
  const known = sliceRows(sorted, start, end);
  const strayCount = countEarlyStrays(spec, known.times);
  const usable = trimUnknownEnds(sliceRows(known, strayCount, known.times.length));
  requireUsable(spec, usable);

  const open = skipClosedSlots(spec, { rows: usable, placement: placeRows(spec, usable) });
  const whole = dropPartialSums(spec, open);
  const { rows } = whole;
  requireWithinLimit(spec, whole.placement, rows.times, maxGridSteps);
  const placement = renumber(whole.placement, whole.placement.steps[0]);
  const values = targetColumn(spec, rows, placement);
  const trimmed = {
    strays: strayCount,
    leading: end - usable.times.length - strayCount,
    trailing: sorted.times.length - end,
    closedSteps: open.closedSteps,
    closedRows: open.closedRows,
    partialFirstSteps: whole.partialFirstSteps,
    partialLastSteps: whole.partialLastSteps,
  };
  const filled = countFilled(spec, placement, values);
  return {
    timeline: placement.grid,
    values,
    features: featureColumns(spec, rows, placement),
    isNearest: placement.isNearest,
    filledCount: filled.empty + filled.unknown,
    unfinishedSteps: whole.partialLastSteps,
    repairs: listRepairs(spec, placement, trimmed, filled),
  };
}
