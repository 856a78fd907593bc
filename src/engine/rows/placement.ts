import { DAY, slotLengthOf } from '../calendar/frequency.js';
import type { Grid } from '../calendar/grid.js';

/** How far a reading may lie from its step, as a share of the step: a weekly row may come a day early. */
const LARGEST_JITTER = 0.15;
/** A holiday beside a weekend moves a payday this far, however short its steps. */
const LONGEST_HOLIDAY_MOVE = 4 * DAY;
const COINCIDENCE = 0.02;

/** Which step each row belongs to. */
export interface Placement {
  readonly grid: Grid;
  /** One per row, never falling. */
  readonly steps: Float64Array;
  /** Whether rows went to the nearest step, rather than the one that they fall in. */
  readonly isNearest: boolean;
  /** Rows that are not exactly on their step. */
  readonly movedCount: number;
  /** Rows that come before their step. */
  readonly earlyCount: number;
  /** Rows that share their step with the row before. */
  readonly sharedCount: number;
  /** Rows that are close to no step, and so stay in the one that they fall in. */
  readonly strayCount: number;
  /** As a share of a step, strays aside. */
  readonly largestJitter: number;
  readonly totalJitter: number;
}

function jitterLimitOf({ layout, stepLength }: Grid): number {
  return layout.pattern === undefined ? LARGEST_JITTER : Math.max(LARGEST_JITTER, LONGEST_HOLIDAY_MOVE / stepLength);
}

/** The step that `time` is close to, or else the one that it falls in. */
function nearestStep(grid: Grid, time: number): number {
  return grid.stepAt(time + Math.ceil(jitterLimitOf(grid) * grid.stepLength));
}

export function isOffGrid(grid: Grid, time: number): boolean {
  return Math.abs(time - grid.timeAt(nearestStep(grid, time))) > Math.ceil(jitterLimitOf(grid) * grid.stepLength);
}

/** Whether `time` is close to a slot of the grid's day, be it open or closed. */
export function isNearSlot(grid: Grid, time: number): boolean {
  const length = slotLengthOf(grid.layout.frequency) ?? grid.stepLength;
  const slots = (grid.clock.toLocal(time) - grid.layout.origin) / length;
  return Math.abs(slots - Math.round(slots)) <= LARGEST_JITTER;
}

/** Stops early once more than `mostStrays` rows are close to no step. */
function place(grid: Grid, times: Float64Array, isNearest: boolean, mostStrays: number): Placement {
  const steps = new Float64Array(times.length);
  const jitterLimit = jitterLimitOf(grid);
  let movedCount = 0;
  let earlyCount = 0;
  let sharedCount = 0;
  let strayCount = 0;
  let largestJitter = 0;
  let totalJitter = 0;
  let previous = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < times.length && strayCount <= mostStrays; row++) {
    // Wall-clock time runs backwards once a year, but steps must not.
    const step = Math.max(previous, isNearest ? nearestStep(grid, times[row]) : grid.stepAt(times[row]));
    if (step === previous) sharedCount++;
    steps[row] = step;
    previous = step;

    const offset = times[row] - grid.timeAt(step);
    if (offset === 0) continue;
    movedCount++;
    if (offset < 0) earlyCount++;
    const jitter = Math.abs(offset) / grid.stepLength;
    if (jitter > jitterLimit) strayCount++;
    else largestJitter = Math.max(largestJitter, jitter);
    totalJitter += jitter;
  }
  return { grid, steps, isNearest, movedCount, earlyCount, sharedCount, strayCount, largestJitter, totalJitter };
}

/** Puts each row on the step that it is close to. Null if more than `mostStrays` are close to none. */
export function snap(grid: Grid, times: Float64Array, mostStrays = 0): Placement | null {
  const placement = place(grid, times, true, mostStrays);
  return placement.strayCount > mostStrays ? null : placement;
}

/** Puts each row in the step that it falls in. */
export function truncate(grid: Grid, times: Float64Array): Placement {
  return place(grid, times, false, times.length);
}

/** Puts each row on the step that it is close to, if `isNearest` and there is one, or else in the one that it falls in. */
export function placeAll({ grid, isNearest }: Pick<Placement, 'grid' | 'isNearest'>, times: Float64Array): Placement {
  return place(grid, times, isNearest, times.length);
}

/** From the first row's step to the last's, both included. */
export function spanOf({ steps }: Placement): number {
  return steps[steps.length - 1] - steps[0] + 1;
}

/** The most steps in a row that have no row. */
export function longestGapOf(steps: Float64Array): number {
  let longest = 0;
  for (let row = 1; row < steps.length; row++) longest = Math.max(longest, steps[row] - steps[row - 1] - 1);
  return longest;
}

/** Whether so few rows, at random times, might well lie as close to the grid as these do. */
export function couldBeChance({ largestJitter, steps }: Placement): boolean {
  return (2 * largestJitter) ** (steps.length - 1) >= COINCIDENCE;
}
