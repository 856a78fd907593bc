import type { ModelSpec } from '../types.js';
import { findOpenGrid, withoutClosedRows } from './closed-slots.js';
import { countPartialRows } from './partial-steps.js';
import { type Placement, snap, spanOf, truncate } from './placement.js';
import { type SortedRows, sliceRows } from './sort-rows.js';
import { trimUnknownEnds } from './trim.js';

export interface PlacedRows {
  readonly rows: SortedRows;
  readonly placement: Placement;
}

function countKnown({ target }: SortedRows): number {
  return target.reduce((count, value) => count + Number(!Number.isNaN(value)), 0);
}

/** The slots from the first row to the last that opening hours leave out. */
export function countClosedSteps(placement: Placement): number {
  const { grid, steps } = placement;
  if (!grid.skipsClosedSlots) return 0;
  const slots = (grid.wallTimeAt(steps[steps.length - 1]) - grid.wallTimeAt(steps[0])) / grid.stepLength + 1;
  return Math.round(slots) - spanOf(placement);
}

/** Where the frequency was inferred, moves the rows to a grid of the open hours and weekdays alone. */
export function skipClosedSlots(
  spec: ModelSpec,
  placed: PlacedRows,
): PlacedRows & { closedSteps: number; closedRows: number } {
  const unchanged = { ...placed, closedSteps: 0, closedRows: 0 };
  const grid = spec.frequency === null ? findOpenGrid(placed.placement, placed.rows.target) : null;
  if (grid === null) return unchanged;
  const rows = trimUnknownEnds(withoutClosedRows(grid, placed.rows));
  const placement = snap(grid, rows.times);
  if (placement === null || !(spanOf(placement) > 1)) return unchanged;
  const closedRows = countKnown(placed.rows) - countKnown(rows);
  return { rows, placement, closedSteps: countClosedSteps(placement), closedRows };
}

/** A month's sum taken on its 17th day would read as a collapse in sales. */
export function dropPartialSums(
  spec: ModelSpec,
  placed: PlacedRows,
): PlacedRows & { partialFirstSteps: number; partialLastSteps: number } {
  const unchanged = { ...placed, partialFirstSteps: 0, partialLastSteps: 0 };
  if (spec.targetAggregation !== 'SUM' || placed.placement.isNearest) return unchanged;
  const { times } = placed.rows;
  const first = countPartialRows('first', placed.placement, times);
  const last = countPartialRows('last', placed.placement, times);
  if (first + last === 0) return unchanged;
  const rows = trimUnknownEnds(sliceRows(placed.rows, first, times.length - last));
  const placement = truncate(placed.placement.grid, rows.times);
  if (!(spanOf(placement) > 1)) return unchanged;
  return { rows, placement, partialFirstSteps: Math.sign(first), partialLastSteps: Math.sign(last) };
}
