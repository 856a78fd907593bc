import type { Repair } from '../engine/types.js';
import type { Context } from './context.js';

/** Says each kind of repair once, however many series needed it. */
export class RepairTally {
  private readonly totals = new Map<string, { repair: Repair; count: number; series: number }>();

  add(repairs: readonly Repair[]): void {
    for (const repair of repairs) {
      const total = this.totals.get(repair.what) ?? { repair, count: 0, series: 0 };
      total.count += repair.count;
      total.series++;
      this.totals.set(repair.what, total);
    }
  }

  report(hasSeriesColumn: boolean, { client }: Context): void {
    for (const what of [...this.totals.keys()].sort()) {
      const { repair, count, series } = this.totals.get(what) as { repair: Repair; count: number; series: number };
      const phrase = count === 1 ? repair.whatOfOne : what;
      client.notify(repair.severity, `${count} ${phrase}${hasSeriesColumn ? `, in ${series} series` : ''}`);
    }
  }
}
