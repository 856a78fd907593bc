/** Places a series on the steps of the whole input, which its own few rows may not show. */
import { SqlError } from '../../common/errors.js';
import { slotLengthOf } from '../calendar/frequency.js';
import type { ModelSpec } from '../types.js';
import { hasClosedSlots, withoutClosedRows } from './closed-slots.js';
import { countClosedSteps } from './drop-steps.js';
import { type PlacedSeries, placeAlone } from './own-steps.js';
import { type PanelSteps, padsWithZeros, panelStepsOf } from './panel.js';
import { countPartialRows } from './partial-steps.js';
import { isOffGrid, type Placement, placeAll, snap, spanOf } from './placement.js';
import { type SortedRows, sliceRows } from './sort-rows.js';
import { knownRange, trimUnknownEnds } from './trim.js';

/** Rows are readings at a step of their own when there are this many, and they skip few steps. */
const FEWEST_EXACT_READINGS = 4;
const FEWEST_READINGS = 8;
const LEAST_FILL = 0.8;
/** With fewer, a first row late in its step is just chance. */
const BUSY_ROWS_PER_STEP = 3;

/** A busy series that was launched in the middle of a step has only part of that step's sum. */
function countLaunchRows(panel: PanelSteps, rows: SortedRows): number {
  const placement = placeAll(panel, rows.times);
  const isBusy = !panel.isNearest && rows.times.length >= BUSY_ROWS_PER_STEP * spanOf(placement);
  return isBusy ? countPartialRows('first', placement, rows.times) : 0;
}

/** For a series with no row in any whole step. */
function zeroRow({ grid, length }: PanelSteps, { features }: SortedRows): SortedRows {
  const times = Float64Array.of(grid.timeAt(length - 1));
  return {
    times,
    target: Float64Array.of(0),
    features: features.map(() => Float64Array.of(Number.NaN)),
    duplicateTime: null,
  };
}

/** Null if the series has no known row, or one that is on no step of the panel's or after them. */
function placeInPanel(spec: ModelSpec, sorted: SortedRows, panel: PanelSteps): PlacedSeries | null {
  const [start, end] = knownRange(sorted.target);
  const known = sliceRows(sorted, start, end);
  if (start === end || known.times[end - start - 1] > (spec.panel?.lastTime ?? 0)) return null;
  const open = spec.frequency === null ? withoutClosedRows(panel.grid, known) : known;
  const { steps } = placeAll(panel, open.times);
  const countBefore = (step: number): number => steps.reduce((count, each) => count + Number(each < step), 0);
  const [strays, first, last] = [
    countBefore(-Number(panel.hasPartialFirst)),
    countBefore(0),
    countBefore(panel.length),
  ];
  const within = trimUnknownEnds(sliceRows(open, first, last));
  const launchRows = first === 0 ? countLaunchRows(panel, within) : 0;
  const whole = trimUnknownEnds(sliceRows(within, launchRows, within.times.length));
  const isEmpty = whole.times.length === 0;
  if (isEmpty && !padsWithZeros(spec)) return null;
  if (spec.frequency === null && whole.times.some((time) => isOffGrid(panel.grid, time))) return null;
  const rows = isEmpty ? zeroRow(panel, sorted) : whole;
  const placement = placeAll(panel, rows.times);
  const trimmed = {
    strays,
    leading: start,
    trailing: sorted.times.length - end,
    closedSteps: countClosedSteps(placement),
    closedRows: known.times.length - open.times.length,
    partialFirstSteps: Number(first > strays || launchRows > 0),
    partialLastSteps: Number(panel.hasPartialLast),
    wholeSeries: Number(isEmpty),
  };
  return { rows, placement, trimmed, panelLength: panel.length };
}

/** Whether the series is plainly on other steps than the panel's, as a monthly one among daily ones is. */
function keepsOwnSteps(spec: ModelSpec, own: Placement, panel: PanelSteps): boolean {
  const { grid, steps, sharedCount, movedCount, isNearest } = own;
  const fewest = movedCount === 0 ? FEWEST_EXACT_READINGS : FEWEST_READINGS;
  if (!isNearest || steps.length - sharedCount < Math.max(fewest, LEAST_FILL * spanOf(own))) return false;
  // Taken together, the jittered readings of many series look like events.
  if (spec.frequency !== null) return movedCount > 0;
  return grid.stepSeconds > panel.grid.stepSeconds || grid.isDatedAtEnd !== panel.grid.isDatedAtEnd;
}

/** A young series cannot show its days off. It takes the input's, and so has the same steps as those it learns from. */
function withPanelHours(own: PlacedSeries, { grid }: PanelSteps): PlacedSeries {
  const { isNearest, grid: ownGrid } = own.placement;
  const hasSameSlots = slotLengthOf(grid.layout.frequency) === slotLengthOf(ownGrid.layout.frequency);
  const isFuller = hasSameSlots && grid.stepsPerYear < ownGrid.stepsPerYear;
  const placement = isNearest && isFuller && hasClosedSlots(grid) ? snap(grid, own.rows.times) : null;
  if (placement === null || placement.sharedCount !== own.placement.sharedCount) return own;
  return { ...own, placement, trimmed: { ...own.trimmed, closedSteps: countClosedSteps(placement) } };
}

function tryAlone(spec: ModelSpec, sorted: SortedRows): PlacedSeries | SqlError {
  try {
    return placeAlone(spec, sorted);
  } catch (error) {
    if (error instanceof SqlError) return error;
    throw error;
  }
}

/** On the panel's steps where missing rows are zeros or one row must do; otherwise on the series' own. */
export function placeSeries(spec: ModelSpec, sorted: SortedRows): PlacedSeries {
  const panel = panelStepsOf(spec);
  if (panel === null) return placeAlone(spec, sorted);
  // Nothing that the series shows alone could overrule these steps.
  if (padsWithZeros(spec) && spec.frequency !== null && panel.isNearest)
    return placeInPanel(spec, sorted, panel) ?? placeAlone(spec, sorted);
  const own = tryAlone(spec, sorted);
  const hasFailed = own instanceof SqlError;
  if (!hasFailed && !padsWithZeros(spec)) return withPanelHours(own, panel);
  if (!hasFailed && keepsOwnSteps(spec, own.placement, panel)) return own;
  const shared = placeInPanel(spec, sorted, panel);
  const isOneStep =
    shared !== null && spanOf(shared.placement) === 1 && (spec.combineRows || shared.rows.times.length === 1);
  if (shared !== null && (padsWithZeros(spec) || (isOneStep && spec.learnAcrossSeries === 'always'))) return shared;
  if (hasFailed) throw own;
  return own;
}
