import { zeros } from '../numeric/arrays.js';
import type { Timeline } from '../regular-series.js';
import type { Frequency } from '../types.js';
import { type Axis, createAxis, PatternAxis, ScheduleAxis } from './axis.js';
import { type DatePattern, describePattern, MONTH_END } from './date-pattern.js';
import {
  DAY,
  formatFrequency,
  monthsPerStep,
  SECOND,
  stepLengthOf,
  stepSecondsOf,
  WEEK,
  YEAR_SECONDS,
} from './frequency.js';
import type { Schedule } from './schedule.js';
import { seasonsOf } from './seasons.js';
import { type TimeZone, UTC } from './time-zone.js';

export interface GridLayout {
  readonly frequency: Frequency;
  /** Whether steps are counted on the zone's wall clock, as local midnights are, or in UTC, as hours are. */
  readonly isLocal: boolean;
  /** The time of step 0, on the clock that steps are counted on. */
  readonly origin: number;
  /** Only steps of months use it. */
  readonly dayOfMonth: number;
  /** Set when only some slots of the week are steps. */
  readonly schedule: Schedule | null;
  /** Set when the steps are the dates of a business calendar. `frequency` is then only their mean length. */
  readonly pattern?: DatePattern;
}

function axisOf({ frequency, origin, dayOfMonth, schedule, pattern }: GridLayout): Axis {
  if (pattern !== undefined) return new PatternAxis(origin, frequency, pattern);
  return schedule === null ? createAxis(frequency, origin, dayOfMonth) : new ScheduleAxis(origin, schedule);
}

function meanStepSeconds({ frequency, schedule, pattern }: GridLayout): number {
  if (pattern?.kind === 'fiscal') return YEAR_SECONDS / pattern.weeks.length;
  return schedule === null ? stepSecondsOf(frequency) : WEEK / SECOND / schedule.openPerWeek;
}

function isDatedAtEnd({ frequency, dayOfMonth, pattern }: GridLayout): boolean {
  if (pattern === undefined) return monthsPerStep(frequency) > 0 && dayOfMonth === MONTH_END;
  return pattern.kind === 'fiscal' ? pattern.isDatedAtEnd : pattern.days.includes(MONTH_END);
}

/** The times at which a series has a value, past and future, numbered from step 0. */
export class Grid implements Timeline {
  readonly stepSeconds: number;
  /** Closed slots lengthen `stepSeconds`, which is a mean, but not this. */
  readonly stepLength: number;
  readonly skipsClosedSlots: boolean;
  readonly isDatedAtEnd: boolean;
  readonly stepsPerYear: number;
  private readonly axis: Axis;
  readonly clock: TimeZone;
  private suggestedSeasons: readonly number[] | null = null;

  constructor(
    readonly layout: GridLayout,
    readonly zone: TimeZone,
  ) {
    const { frequency, schedule } = layout;
    this.stepSeconds = meanStepSeconds(layout);
    this.stepLength = stepLengthOf(frequency);
    this.skipsClosedSlots = schedule !== null;
    this.stepsPerYear = YEAR_SECONDS / this.stepSeconds;
    this.isDatedAtEnd = isDatedAtEnd(layout);
    this.axis = axisOf(layout);
    this.clock = layout.isLocal ? zone : UTC;
  }

  get seasons(): readonly number[] {
    this.suggestedSeasons ??= this.layout.schedule?.seasons() ?? seasonsOf(this.layout.frequency);
    return this.suggestedSeasons;
  }

  timeAt(step: number): number {
    return this.clock.toInstant(this.axis.timeAt(step));
  }

  /** A step's time on the clock that steps are counted on. */
  wallTimeAt(step: number): number {
    return this.axis.timeAt(step);
  }

  /** Whether a step lies in opening hours that a clock change jumps over. It keeps the season in phase, but has no time. */
  isSkipped(step: number): boolean {
    if (!this.skipsClosedSlots || this.stepLength >= DAY) return false;
    const wallTime = this.wallTimeAt(step);
    // Offsets are compared, and not times, which are rounded in the far future.
    const offset = this.clock.offsetAt(this.clock.toInstant(wallTime));
    return offset > this.clock.offsetAt(wallTime - offset);
  }

  /** As "1 day", "1 month (last business day)" or "1 hour (Mon-Sat 09:00-17:00)". */
  describe(): string {
    const { frequency, origin, schedule, isLocal, pattern } = this.layout;
    if (pattern !== undefined) return `${formatFrequency(frequency)} (${describePattern(pattern)})`;
    if (schedule === null) return formatFrequency(frequency);
    const clockName = isLocal || this.zone === UTC ? '' : ' UTC';
    return `${formatFrequency(frequency)} (${schedule.describe(origin)}${clockName})`;
  }

  /** The step that `time` falls in. */
  stepAt(time: number): number {
    return this.axis.stepAt(this.clock.toLocal(time));
  }

  /** The same steps, numbered from `step`. */
  startingAt(step: number): Grid {
    return step === 0 ? this : new Grid({ ...this.layout, origin: this.axis.timeAt(step) }, this.zone);
  }

  localSeconds(from: number, count: number): Float64Array {
    // Hours counted in UTC still follow the local working day, whereas UTC midnights stand for UTC dates.
    const shift = !this.layout.isLocal && this.stepLength < DAY ? this.zone : UTC;
    const seconds = zeros(count);
    for (let index = 0; index < count; index++) {
      seconds[index] = Math.floor(shift.toLocal(this.axis.timeAt(from + index)) / SECOND);
    }
    return seconds;
  }
}
