import { modulo } from '../../calendar/civil.js';
import type { Added, CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import type { DateWindow } from '../../model/algorithm-2/date-window.js';
import type { StepDays } from '../../model/algorithm-2/step-days.js';
import { lasting } from '../../numeric/arrays.js';
import { tabulate } from '../../numeric/statistics.js';
import type { Holiday, Timeline } from '../../regular-series.js';
import { areSameDays, datesOf, grainOf } from '../structural/frame.js';
import type { Prototype } from './lesson.js';

/** Past its forecast, a level's last slope fades with a time constant of this many lengths of that forecast. */
const FADING_LENGTHS = 2;

export const dampingOf = ({ future }: Pick<Prototype, 'future'>): number =>
  1 - 1 / (FADING_LENGTHS * future.length + 1);

export function levelAt(prototype: Pick<Prototype, 'past' | 'stride' | 'future'>, step: number): number {
  const { past, stride, future } = prototype;
  if (step <= 0) {
    const place = Math.min(past.length - 1, -step / stride);
    const knot = Math.floor(place);
    return past[knot] + (place - knot) * (past[Math.ceil(place)] - past[knot]);
  }
  const { length } = future;
  if (step <= length) return future[step - 1];
  const half = length >> 1;
  const slope = (future[length - 1] - future[length - 1 - half]) / Math.max(1, half);
  const damping = dampingOf(prototype);
  return future[length - 1] + (slope * damping * (1 - damping ** (step - length))) / (1 - damping);
}

/** Those of a prototype's windows that a series with these holidays can use, as it would refer to them. */
export function ownWindows<Window extends DateWindow>(
  windows: readonly Window[],
  { holidays: names }: Prototype,
  holidays: readonly Holiday[],
): Window[] {
  return windows.flatMap((window) => {
    const { anchor } = window;
    if (!('holiday' in anchor)) return [window];
    const holiday = holidays.findIndex(({ name }) => name === names[anchor.holiday]);
    return holiday < 0 ? [] : [{ ...window, anchor: { ...anchor, holiday } }];
  });
}

/** A prototype along the steps of one series. */
export interface Paths {
  readonly calendar: CalendarEffects;
  readonly cycles: Float64Array;
  readonly dates: Float64Array;
  readonly level: Float64Array;
  readonly total: Float64Array;
}

/** Where a series lies beside a lesson. */
export interface Placing {
  readonly timeline: Timeline;
  readonly holidays: readonly Holiday[];
  readonly length: number;
  readonly days: StepDays;
  /** The prototypes' step at the series' step 0. */
  readonly start: number;
}

export function alongHistory(calendar: CalendarEffects, { timeline, holidays, length, days }: Placing): Added {
  if (grainOf(timeline) === 'within a day') return calendar.along(days, holidays);
  return datesOf(timeline, length).along(calendar, holidays);
}

/** Most series of a job lie alike, so each prototype keeps its latest paths. */
const latest = new WeakMap<Prototype, { placing: Placing; paths: Paths }[]>();
const KEPT_PLACINGS = 4;

/** Two series may begin and end together and yet be closed on different weekdays, so every day is compared. */
const lieAlike = (one: Placing, other: Placing): boolean =>
  one.start === other.start &&
  (one.holidays === other.holidays || one.holidays.length + other.holidays.length === 0) &&
  areSameDays(one.days, other.days);

export function pathsOf(prototype: Prototype, placing: Placing): Paths {
  const kept = latest.get(prototype) ?? [];
  const known = kept.find((each) => lieAlike(each.placing, placing));
  if (known) return known.paths;
  const paths = lasting(() => layAlong(prototype, placing));
  latest.set(prototype, [{ placing, paths }, ...kept.slice(0, KEPT_PLACINGS - 1)]);
  return paths;
}

function layAlong(prototype: Prototype, placing: Placing): Paths {
  const { holidays, length, start } = placing;
  const calendar = prototype.calendar.with(ownWindows(prototype.calendar.windows, prototype, holidays));
  const cycles = new Float64Array(length);
  for (const cycle of prototype.cycles) {
    for (let step = 0, phase = modulo(start - 1, cycle.length); step < length; step++)
      cycles[step] += cycle[(phase + step) % cycle.length];
  }
  const dates = calendar.isEmpty ? new Float64Array(length) : alongHistory(calendar, placing).values;
  const level = tabulate(length, (step) => levelAt(prototype, start + step));
  return {
    calendar,
    cycles,
    dates,
    level,
    total: level.map((value, step) => value + cycles[step] + dates[step]),
  };
}
