import { badInput, type SqlError } from '../../common/errors.js';
import { formatTime } from '../calendar/time-zone.js';
import type { FeatureColumn } from '../regular-series.js';
import type { Aggregation, ModelSpec, SeriesRows } from '../types.js';
import { aggregate } from './aggregate.js';
import type { Placement } from './placement.js';

/** The first row that shares its step with the row before. */
export function firstSharedRow({ steps }: Placement): number {
  return steps.findIndex((step, row) => step === steps[row - 1]);
}

/** Numbers the placement's steps from `first`. */
export function renumber(placement: Placement, first: number): Placement {
  if (first === 0) return placement;
  const steps = new Float64Array(placement.steps.length);
  for (let row = 0; row < steps.length; row++) steps[row] = placement.steps[row] - first;
  return { ...placement, steps, grid: placement.grid.startingAt(first) };
}

function overflow(spec: ModelSpec, time: number): SqlError {
  return badInput(`the sum of the rows at ${formatTime(spec, time)} is too large for float8`, 'Scale the column down.');
}

function toColumn(spec: ModelSpec, column: Float64Array, placement: Placement, how: Aggregation): Float64Array {
  const { steps, sharedCount, grid } = placement;
  const length = steps[steps.length - 1] + 1;
  if (sharedCount === 0 && length === steps.length) return column;
  const values = aggregate(column, steps, length, how);
  const overflowAt = Math.max(values.indexOf(Number.POSITIVE_INFINITY), values.indexOf(Number.NEGATIVE_INFINITY));
  if (overflowAt >= 0) throw overflow(spec, grid.timeAt(overflowAt));
  return values;
}

/** The target at each step from 0 to the last row's. */
export function targetColumn(spec: ModelSpec, rows: SeriesRows, placement: Placement): Float64Array {
  return toColumn(spec, rows.target, placement, spec.targetAggregation);
}

export function featureColumns(spec: ModelSpec, rows: SeriesRows, placement: Placement): FeatureColumn[] {
  return spec.features.map(({ name, kind, aggregation }, index) => ({
    name,
    kind,
    values: toColumn(spec, rows.features[index], placement, aggregation),
  }));
}

export function sliceFeatures(features: readonly FeatureColumn[], start: number, end: number): FeatureColumn[] {
  return features.map(({ name, kind, values }) => ({ name, kind, values: values.subarray(start, end) }));
}
