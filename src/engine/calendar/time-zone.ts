import { badInput } from '../../common/errors.js';
import type { ModelSpec } from '../types.js';
import { DAYS_IN_400_YEARS, dayOfTime, formatClock, formatDate, modulo } from './civil.js';
import { DAY, SECOND, WEEK } from './frequency.js';
import { type OffsetRule, parseGmtOffset, parsePosixZone } from './posix-zone.js';

const WEEKS_IN_400_YEARS = DAYS_IN_400_YEARS / 7;
/** No zone changed its clocks before 1800, and from 2100 on the rules repeat with the calendar, every 400 years. */
const FIRST_WEEK = Math.floor((Date.UTC(1800, 0) * 1000) / WEEK);
const FIRST_REPEATING_WEEK = Math.floor((Date.UTC(2100, 0) * 1000) / WEEK);
const MOST_CACHED_ZONES = 32;
const LONGEST_NAME = 255;

/** A week holds at most one clock change. */
interface Week {
  readonly before: number;
  readonly after: number;
  /** From the week's start. */
  readonly changeAt: number;
}

/** Converts between instants and wall-clock times. Intl takes microseconds per call, so it is asked per week. */
export class TimeZone {
  private readonly weeks = new Map<number, Week>();
  private latestIndex = Number.NaN;
  private latest: Week = { before: 0, after: 0, changeAt: 0 };

  constructor(private readonly rule: OffsetRule | null) {}

  offsetAt(time: number): number {
    if (this.rule === null) return 0;
    const index = Math.floor(time / WEEK);
    if (index !== this.latestIndex) {
      this.latest = this.week(index, this.rule);
      this.latestIndex = index;
    }
    return time - index * WEEK < this.latest.changeAt ? this.latest.before : this.latest.after;
  }

  toLocal(time: number): number {
    return time + this.offsetAt(time);
  }

  /** As in Postgres, a skipped time is read with the offset before the change, and a repeated one with that after. */
  toInstant(local: number): number {
    if (this.rule === null) return local;
    const before = this.offsetAt(local - DAY);
    const after = this.offsetAt(local + DAY);
    return before === after || this.offsetAt(local - after) === after ? local - after : local - before;
  }

  private week(index: number, rule: OffsetRule): Week {
    const equivalent =
      index < FIRST_REPEATING_WEEK
        ? Math.max(index, FIRST_WEEK)
        : FIRST_REPEATING_WEEK + modulo(index - FIRST_REPEATING_WEEK, WEEKS_IN_400_YEARS);
    let week = this.weeks.get(equivalent);
    if (week === undefined) {
      week = findChange(equivalent * WEEK, rule);
      this.weeks.set(equivalent, week);
    }
    return week;
  }
}

function findChange(start: number, rule: OffsetRule): Week {
  const before = rule(start);
  const after = rule(start + WEEK);
  let low = 0;
  let high = WEEK / SECOND;
  while (before !== after && high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (rule(start + middle * SECOND) === before) low = middle;
    else high = middle;
  }
  return { before, after, changeAt: high * SECOND };
}

/** Also the clock of `date` and `timestamp` columns, whose times are already those on the wall. */
export const UTC = new TimeZone(null);

function namedRule(name: string): OffsetRule | null {
  // Newer versions of Intl read '+05:30' as east of Greenwich, where Postgres means west.
  if (!/^[a-z]/i.test(name)) return null;
  try {
    const timeZone = name.replace(/^posix\//i, '');
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    return (time) => parseGmtOffset(format.format(time / 1000));
  } catch {
    return null;
  }
}

const zones = new Map<string, TimeZone>();

/** `name` is a value of Postgres's `TimeZone` setting. */
export function timeZoneNamed(name: string): TimeZone {
  const cached = zones.get(name);
  if (cached !== undefined) return cached;
  if (/^(etc\/)?(utc|gmt)$/i.test(name)) return UTC;

  const rule = name.length > LONGEST_NAME ? null : (namedRule(name) ?? parsePosixZone(name));
  if (rule === null) {
    throw badInput(
      `the time zone "${name}" is not known to pg-forecast`,
      "Name it by region before training, as in SET TimeZone = 'Europe/Paris'.",
    );
  }
  if (zones.size >= MOST_CACHED_ZONES) zones.clear();
  const zone = new TimeZone(rule);
  zones.set(name, zone);
  return zone;
}

export function timeZoneOf(spec: Pick<ModelSpec, 'timestampKind' | 'timeZone'>): TimeZone {
  return spec.timestampKind === 'timestamptz' ? timeZoneNamed(spec.timeZone) : UTC;
}

/** A time as Postgres would print it in the model's timestamp column, for messages. */
export function formatTime(spec: ModelSpec, time: number): string {
  const offset = timeZoneOf(spec).offsetAt(time);
  const date = formatDate(dayOfTime(time + offset));
  if (spec.timestampKind === 'date') return date;
  const clock = formatClock(modulo(time + offset, DAY));
  if (spec.timestampKind === 'timestamp') return `${date} ${clock}`;
  return `${date} ${clock}${offset < 0 ? '-' : '+'}${formatClock(Math.abs(offset)).replace(/(:00)+$/, '')}`;
}
