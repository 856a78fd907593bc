import { DAY, slotLengthOf, WEEK } from '../calendar/frequency.js';
import { Grid } from '../calendar/grid.js';
import { edgesOf, Schedule, slotOf } from '../calendar/schedule.js';
import { type TimeZone, UTC } from '../calendar/time-zone.js';
import { Attendance } from './attendance.js';
import { isNearSlot, isOffGrid, type Placement, spanOf } from './placement.js';
import { filterRows, type SortedRows } from './sort-rows.js';

const DAYS_IN_WEEK = 7;
const BUSINESS_DAYS_IN_WEEK = 5;
/** No closure can show in fewer days. */
const FEWEST_DAYS = 3;

function daysOf(slots: Float64Array, perDay: number): Float64Array {
  const days: number[] = [];
  for (let index = 0; index < slots.length; index++) {
    const day = Math.floor(slots[index] / perDay);
    if (days.length === 0 || day > days[days.length - 1]) days.push(day);
  }
  return Float64Array.from(days);
}

/** A slot is closed with its time of day, with its weekday, or on its own evidence. Null if none is. */
function scheduleOf(slots: Float64Array, slotLength: number): Schedule | null {
  const perDay = DAY / slotLength;
  const closedTimes = new Attendance(slots, perDay).closedPlaces();
  const closedDays = new Attendance(perDay === 1 ? slots : daysOf(slots, perDay), DAYS_IN_WEEK).closedPlaces();
  const isAnyClosed = closedTimes.includes(1) || closedDays.includes(1);
  if (!isAnyClosed && perDay === 1) return null;
  const weekly = new Attendance(slots, WEEK / slotLength);
  const closedSlots = weekly.closedPlaces();
  if (!isAnyClosed && !closedSlots.includes(1)) return null;
  const isOpen = closedSlots.map((isClosed, slot) => {
    const isClosedWithOthers = closedTimes[slot % perDay] === 1 || closedDays[Math.floor(slot / perDay)] === 1;
    return Number(isClosed === 0 && (!isClosedWithOthers || weekly.isHabitual(slot)));
  });
  return isOpen.includes(0) && isOpen.includes(1) ? new Schedule(slotLength, edgesOf(isOpen)) : null;
}

/** Null if nothing is closed on `clock`, or if its changes take the steps off their slots. */
function openGridOn(clock: TimeZone, grid: Grid, steps: Float64Array, slotLength: number): Grid | null {
  const { frequency, isLocal } = grid.layout;
  const wallAt = (step: number): number => (isLocal ? grid.wallTimeAt(step) : clock.toLocal(grid.timeAt(step)));
  const origin = wallAt(steps[0]);
  const firstSlot = slotOf(origin, slotLength);
  const slots = new Float64Array(steps.length);
  let count = 0;
  for (let index = 0; index < steps.length; index++) {
    const slot = firstSlot + (wallAt(steps[index]) - origin) / slotLength;
    if (!Number.isInteger(slot)) return null;
    // An hour that the clock repeats counts once.
    if (count === 0 || slot > slots[count - 1]) slots[count++] = slot;
  }
  const schedule = scheduleOf(slots.subarray(0, count), slotLength);
  const isBusinessDay = frequency.unit === 'business day';
  if (schedule === null || (isBusinessDay && schedule.openPerWeek >= BUSINESS_DAYS_IN_WEEK)) return null;
  const layout = {
    frequency: isBusinessDay ? ({ unit: 'day', count: 1 } as const) : frequency,
    isLocal: clock !== UTC,
    origin,
    dayOfMonth: 1,
    schedule,
  };
  return new Grid(layout, grid.zone);
}

/** The placement's grid without the hours and weekdays that have no known `target`, or null if there are none such. */
export function findOpenGrid(placement: Placement, target: Float64Array | null): Grid | null {
  const { grid, sharedCount } = placement;
  const slotLength = slotLengthOf(grid.layout.frequency);
  if (slotLength === null || spanOf(placement) * slotLength < FEWEST_DAYS * DAY) return null;
  const hasUnknowns = target?.includes(Number.NaN) === true;
  if (!hasUnknowns && placement.steps.length - sharedCount === spanOf(placement)) return null;
  const steps = hasUnknowns ? placement.steps.filter((_, row) => !Number.isNaN(target[row])) : placement.steps;

  // Hours are counted in UTC, but opening hours may follow either clock: the right one shows more of them closed.
  const ownClock = grid.layout.isLocal ? grid.zone : UTC;
  let best: Grid | null = null;
  for (const clock of new Set(slotLength < DAY ? [grid.zone, ownClock] : [ownClock])) {
    const open = openGridOn(clock, grid, steps, slotLength);
    if (open !== null && (best === null || open.stepsPerYear < best.stepsPerYear)) best = open;
  }
  return best;
}

export function hasClosedSlots({ layout }: Grid): boolean {
  return layout.schedule !== null || layout.frequency.unit === 'business day';
}

/** Leaves out the rows in slots that are not steps of `grid`. Rows that are near no slot at all stay. */
export function withoutClosedRows(grid: Grid, rows: SortedRows): SortedRows {
  if (!hasClosedSlots(grid)) return rows;
  return filterRows(rows, (time) => !isOffGrid(grid, time) || !isNearSlot(grid, time));
}
