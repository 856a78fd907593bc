import type { CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import { coverSteps, type DateWindow, EVERY_DAY, WEEKEND, WORKDAYS } from '../../model/algorithm-2/date-window.js';
import { WAVES, YEARLY_HARMONICS } from '../../model/algorithm-2/waves.js';
import type { Holiday } from '../../regular-series.js';
import { type Dates, type Frame, grainOf } from './frame.js';
import { extendRuns, type Group, newGroup, Regressor, type RegressorOf } from './regressor.js';

/** Places in WAVES. */
export const YEARLY = 0;
const MONTHLY = 1;
const WEEKDAYS = 2;
const LEAP_DAY = 3;
/** The harmonics up to each of these are shrunk together. */
const YEARLY_BANDS = [1, 2, 4, 7, 12, 18, 26];
/** Until dates have had their turn, finer waves would only blur them. */
export const SMOOTH_YEARLY_WAVES = 8;
/** Weekends may have a year of their own, since leisure follows the weather and work the school terms. */
const WEEKEND_BANDS = [2, 6, 12, 26];
export const FIRST_WEEKEND_WAVE = 2 * YEARLY_HARMONICS;
const YEARS_FOR_WEEKENDS = 2;
const LIGHT_BANDS = [1, 2, 4];
const MONTHLY_BANDS = [1, 3, 6];
/** With weekly steps, finer waves of the month look like slower ones. */
const MONTHLY_BANDS_IN_WEEKS = [1, 2];
const WEEKDAY_BANDS = [1, 3];
const FEWEST_MONTHS_FOR_WEEKDAYS = 60;
/** A wave must explain more than chance would by this many standard errors. */
const PROOF = 2.5;
export const YEARS_UNTRUSTED = 1.05;
const MONDAY = 0b0000001;
const FRIDAY = 0b0010000;

export const hasYear = ({ waves }: CalendarEffects): boolean => waves[YEARLY].length > 0;

/** The smooth patterns of the year and the month and, in monthly steps, the count of each weekday. */
export function waveColumns(
  { timeline, values, intermittent, seasons, isLight, hasLentYear }: Frame,
  dates: Dates,
): RegressorOf<'wave'>[] {
  const grain = grainOf(timeline);
  const years = values.length / timeline.stepsPerYear;
  const columns = (waves: number, bands: readonly number[], first = 0): RegressorOf<'wave'>[] => {
    const groups = bands.map(() => newGroup(PROOF));
    const count = Math.min(2 * bands[bands.length - 1], WAVES[waves].tables.length);
    return Array.from({ length: count }, (_, place) => {
      const group = groups[bands.findIndex((band) => 2 * band > place)];
      return new Regressor({ kind: 'wave', waves, index: first + place }, dates.waveAt(waves, first + place), group);
    });
  };
  if (grain === 'months') {
    const hasWeekdays = Math.round(timeline.stepsPerYear) === 12 && values.length >= FEWEST_MONTHS_FOR_WEEKDAYS;
    return hasWeekdays && !intermittent ? [...columns(WEEKDAYS, WEEKDAY_BANDS), ...columns(LEAP_DAY, [1])] : [];
  }
  const yearlyBands = (isLight ? LIGHT_BANDS : YEARLY_BANDS).filter((band) => 2 * band <= timeline.stepsPerYear);
  return [
    ...(years > YEARS_UNTRUSTED ? columns(YEARLY, yearlyBands) : []),
    ...(!hasLentYear && years > YEARS_FOR_WEEKENDS && grain === 'day' && seasons.includes(7)
      ? columns(YEARLY, WEEKEND_BANDS, FIRST_WEEKEND_WAVE)
      : []),
    ...(years > 0.5 && timeline.stepsPerYear > 50
      ? columns(MONTHLY, grain === 'day' ? MONTHLY_BANDS : MONTHLY_BANDS_IN_WEEKS)
      : []),
  ];
}

/** A window's column, and the number of its occurrences that were seen. */
export function windowRuns(
  window: DateWindow,
  { days }: Dates,
  holidays: readonly Holiday[],
  observed: Uint8Array,
): { runs: number[]; times: number } {
  const runs: number[] = [];
  let times = 0;
  let latest = Number.NaN;
  coverSteps(window, days, holidays, (step, share, anchorDay) => {
    extendRuns(runs, step, share);
    if (!observed[step] || anchorDay === latest) return;
    latest = anchorDay;
    times++;
  });
  return { runs, times };
}

/**
 * The holidays' own days. What all days off share is learned from all of them, so that one seen seldom or
 * never gets the usual effect; each holiday then departs from that as far as its own days show.
 */
export function holidayColumns(frame: Frame, dates: Dates, observed: Uint8Array): RegressorOf<'window'>[] {
  const { holidays, timeline } = frame;
  const grain = grainOf(timeline);
  const regressors: RegressorOf<'window'>[] = [];
  const add = (anchor: DateWindow['anchor'], offset: number, weekdays: number, group: Group): void => {
    const window = { anchor, from: offset, to: offset, weekdays };
    const { runs, times } = windowRuns(window, dates, holidays, observed);
    if (times > 0) regressors.push(new Regressor({ kind: 'window', window, cost: 0 }, runs, group));
  };
  if (holidays.length === 0) return regressors;
  const daysOff = { kind: 'days off' } as const;
  add(daysOff, 0, WORKDAYS, newGroup(grain === 'day' ? 0 : PROOF));
  if (grain === 'day') {
    add(daysOff, 0, EVERY_DAY, newGroup(0));
    const around = newGroup(1);
    for (const offset of [-2, -1, 1, 2])
      for (const weekdays of [WORKDAYS, WEEKEND]) add(daysOff, offset, weekdays, around);
    // A lone workday between a holiday and a weekend.
    const bridges = newGroup(1);
    add(daysOff, -1, MONDAY, bridges);
    add(daysOff, 1, FRIDAY, bridges);
  }
  // In months, a holiday that stays in one is that month's season; the search finds those that move.
  if (grain === 'months') return regressors;
  const [off, marked, onWeekends] = [0, 1, 1].map(newGroup);
  for (const [holiday, { isDayOff }] of holidays.entries()) {
    const anchor = { kind: 'holiday', holiday } as const;
    add(anchor, 0, EVERY_DAY, isDayOff ? off : marked);
    const own = regressors.at(-1);
    if (grain !== 'day' || own?.role.window.anchor !== anchor) continue;
    const onWorkdays = windowRuns({ anchor, from: 0, to: 0, weekdays: WORKDAYS }, dates, holidays, observed);
    if (onWorkdays.times > 0) add(anchor, 0, WEEKEND, onWeekends);
  }
  return regressors;
}
