import { badInput } from '../../common/errors.js';
import { stepLengthOf } from '../calendar/frequency.js';
import { formatTime } from '../calendar/time-zone.js';
import type { ModelSpec } from '../types.js';
import { longestGapOf } from './placement.js';
import { type SortedRows, sliceRows } from './sort-rows.js';

/** A gap is suspect only when it is this many steps long, and dwarfs the rest of the series by the ratios below. */
const SHORTEST_SUSPECT_GAP = 100;
const STRAY_GAP_RATIO = 2;
const ABSURD_GAP_RATIO = 100;
/** With fewer rows, there is no telling which are the strays. */
const FEWEST_ROWS_WITH_STRAYS = 12;
const STRAY_SHARE = 0.01;
/** So few last rows are more likely mistyped than a fresh start, so a shorter gap before them is refused. */
const MOST_LONE_ROWS = 3;
const LONE_GAP_RATIO = 0.5;
/** They earn a warning after a gap of this many steps, if that is so many times any other. */
const SHORTEST_LATE_GAP = 10;
const LATE_GAP_RATIO = 3;

/** The range from the first known value to the last, which is empty if there is none. */
export function knownRange(values: Float64Array): [start: number, end: number] {
  let start = 0;
  let end = values.length;
  while (start < end && Number.isNaN(values[start])) start++;
  while (end > start && Number.isNaN(values[end - 1])) end--;
  return [start, end];
}

export function trimUnknownEnds(rows: SortedRows): SortedRows {
  return sliceRows(rows, ...knownRange(rows.target));
}

function dwarfs(spec: ModelSpec, gap: number, restSpan: number, restRows: number, ratio: number): boolean {
  const step = spec.frequency === null ? restSpan / (restRows - 1) : stepLengthOf(spec.frequency);
  return restSpan > 0 && gap > ratio * restSpan && gap > SHORTEST_SUSPECT_GAP * step;
}

function mostStrays(rowCount: number): number {
  return rowCount < FEWEST_ROWS_WITH_STRAYS ? 0 : 1 + Math.floor(rowCount * STRAY_SHARE);
}

/** How many of the first rows lie so far before the rest that their dates must be placeholders, such as 1970-01-01. */
export function countEarlyStrays(spec: ModelSpec, times: Float64Array): number {
  const last = times[times.length - 1];
  for (let count = mostStrays(times.length); count > 0; count--) {
    const gap = times[count] - times[count - 1];
    if (dwarfs(spec, gap, last - times[count], times.length - count, STRAY_GAP_RATIO)) return count;
  }
  return 0;
}

/** The row that follows the longest gap. */
function rowAfterLongestGap(times: Float64Array): number {
  let found = 1;
  for (let row = 2; row < times.length; row++) {
    if (times[row] - times[row - 1] > times[found] - times[found - 1]) found = row;
  }
  return found;
}

export function describeLongestGap(spec: ModelSpec, times: Float64Array): string {
  const row = rowAfterLongestGap(times);
  return `from ${formatTime(spec, times[row - 1])} to ${formatTime(spec, times[row])}`;
}

/** How many last rows stand alone, after a gap unlike any other in the series. */
export function countLateRows(steps: Float64Array): number {
  const row = rowAfterLongestGap(steps);
  const count = steps.length - row;
  if (count > MOST_LONE_ROWS || steps.length < FEWEST_ROWS_WITH_STRAYS) return 0;
  const gap = steps[row] - steps[row - 1] - 1;
  return gap >= SHORTEST_LATE_GAP && gap > LATE_GAP_RATIO * longestGapOf(steps.subarray(0, row)) ? count : 0;
}

/** How many of a whole input's last times stand apart, perhaps from each other too. `step` is 0 if unknown. */
export function countLateStrays(times: Float64Array, step: number): number {
  let longest = 0;
  for (let row = 1; row < times.length; row++) {
    const gap = times[row] - times[row - 1];
    const usual = Math.max(step, (times[row - 1] - times[0]) / (row - 1));
    const isNearEnd = row >= FEWEST_ROWS_WITH_STRAYS && times.length - row <= Math.max(MOST_LONE_ROWS, mostStrays(row));
    if (isNearEnd && gap > SHORTEST_LATE_GAP * usual && gap > LATE_GAP_RATIO * longest) return times.length - row;
    longest = Math.max(longest, gap);
  }
  return 0;
}

/** Late strays are never dropped: they might be the only current rows, and the forecast starts after the last. */
export function rejectAbsurdGap(spec: ModelSpec, times: Float64Array): void {
  const row = rowAfterLongestGap(times);
  const gap = times[row] - times[row - 1];
  const restSpan = times[times.length - 1] - times[0] - gap;
  // Under SUM, a long silence before a last sale is ordinary data.
  const endsInStrays = times.length - row <= mostStrays(times.length) && spec.targetAggregation !== 'SUM';
  const isSparseByDesign = spec.targetAggregation === 'SUM' && spec.frequency !== null;
  const shortestSpan = isSparseByDesign ? SHORTEST_SUSPECT_GAP * stepLengthOf(spec.frequency) : 0;
  const strayRatio = times.length - row <= MOST_LONE_ROWS ? LONE_GAP_RATIO : STRAY_GAP_RATIO;
  const ratio = endsInStrays ? strayRatio : ABSURD_GAP_RATIO;
  if (!dwarfs(spec, gap, Math.max(restSpan, shortestSpan), times.length - 1, ratio)) return;
  if (ratio === LONE_GAP_RATIO) {
    throw badInput(
      `the row at ${formatTime(spec, times[row])} comes long after the rest: there is a gap ${describeLongestGap(spec, times)}`,
      'The forecast would start after it. Correct its timestamp, or leave it out with a WHERE clause.',
    );
  }
  throw badInput(
    `the gap ${describeLongestGap(spec, times)} is far longer than the rest of the series`,
    'Correct the timestamps on one side of the gap, or leave those rows out with a WHERE clause.',
  );
}
