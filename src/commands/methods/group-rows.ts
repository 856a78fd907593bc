import { inSlices } from '../../common/slices.js';
import { addSums, inRange, isRagged, type Sum, type TotalRows, totalRows } from '../../engine/predict/sums.js';
import type { Run } from '../../workers/local/group-sums.js';
import type { Context } from '../context.js';
import { checkResultRows } from './series.js';

const TOTALS_PER_SLICE = 8;
const BYTES_PER_ROW = 96;
/** Six typed arrays, however short. */
const HEAP_PER_PIECE = 1200;

/** Joins the runs that the workers give, in order. Only the group that is still open is held as paths. */
export class GroupRows {
  readonly pieces: TotalRows[] = [];
  readonly rowCounts: Uint32Array;
  raggedCount = 0;
  private rowCount = 0;
  private open: { readonly group: number; readonly sum: Sum } | null = null;

  constructor(
    groupCount: number,
    private readonly level: number,
    private readonly context: Context,
  ) {
    this.rowCounts = new Uint32Array(groupCount);
  }

  async add(run: Run): Promise<void> {
    if (this.open?.group !== run.group) await this.close();
    if ('sum' in run) {
      this.open = { group: run.group, sum: this.open ? addSums(this.open.sum, run.sum) : run.sum };
      return;
    }
    this.keep(run.group, run.rows);
    this.raggedCount += Number(run.isRagged);
  }

  async close(): Promise<void> {
    if (this.open === null) return;
    const { group, sum } = this.open;
    this.open = null;
    this.raggedCount += Number(isRagged(sum));
    await inSlices(sum.totals.length, TOTALS_PER_SLICE, this.context.client.signal, (start, end) =>
      this.keep(group, totalRows(sum.totals.slice(start, end), this.level)),
    );
  }

  private keep(group: number, rows: TotalRows): void {
    this.pieces.push(inRange(rows));
    this.rowCounts[group] += rows.times.length;
    this.rowCount += rows.times.length;
    checkResultRows(this.rowCount, this.context.limits);
    this.context.budget.charge(BYTES_PER_ROW * rows.times.length);
    this.context.budget.chargeHeap(HEAP_PER_PIECE);
  }
}
