import type { Frequency } from '../types.js';
import { dayOfTime, firstDayOfMonth, modulo, monthOfDay } from './civil.js';
import { type DatePattern, patternDay, patternIndex } from './date-pattern.js';
import { DAY, monthsPerStep, stepLengthOf } from './frequency.js';
import { type Schedule, slotOf } from './schedule.js';

/** Numbers the steps of a frequency along a wall clock. It knows nothing of time zones. */
export interface Axis {
  timeAt(step: number): number;
  /** The last step that starts at or before `time`. */
  stepAt(time: number): number;
}

class EvenAxis implements Axis {
  constructor(
    private readonly origin: number,
    private readonly length: number,
  ) {}

  timeAt(step: number): number {
    return this.origin + step * this.length;
  }

  stepAt(time: number): number {
    return Math.floor((time - this.origin) / this.length);
  }
}

/** Counts only the open slots. A closed one has the number of the open one before it. */
export class ScheduleAxis implements Axis {
  private readonly originSlot: number;
  private readonly first: number;

  constructor(
    private readonly origin: number,
    private readonly schedule: Schedule,
  ) {
    this.originSlot = slotOf(origin, schedule.slotLength);
    this.first = schedule.rankOf(this.originSlot);
  }

  timeAt(step: number): number {
    return this.origin + (this.schedule.slotAt(this.first + step) - this.originSlot) * this.schedule.slotLength;
  }

  stepAt(time: number): number {
    const slot = this.originSlot + Math.floor((time - this.origin) / this.schedule.slotLength);
    return this.schedule.rankOf(slot) - this.first;
  }
}

/** 1970-01-01 was a Thursday. */
const DAYS_FROM_MONDAY_TO_EPOCH = 3;

/** Counts Mondays to Fridays. A weekend has its Friday's number. */
function businessDayOf(day: number): number {
  const fromMonday = day + DAYS_FROM_MONDAY_TO_EPOCH;
  return 5 * Math.floor(fromMonday / 7) + Math.min(modulo(fromMonday, 7), 4);
}

class BusinessDayAxis implements Axis {
  private readonly first: number;
  private readonly timeOfDay: number;

  constructor(
    origin: number,
    private readonly count: number,
  ) {
    this.first = businessDayOf(dayOfTime(origin));
    this.timeOfDay = modulo(origin, DAY);
  }

  timeAt(step: number): number {
    const businessDay = this.first + step * this.count;
    return (businessDay + 2 * Math.floor(businessDay / 5) - DAYS_FROM_MONDAY_TO_EPOCH) * DAY + this.timeOfDay;
  }

  stepAt(time: number): number {
    return Math.floor((businessDayOf(dayOfTime(time - this.timeOfDay)) - this.first) / this.count);
  }
}

class MonthAxis implements Axis {
  private readonly first: number;
  private readonly timeOfDay: number;

  constructor(
    origin: number,
    private readonly count: number,
    private readonly dayOfMonth: number,
  ) {
    this.first = monthOfDay(dayOfTime(origin));
    this.timeOfDay = modulo(origin, DAY);
  }

  timeAt(step: number): number {
    const month = this.first + step * this.count;
    const day = Math.min(firstDayOfMonth(month) + this.dayOfMonth, firstDayOfMonth(month + 1)) - 1;
    return day * DAY + this.timeOfDay;
  }

  stepAt(time: number): number {
    const step = Math.floor((monthOfDay(dayOfTime(time)) - this.first) / this.count);
    return this.timeAt(step) <= time ? step : step - 1;
  }
}

/** Step 0 is the pattern's date that is nearest to `origin`. */
export class PatternAxis implements Axis {
  private readonly first: number;
  /** Dates to a step: 3 for the last business day of each quarter. */
  private readonly count: number;
  private readonly timeOfDay: number;

  constructor(
    origin: number,
    frequency: Frequency,
    private readonly pattern: DatePattern,
  ) {
    const day = dayOfTime(origin);
    const before = patternIndex(pattern, day);
    this.first = day - patternDay(pattern, before) <= patternDay(pattern, before + 1) - day ? before : before + 1;
    this.count = pattern.kind === 'monthly' ? Math.max(1, monthsPerStep(frequency)) : 1;
    this.timeOfDay = modulo(origin, DAY);
  }

  timeAt(step: number): number {
    return patternDay(this.pattern, this.first + step * this.count) * DAY + this.timeOfDay;
  }

  stepAt(time: number): number {
    return Math.floor((patternIndex(this.pattern, dayOfTime(time - this.timeOfDay)) - this.first) / this.count);
  }
}

/** Step 0 is at `origin`. Steps of months fall on `dayOfMonth`, or on the last day of a month that is too short. */
export function createAxis(frequency: Frequency, origin: number, dayOfMonth: number): Axis {
  const months = monthsPerStep(frequency);
  if (months > 0) return new MonthAxis(origin, months, dayOfMonth);
  if (frequency.unit === 'business day') return new BusinessDayAxis(origin, frequency.count);
  return new EvenAxis(origin, stepLengthOf(frequency));
}
