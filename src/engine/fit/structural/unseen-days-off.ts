import type { DatedEffect } from '../../model/algorithm-2/calendar-effects.js';
import { type DateWindow, EVERY_DAY } from '../../model/algorithm-2/date-window.js';
import { windowRuns } from './calendar-columns.js';
import type { Solution } from './solution.js';

/** With so few holidays seen, another may well be an ordinary day: its effect is in doubt by this share. With more, by less. */
const FEW_HOLIDAYS = 3;
const DOUBT = 0.6;

/** A day off that was never seen gets what the others share, of the fitted `windows`. These add only the doubt of that. */
export function doubtsOfUnseen(
  { frame: { holidays }, dates, observed }: Solution,
  windows: readonly DatedEffect[],
): DatedEffect[] {
  const shared = windows.filter(({ anchor, from, to }) => anchor.kind === 'days off' && from === 0 && to === 0);
  if (!dates || shared.length === 0) return [];
  const daysOff = holidays.flatMap(({ isDayOff }, holiday): DateWindow[] =>
    isDayOff ? [{ anchor: { kind: 'holiday', holiday }, from: 0, to: 0, weekdays: EVERY_DAY }] : [],
  );
  const unseen = daysOff.filter((window) => windowRuns(window, dates, holidays, observed).times === 0);
  const share = DOUBT * Math.sqrt(FEW_HOLIDAYS / Math.max(FEW_HOLIDAYS, daysOff.length - unseen.length));
  const deviation = Math.fround(share * Math.abs(shared.reduce((total, { effect }) => total + effect, 0)));
  return unseen.map((window) => ({ ...window, effect: 0, deviation }));
}
