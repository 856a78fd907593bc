import { limitExceeded } from '../../common/limits.js';
import { formatFrequency } from '../calendar/frequency.js';
import type { Grid } from '../calendar/grid.js';
import type { SeriesCalendar } from '../calendar/holidays/book.js';
import { formatTime } from '../calendar/time-zone.js';
import type { RegularSeries } from '../regular-series.js';
import type { Aggregation, ModelSpec, Repair, SeriesRows } from '../types.js';
import { featureColumns, renumber, targetColumn } from './columns.js';
import { calendarFor } from './holidays.js';
import { duplicates, type PlacedSeries } from './own-steps.js';
import { placeSeries } from './panel-steps.js';
import { spanOf } from './placement.js';
import { type Reach, reachOf } from './reach.js';
import { countFilled, listRepairs, reachRepairs, resetRepair } from './repairs.js';
import { findResets } from './resets.js';
import { sortRows } from './sort-rows.js';
import { describeLongestGap } from './trim.js';

/** A series' training rows, made regular. */
export interface History extends RegularSeries {
  readonly timeline: Grid;
  /** Whether rows went to the nearest step, rather than the one that they fall in. */
  readonly isNearest: boolean;
  /** Steps that had no row, or no known value. */
  readonly filledCount: number;
  /** Steps after `values` with too few rows to learn from, or none. They are history, so they are not forecast either. */
  readonly unfinishedSteps: number;
  readonly calendar: SeriesCalendar;
  /** Its periods, if it is a running total. The forecaster then learns from `additionsOf` it. */
  readonly resets: Grid | null;
  readonly repairs: readonly Repair[];
}

function requireWithinLimit(
  spec: ModelSpec,
  { rows, placement }: PlacedSeries,
  reach: Reach,
  maxGridSteps: number,
): void {
  const span = reach.zerosBefore + spanOf(placement) + reach.zerosAfter;
  if (span <= maxGridSteps) return;
  const frequency = formatFrequency(placement.grid.layout.frequency);
  const gap =
    spanOf(placement) > rows.times.length ? `, and its longest gap is ${describeLongestGap(spec, rows.times)}` : '';
  const aligned = span > spanOf(placement) ? ' under align_series' : '';
  throw limitExceeded('gridSteps', maxGridSteps, `the series spans ${span} steps of ${frequency}${aligned}${gap}`);
}

/** The added steps have no row, and are what any such step is under `how`. */
function padded(values: Float64Array, { zerosBefore, zerosAfter }: Reach, how: Aggregation): Float64Array {
  if (zerosBefore + zerosAfter === 0) return values;
  const longer = new Float64Array(zerosBefore + values.length + zerosAfter).fill(how === 'SUM' ? 0 : Number.NaN);
  longer.set(values, zerosBefore);
  return longer;
}

/** Sorts and trims a series' rows, finds their steps, and gives each step one value. */
export function buildHistory(spec: ModelSpec, input: SeriesRows, maxGridSteps: number): History {
  const sorted = sortRows(input);
  if (sorted.duplicateTime !== null && !spec.combineRows) {
    throw duplicates(`The first is ${formatTime(spec, sorted.duplicateTime)}.`);
  }
  const placed = placeSeries(spec, sorted);
  const reach = reachOf(spec, sorted, placed);
  requireWithinLimit(spec, placed, reach, maxGridSteps);
  const { rows, trimmed } = placed;
  const placement = renumber(placed.placement, placed.placement.steps[0]);
  const values = targetColumn(spec, rows, placement);
  const filled = countFilled(spec, placement, values);
  const { calendar, repairs } = calendarFor(spec, input, placement.grid);
  const series = {
    timeline: placement.grid.startingAt(-reach.zerosBefore),
    values: padded(values, reach, 'SUM'),
    features: featureColumns(spec, rows, placement).map((feature, index) => ({
      ...feature,
      values: padded(feature.values, reach, spec.features[index].aggregation),
    })),
    holidays: calendar.holidays,
  };
  const resets = findResets(spec, series);
  return {
    ...series,
    keyWords: input.keyWords,
    calendar,
    resets,
    isNearest: placement.isNearest,
    filledCount: filled.empty + filled.unknown + reach.zerosBefore + reach.zerosAfter,
    unfinishedSteps: reach.unknownAfter + reach.labelledAfter + trimmed.partialLastSteps,
    repairs: [
      ...listRepairs(spec, { ...placed, placement }, reach, filled),
      ...reachRepairs(reach),
      ...repairs,
      ...resetRepair(resets),
    ],
  };
}
