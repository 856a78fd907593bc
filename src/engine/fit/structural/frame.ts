import type { DateAnchor } from '../../model/algorithm-2/anchors.js';
import { daysOfAnchor } from '../../model/algorithm-2/anchors.js';
import type { Added, CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import { coversOneDay, type StepDays, stepDays } from '../../model/algorithm-2/step-days.js';
import { meanOverDays, WAVES } from '../../model/algorithm-2/waves.js';
import { lasting } from '../../numeric/arrays.js';
import type { FeatureColumn, Holiday, Timeline } from '../../regular-series.js';
import { addColumns, yearByPlace } from './wave-sums.js';

/** The dates of a run of steps, with what is made from them. Series on one calendar share all of it. */
export class Dates {
  readonly days: StepDays;
  readonly firstDay: number;
  /** The number of days from the first step's first to the last step's last. */
  readonly span: number;
  private readonly areSingleDays: boolean;
  private readonly waves: Float64Array[][] = WAVES.map(() => []);
  private readonly places: Int32Array[] = [];

  constructor(days: StepDays) {
    this.days = days;
    this.firstDay = days.first[0];
    this.span = days.end[days.end.length - 1] - this.firstDay;
    this.areSingleDays = days.end.every((end, step) => end === days.first[step] + 1);
  }

  /** Counted from `firstDay`: those near enough for a window to reach a step. */
  daysOf(anchor: DateAnchor, holidays: readonly Holiday[] = []): Int32Array {
    const { firstDay, span } = this;
    const isYearStart = anchor.kind === 'rule' && anchor.rule.month !== null && anchor.rule.move === 'none';
    const days = daysOfAnchor(anchor, holidays, firstDay - (isYearStart ? 450 : 31), firstDay + span + 31);
    return Int32Array.from(days, (day) => day - firstDay);
  }

  /** As `calendar.along` these steps, from the columns that are kept. */
  along(calendar: CalendarEffects, holidays: readonly Holiday[]): Added {
    const added = calendar.ofWindows(this.days, holidays);
    for (const [kind, coefficients] of calendar.waves.entries()) this.addWaves(kind, coefficients, added.values);
    return added;
  }

  addWaves(kind: number, coefficients: Float32Array, values: Float64Array): Float64Array {
    const { first } = this.days;
    if (WAVES[kind].name !== 'yearly' || coefficients.length === 0 || !this.areSingleDays)
      return addColumns(values, coefficients, (wave) => this.waveAt(kind, wave));
    const [byPlace, places] = [yearByPlace(coefficients), this.placesIn(kind)];
    for (let step = 0; step < values.length; step++) values[step] += byPlace[places[first[step] - this.firstDay]];
    return values;
  }

  private placesIn(kind: number): Int32Array {
    this.places[kind] ??= new Int32Array(this.span).map((_, day) => WAVES[kind].placeOf(this.firstDay + day));
    return this.places[kind];
  }

  /** The column of one wave of one kind of WAVES. */
  waveAt(kind: number, index: number): Float64Array {
    const { tables } = WAVES[kind];
    const places = this.placesIn(kind);
    this.waves[kind][index] ??= lasting(() =>
      meanOverDays(this.days, (day) => tables[index][places[day - this.firstDay]]),
    );
    return this.waves[kind][index];
  }
}

/** A series, its evaluation folds, the latest and the next steps of each, and a few siblings of other lengths. */
const KEPT_CALENDARS = 24;
const MOST_KEPT_STEPS = 4000;
const recent: Dates[] = [];
const lastAsked = new WeakMap<Timeline, Dates>();

export function areSameDays(one: StepDays, other: StepDays): boolean {
  if (one === other) return true;
  if (one.first.length !== other.first.length) return false;
  for (let step = 0; step < one.first.length; step++)
    if (one.first[step] !== other.first[step] || one.end[step] !== other.end[step]) return false;
  return true;
}

export function datesOf(timeline: Timeline, length: number): Dates {
  const asked = lastAsked.get(timeline);
  if (asked?.days.first.length === length) return asked;
  const days = stepDays(timeline, 0, length);
  const known = recent.findIndex((dates) => areSameDays(dates.days, days));
  const dates = known < 0 ? new Dates(days) : recent.splice(known, 1)[0];
  if (length <= MOST_KEPT_STEPS) recent.unshift(dates);
  recent.length = Math.min(recent.length, KEPT_CALENDARS);
  lastAsked.set(timeline, dates);
  return dates;
}

/** How long a step is, as far as the calendar goes. */
export type Grain = 'within a day' | 'day' | 'weeks' | 'months' | 'longer';

export function grainOf(timeline: Timeline): Grain {
  const { stepsPerYear } = timeline;
  if (stepsPerYear > 400) return 'within a day';
  if (coversOneDay(timeline)) return 'day';
  if (stepsPerYear > 25) return 'weeks';
  return stepsPerYear > 3.9 ? 'months' : 'longer';
}

/** A series as the structural fit sees it. */
export interface Frame {
  readonly timeline: Timeline;
  /** Transformed; NaN where a value is missing or the series was closed. */
  readonly values: Float64Array;
  readonly features: readonly FeatureColumn[];
  readonly holidays: readonly Holiday[];
  /** The whole seasons that were found in it. */
  readonly seasons: readonly number[];
  /** The power of its transform: 1 for none, 0 for the logarithm. */
  readonly power: number;
  /** True for rare sales, which are all signal and no outliers. */
  readonly intermittent: boolean;
  /** True where siblings have lent the dates and time is short: only what is large is looked for, in one pass. */
  readonly isLight?: boolean;
  /** True where siblings have lent what they share of the dates, so that a window of its own is the less likely. */
  readonly hasSiblings?: boolean;
  /** True where siblings have lent the year's waves, and with them those of its weekends. */
  readonly hasLentYear?: boolean;
}
