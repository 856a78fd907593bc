/** Places a series on the steps that its own rows show. */
import { badInput, SqlError, SqlState } from '../../common/errors.js';
import { isInRange, LAST_YEAR } from '../calendar/civil.js';
import { formatTime } from '../calendar/time-zone.js';
import type { ModelSpec } from '../types.js';
import { firstSharedRow } from './columns.js';
import { dropPartialSums, type PlacedRows, skipClosedSlots } from './drop-steps.js';
import { placeByFrequency } from './given-frequency.js';
import { placeByInference } from './infer-frequency.js';
import { type Placement, spanOf } from './placement.js';
import { type SortedRows, sliceRows } from './sort-rows.js';
import { countEarlyStrays, knownRange, rejectAbsurdGap, trimUnknownEnds } from './trim.js';

/** Counts of what was left out. */
export interface Trimmed {
  readonly strays: number;
  readonly leading: number;
  readonly trailing: number;
  readonly closedSteps: number;
  readonly closedRows: number;
  readonly partialFirstSteps: number;
  readonly partialLastSteps: number;
  /** 1 if that was every row. */
  readonly wholeSeries: number;
}

export interface PlacedSeries extends PlacedRows {
  readonly trimmed: Trimmed;
  /** Where the steps are those of the whole input, how many it has. */
  readonly panelLength: number | null;
}

export function duplicates(which: string): SqlError {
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

export function placeRows(spec: ModelSpec, rows: SortedRows): Placement {
  const { times } = rows;
  const placement =
    spec.frequency === null ? placeByInference(spec, rows) : placeByFrequency(spec, spec.frequency, rows);
  if (spanOf(placement) === 1) throw singleObservation(spec, placement.grid.timeAt(placement.steps[0]));
  if (placement.sharedCount > 0 && !spec.combineRows) {
    const row = firstSharedRow(placement);
    throw duplicates(`${formatTime(spec, times[row - 1])} and ${formatTime(spec, times[row])} are the same step.`);
  }
  return placement;
}

export function placeAlone(spec: ModelSpec, sorted: SortedRows): PlacedSeries {
  const [start, end] = knownRange(sorted.target);
  const known = sliceRows(sorted, start, end);
  const strayCount = countEarlyStrays(spec, known.times);
  const usable = trimUnknownEnds(sliceRows(known, strayCount, known.times.length));
  requireUsable(spec, usable);
  rejectAbsurdGap(spec, usable.times);

  const open = skipClosedSlots(spec, { rows: usable, placement: placeRows(spec, usable) });
  const whole = dropPartialSums(spec, open);
  const trimmed = {
    strays: strayCount,
    leading: end - usable.times.length - strayCount,
    trailing: sorted.times.length - end,
    closedSteps: open.closedSteps,
    closedRows: open.closedRows,
    partialFirstSteps: whole.partialFirstSteps,
    partialLastSteps: whole.partialLastSteps,
    wholeSeries: 0,
  };
  return { rows: whole.rows, placement: whole.placement, trimmed, panelLength: null };
}
