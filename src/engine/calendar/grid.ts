import type { Timeline } from '../regular-series.js';
import type { Frequency } from '../types.js';
import { type Axis, createAxis } from './axis.js';
import { DAY, SECOND, stepLengthOf, stepSecondsOf, YEAR_SECONDS } from './frequency.js';
import { seasonsOf } from './seasons.js';
import { type TimeZone, UTC } from './time-zone.js';

export const MONTH_END = 31;

export interface GridLayout {
  readonly frequency: Frequency;
  /** Whether steps are counted on the zone's wall clock, as local midnights are, or in UTC, as hours are. */
  readonly isLocal: boolean;
  /** The time of step 0, on the clock that steps are counted on. */
  readonly origin: number;
  /** Only steps of months use it. */
  readonly dayOfMonth: number;
}

/** The times at which a series has a value, past and future, numbered from step 0. */
export class Grid implements Timeline {
  readonly stepSeconds: number;
  readonly stepLength: number;
  readonly stepsPerYear: number;
  private readonly axis: Axis;
  private readonly clock: TimeZone;
  private suggestedSeasons: readonly number[] | null = null;

  constructor(
    readonly layout: GridLayout,
    private readonly zone: TimeZone,
  ) {
    this.stepSeconds = stepSecondsOf(layout.frequency);
    this.stepLength = stepLengthOf(layout.frequency);
    this.stepsPerYear = YEAR_SECONDS / this.stepSeconds;
    this.axis = createAxis(layout.frequency, layout.origin, layout.dayOfMonth);
    this.clock = layout.isLocal ? zone : UTC;
  }

  get seasons(): readonly number[] {
    this.suggestedSeasons ??= seasonsOf(this.layout.frequency);
    return this.suggestedSeasons;
  }

  timeAt(step: number): number {
    return this.clock.toInstant(this.axis.timeAt(step));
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
    const seconds = new Float64Array(count);
    for (let index = 0; index < count; index++) {
      seconds[index] = Math.floor(shift.toLocal(this.axis.timeAt(from + index)) / SECOND);
    }
    return seconds;
  }
}
