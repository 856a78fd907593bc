import { badInput } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import { isInRange, LAST_YEAR } from '../calendar/civil.js';
import { formatFrequency } from '../calendar/frequency.js';
import type { Grid } from '../calendar/grid.js';
import { formatTime } from '../calendar/time-zone.js';
import type { FeatureColumn } from '../regular-series.js';
import type { Horizon, ModelSpec, SeriesRows } from '../types.js';
import { withoutClosedRows } from './closed-slots.js';
import { featureColumns, firstSharedRow, renumber, targetColumn } from './columns.js';
import { snapReadings } from './given-frequency.js';
import { isOffGrid, type Placement, snap, truncate } from './placement.js';
import { distinct, gather, type SortedRows, sortRows } from './sort-rows.js';
import { trimUnknownEnds } from './trim.js';

/** Steps at the end of a history that were not learned from. Each is forecast at every call. */
export const MOST_SKIPPED_STEPS = 100_000;

/** What a model remembers of its history's steps. */
export interface Extent {
  readonly grid: Grid;
  readonly length: number;
  readonly isNearest: boolean;
}

/** The steps that follow a history. */
export interface Future {
  readonly length: number;
  readonly features: readonly FeatureColumn[];
  /** The steps that were asked for, where that is not all of them. Step 0 is the first after the history. */
  readonly wanted: Float64Array | null;
}

export interface LaterData extends Future {
  readonly actual: Float64Array;
}

function placeLikeHistory(spec: ModelSpec, { grid, length, isNearest }: Extent, times: Float64Array): Placement {
  if (spec.frequency !== null) return (isNearest ? snapReadings(grid, times) : null) ?? truncate(grid, times);
  const placement = snap(grid, times);
  if (placement !== null) return placement;
  const time = times.find((candidate) => isOffGrid(grid, candidate)) ?? times[0];
  throw badInput(
    `${formatTime(spec, time)} is not on the model's grid of ${grid.describe()}`,
    `Give one row per step. The first step after the history is ${formatTime(spec, grid.timeAt(length))}.`,
  );
}

/** Step 0 of the result is the first after the history. */
function placeAfterHistory(spec: ModelSpec, extent: Extent, { times }: SortedRows, maxSteps: number): Placement {
  const placement = renumber(placeLikeHistory(spec, extent, times), extent.length);
  const { grid, steps } = placement;
  if (steps[0] < 0) {
    throw badInput(
      `${formatTime(spec, times[0])} is inside the history, which ends at ${formatTime(spec, grid.timeAt(-1))}`,
      `Give only rows from ${formatTime(spec, grid.timeAt(0))} on.`,
    );
  }
  if (placement.sharedCount > 0 && !spec.combineRows) {
    throw badInput(
      `there are duplicate rows for ${formatTime(spec, grid.timeAt(steps[firstSharedRow(placement)]))}`,
      'Give one row per step, or train the model with frequency or an aggregation key so that rows are combined.',
    );
  }
  const length = steps[steps.length - 1] + 1;
  if (length > maxSteps) {
    const last = formatTime(spec, times[times.length - 1]);
    throw limitExceeded('gridSteps', maxSteps, `${last} is ${length} steps after the history`);
  }
  return placement;
}

/** A calendar table has rows for closed slots too, and they ask for nothing. */
function openRows(spec: ModelSpec, { grid }: Extent, input: SeriesRows): SortedRows {
  const rows = sortRows(input);
  return spec.frequency === null ? withoutClosedRows(grid, rows) : rows;
}

/** The first step before the last of `steps` that is not among them, and could be. */
function firstMissingStep(grid: Grid, steps: Float64Array): number | null {
  for (let step = 0, index = 0; index < steps.length; step++) {
    if (steps[index] === step) index++;
    else if (!grid.isSkipped(step)) return step;
  }
  return null;
}

function futureOfRows(spec: ModelSpec, extent: Extent, input: SeriesRows, maxSteps: number): Future {
  const rows = openRows(spec, extent, input);
  if (rows.times.length === 0) return { length: 0, features: [], wanted: null };
  const placement = placeAfterHistory(spec, extent, rows, maxSteps);
  const wanted = distinct(placement.steps);
  const length = wanted[wanted.length - 1] + 1;
  const missingStep = spec.features.length > 0 ? firstMissingStep(placement.grid, wanted) : null;
  if (missingStep !== null) {
    const missing = placement.grid.timeAt(missingStep);
    throw badInput(
      `the future row for ${formatTime(spec, missing)} is missing`,
      'A model with features needs a row for every step after its history. A feature that is not known may be NULL.',
    );
  }
  return { length, features: featureColumns(spec, rows, placement), wanted: wanted.length < length ? wanted : null };
}

