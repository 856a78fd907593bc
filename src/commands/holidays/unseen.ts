/** A custom holiday with no day in the history has no effect to learn, though its author expects one. */
import { forEachInSlices } from '../../common/slices.js';
import { dayOfTime } from '../../engine/calendar/civil.js';
import type { Holiday } from '../../engine/regular-series.js';
import type { Context } from '../context.js';
import type { CustomHolidays } from './custom.js';

export interface Span {
  first: number;
  last: number;
}

export class UnseenHolidays {
  private readonly names = new Set<string>();
  private readonly seen = new Set<string>();

  private constructor(private readonly history: Span) {}

  static async of(custom: CustomHolidays, history: Span, signal: AbortSignal): Promise<UnseenHolidays> {
    const unseen = new UnseenHolidays(history);
    await forEachInSlices([custom.forAll, ...custom.bySeries.values()], signal, (holidays) => {
      for (const { name } of holidays) unseen.names.add(name);
      unseen.strike(holidays);
    });
    return unseen;
  }

  /** Strikes off the names that have a day in the history. Its times are not local, hence a day's slack. */
  strike(holidays: readonly Holiday[]): void {
    const [first, last] = [dayOfTime(this.history.first) - 1, dayOfTime(this.history.last) + 1];
    for (const { name, days } of holidays) if (days.some((day) => day >= first && day <= last)) this.seen.add(name);
  }

  warn(client: Context['client']): void {
    const [name, ...others] = [...this.names].filter((each) => !this.seen.has(each)).sort();
    if (name === undefined) return;
    const which = others.length === 0 ? `"${name}" has` : `"${name}" and ${others.length} more have`;
    client.notify(
      'WARNING',
      `in CUSTOM_HOLIDAYS, ${which} no day within the history, so no effect is learned: give past dates too, under the same name`,
    );
  }
}
