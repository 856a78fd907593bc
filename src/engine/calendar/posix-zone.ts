import { dayOfTime, firstDayOfMonth, modulo, monthOfDay, weekdayOf } from './civil.js';
import { DAY, HOUR, SECOND } from './frequency.js';

/** How far a zone's clocks are ahead of UTC at an instant. */
export type OffsetRule = (time: number) => number;

const NAME = '(?:<[^>]*>|[^-+,\\d<]+)';
const SPAN = '[-+]?\\d+(?::\\d+){0,2}';
const CHANGE = `(M\\d+\\.\\d\\.\\d|J?\\d+)(?:/(${SPAN}))?`;
const POSIX_ZONE = new RegExp(`^${NAME}?(${SPAN})(?:(${NAME})(${SPAN})?(?:,${CHANGE},${CHANGE})?)?$`, 'i');

function parseSpan(text: string): number {
  const [hours, minutes = 0, seconds = 0] = text.replace(/^[-+]/, '').split(':').map(Number);
  return (text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds) * SECOND;
}

/** The day that `Mm.w.d`, `Jn` or `n` means, in the year that starts with the month `january`. */
function dayOfChange(rule: string, january: number): number {
  if (rule.startsWith('M')) {
    const [month, week, daysFromSunday] = rule.slice(1).split('.').map(Number);
    const first = firstDayOfMonth(january + month - 1);
    const day = first + modulo(daysFromSunday - 1 - weekdayOf(first), 7) + 7 * (week - 1);
    return day < firstDayOfMonth(january + month) ? day : day - 7;
  }
  if (!rule.startsWith('J')) return firstDayOfMonth(january) + Number(rule);
  // This form never counts February 29, so day 60 is always March 1.
  const ordinal = Number(rule.slice(1));
  return ordinal < 60 ? firstDayOfMonth(january) + ordinal - 1 : firstDayOfMonth(january + 2) + ordinal - 60;
}

/** Reads `UTC+3`, `<+05:30>-05:30` or `CET-1CEST,M3.5.0,M10.5.0/3`. POSIX counts hours west, so signs are inverted. */
export function parsePosixZone(name: string): OffsetRule | null {
  const match = POSIX_ZONE.exec(name.toUpperCase());
  if (match === null) return null;
  const [, standardSpan, summerName, summerSpan, ...changes] = match;
  const standard = 0 - parseSpan(standardSpan);
  if (summerName === undefined) return () => standard;

  const summer = summerSpan === undefined ? standard + HOUR : 0 - parseSpan(summerSpan);
  // Postgres assumes the United States' dates where a zone gives none.
  const [startDay = 'M3.2.0', startTime = '2', endDay = 'M11.1.0', endTime = '2'] = changes;
  return (time) => {
    const january = Math.floor(monthOfDay(dayOfTime(time + standard)) / 12) * 12;
    const start = dayOfChange(startDay, january) * DAY + parseSpan(startTime) - standard;
    const end = dayOfChange(endDay, january) * DAY + parseSpan(endTime) - summer;
    const isSummer = start < end ? time >= start && time < end : time >= start || time < end;
    return isSummer ? summer : standard;
  };
}

/** Reads the tail of `GMT-04:56:02`, which counts east. */
export function parseGmtOffset(text: string): number {
  const span = /GMT([-+][\d:]+)/.exec(text.replace('\u2212', '-'));
  return span === null ? 0 : parseSpan(span[1]);
}
