import { CalendarEffects, type DatedEffect } from '../../model/algorithm-2/calendar-effects.js';
import { YEARLY } from '../structural/calendar-columns.js';

/** A window with this many standard errors is beyond doubt. */
const PLAIN_SCORE = 15;
const HOLIDAY_SHARE = 0.6;

/** How much of a window is estimated a second time. Easter and the days of the month have no part there to take them. */
function doubtOf({ anchor, from, to, effect, deviation }: DatedEffect): number {
  const isDoubtful = Math.abs(effect) < PLAIN_SCORE * deviation;
  if (anchor.kind === 'rule') return Number(isDoubtful && anchor.rule.month !== null);
  const isNamed = anchor.kind === 'days off' || 'holiday' in anchor;
  return isNamed && (isDoubtful || (from === 0 && to === 0)) ? HOLIDAY_SHARE : 0;
}

/** What some calendars add through the year's waves and their doubtful windows. */
export function doubtfulDates(calendars: readonly CalendarEffects[]): CalendarEffects {
  const yearly = new Float32Array(Math.max(...calendars.map(({ waves }) => waves[YEARLY].length)));
  for (const { waves } of calendars) for (const [index, size] of waves[YEARLY].entries()) yearly[index] += size;
  const windows = calendars
    .flatMap(({ windows }) => windows)
    .map((window) => ({ ...window, effect: doubtOf(window) * window.effect }))
    .filter(({ effect }) => effect !== 0);
  return new CalendarEffects(CalendarEffects.NONE.waves.with(YEARLY, yearly), windows, 0);
}
