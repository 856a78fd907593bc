import { dayOfMonth, firstDayOfMonth, modulo, monthOfDay } from '../../calendar/civil.js';
import type { Holiday } from '../../regular-series.js';
import type { Rule } from '../date-rules.js';
import type { PartType } from '../forecaster.js';
import type { DateWindow } from './date-window.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const WEEKS: Readonly<Record<number, string>> = { 1: 'first', 8: 'second', 15: 'third', 22: 'fourth', '-7': 'last' };
/** Any longer, and fixed dates are a part of the year rather than an occasion. */
const LONGEST_OCCASION = 3;

export interface Cause {
  readonly name: string;
  readonly type: PartType;
}

function weekdayName({ month, day, move }: Rule): string {
  const weekday = WEEKDAYS.find((name) => name.toLowerCase().startsWith(move));
  const monthName = MONTHS[month ?? 0];
  return day in WEEKS ? `${WEEKS[day]} ${weekday} of ${monthName}` : `${weekday} from ${day} ${monthName}`;
}

function causeOfRule(rule: Rule, { from, to }: DateWindow): Cause {
  if (rule.month === null) return { name: 'monthly', type: 'season' };
  if (rule.move !== 'none') return { name: weekdayName(rule), type: 'holiday' };
  if (to - from >= LONGEST_OCCASION) return { name: 'yearly', type: 'season' };
  const start = firstDayOfMonth(rule.month) + rule.day - 1;
  const dateAt = (day: number): string => `${dayOfMonth(day)} ${MONTHS[modulo(monthOfDay(day), 12)]}`;
  return { name: dateAt(start + from) + (to > from ? ` to ${dateAt(start + to)}` : ''), type: 'holiday' };
}

/** What people call the occurrence of `window` at `anchorDay`. The days around a holiday go by its name. */
export function causeOf(window: DateWindow, anchorDay: number, holidays: readonly Holiday[]): Cause {
  const { anchor } = window;
  if (anchor.kind === 'rule') return causeOfRule(anchor.rule, window);
  if ('holiday' in anchor) return { name: holidays[anchor.holiday].name, type: 'holiday' };
  if (anchor.kind !== 'days off')
    return { name: anchor.kind === 'easter' ? 'Easter' : 'Orthodox Easter', type: 'holiday' };
  const holiday = holidays.find(({ isDayOff, days }) => isDayOff && days.includes(anchorDay));
  return { name: holiday?.name ?? 'holiday', type: 'holiday' };
}