/** How many steps after the history are dated `until` or earlier, with those that a clock change skips. */
export function stepsUntil({ grid, length }: Extent, until: number): number {
  // `stepAt` goes by the wall clock, which may be an hour off, and by whole steps, which may be dated at their ends.
  let last = Math.max(length - 1, grid.stepAt(until));
  while (last >= length && grid.timeAt(last) > until) last--;
  return last + 1 - length;
}

function periodsUntil(extent: Extent, until: number): number {
  const steps = stepsUntil(extent, until);
  let periods = steps;
  for (let step = 0; extent.grid.skipsClosedSlots && step < steps; step++) {
    if (extent.grid.isSkipped(extent.length + step)) periods--;
  }
  return periods;
}

function futureOfPeriods(spec: ModelSpec, extent: Extent, periods: number): Future {
  if (spec.features.length > 0) {
    const names = spec.features.map(({ name }) => `"${name}"`).join(', ');
    throw badInput(
      `the model needs future values of its features: ${names}`,
      'Pass INPUT_DATA and TIMESTAMP_COLNAME in place of FORECASTING_PERIODS, or train without those columns.',
    );
  }
  if (!extent.grid.skipsClosedSlots) return { length: periods, features: [], wanted: null };
  const wanted = new Float64Array(periods);
  let length = 0;
  for (let count = 0; count < periods; length++) {
    if (!extent.grid.isSkipped(extent.length + length)) wanted[count++] = length;
  }
  return { length, features: [], wanted: length > periods ? wanted : null };
}

export function buildFuture(spec: ModelSpec, extent: Extent, horizon: Horizon, maxSteps: number): Future {
  const future =
    'future' in horizon
      ? futureOfRows(spec, extent, horizon.future, maxSteps)
      : futureOfPeriods(spec, extent, 'until' in horizon ? periodsUntil(extent, horizon.until) : horizon.periods);
  if (!isInRange(extent.grid.timeAt(extent.length + future.length - 1))) {
    const frequency = formatFrequency(extent.grid.layout.frequency);
    throw badInput(
      `${future.length} steps of ${frequency} run past the year ${LAST_YEAR}, where Postgres's timestamps end`,
      'Ask for fewer periods.',
    );
  }
  return future;
}

/** Rows to score a model on. They may have gaps, as training rows may. Null if none has a known target. */
export function buildLaterData(spec: ModelSpec, extent: Extent, input: SeriesRows, maxSteps: number): LaterData | null {
  const rows = openRows(spec, extent, input);
  if (trimUnknownEnds(rows).times.length === 0) return null;
  const placement = placeAfterHistory(spec, extent, rows, maxSteps);
  const actual = targetColumn(spec, rows, placement);
  return { length: actual.length, features: featureColumns(spec, rows, placement), wanted: null, actual };
}

/** Later rows, each with its step. Where rows are combined, there is one for each step that has any. */
export interface Observations extends Future {
  readonly times: Float64Array;
  readonly target: Float64Array;
  /** NaN for a row at an hour or on a weekday that is closed, and so is no step. */
  readonly steps: Float64Array;
}

export function buildObservations(spec: ModelSpec, extent: Extent, input: SeriesRows, maxSteps: number): Observations {
  const all = sortRows(input);
  const open = openRows(spec, extent, all);
  const steps = new Float64Array(all.times.length).fill(Number.NaN);
  const asGiven = { times: all.times, target: all.target, steps, wanted: null };
  if (open.times.length === 0) return { ...asGiven, length: 0, features: [] };

  const placement = placeAfterHistory(spec, extent, open, maxSteps);
  const future = {
    length: placement.steps[open.times.length - 1] + 1,
    features: featureColumns(spec, open, placement),
  };
  if (spec.combineRows) {
    const seen = distinct(placement.steps);
    const target = gather(targetColumn(spec, open, placement), seen);
    return { ...future, times: seen.map((step) => placement.grid.timeAt(step)), target, steps: seen, wanted: null };
  }
  for (let row = 0, next = 0; row < steps.length; row++) {
    if (all.times[row] === open.times[next]) steps[row] = placement.steps[next++];
  }
  return { ...asGiven, ...future };
}
