import { inSlices } from '../../common/slices.js';
import type { RowBatch } from '../../workers/types.js';

const BLOCK_BITS = 11;
const BLOCK_ROWS = 1 << BLOCK_BITS;
const BLOCK_MASK = BLOCK_ROWS - 1;
const VALUES_PER_SLICE = 32 * 1024;

/**
 * Input rows as they arrive: `width` numbers each (time, target if any, features, label if any) and a series, in blocks that never
 * move. Grouping by series sorts only the row numbers, so the values are held once.
 */
export class RowStore {
  rowCount = 0;
  /** Where the row that `add` began goes. */
  block = new Float64Array(0);
  /** Each series' holidays, which go to the workers with its rows. Empty without any. */
  readonly calendars: string[] = [];
  private seriesBlock = new Uint32Array(0);
  private readonly blocks: Float64Array[] = [];
  private seriesBlocks: Uint32Array[] = [];
  /** Once grouped, series `s` has the rows `order[starts[s]]` up to `order[starts[s + 1]]`. */
  private starts = new Uint32Array(0);
  private order = new Uint32Array(0);

  constructor(
    private readonly hasTarget: boolean,
    readonly width: number,
    private readonly hasLabel = false,
  ) {}

  get bytesPerRow(): number {
    return 8 * this.width + 8;
  }

  /** Returns the index in `block` at which to write the row's values. */
  add(series: number): number {
    const place = this.rowCount++ & BLOCK_MASK;
    if (place === 0) {
      this.block = new Float64Array(BLOCK_ROWS * this.width);
      this.seriesBlock = new Uint32Array(BLOCK_ROWS);
      this.blocks.push(this.block);
      this.seriesBlocks.push(this.seriesBlock);
    }
    this.seriesBlock[place] = series;
    return place * this.width;
  }

  /** A counting sort, which renumbers the series: `s` becomes `ranks[s]`. */
  async group(ranks: Uint32Array, seriesCount: number, signal: AbortSignal): Promise<void> {
    const { seriesBlocks, rowCount } = this;
    const starts = new Uint32Array(seriesCount + 1);
    await inSlices(rowCount, VALUES_PER_SLICE, signal, (start, end) => {
      for (let row = start; row < end; row++) starts[ranks[seriesBlocks[row >>> BLOCK_BITS][row & BLOCK_MASK]] + 1]++;
    });
    for (let series = 0; series < seriesCount; series++) starts[series + 1] += starts[series];
    const next = starts.slice();
    const order = new Uint32Array(rowCount);
    await inSlices(rowCount, VALUES_PER_SLICE, signal, (start, end) => {
      for (let row = start; row < end; row++)
        order[next[ranks[seriesBlocks[row >>> BLOCK_BITS][row & BLOCK_MASK]]]++] = row;
    });
    this.starts = starts;
    this.order = order;
    this.seriesBlocks = [];
  }

  /** A feature's values in a series' first rows, as they arrived. */
  firstValues(series: number, feature: number, most: number): Float64Array {
    const column = feature + (this.hasTarget ? 2 : 1);
    const rows = this.order.subarray(this.starts[series], this.starts[series + 1]).subarray(0, most);
    return Float64Array.from(rows, (row) => this.blocks[row >>> BLOCK_BITS][(row & BLOCK_MASK) * this.width + column]);
  }

  /** Series by series. `target` and `label` are NaN where the rows have none. */
  async forEachRow(
    signal: AbortSignal,
    visit: (series: number, time: number, target: number, label: number) => void,
  ): Promise<void> {
    const { blocks, order, starts, width, hasTarget, hasLabel } = this;
    let series = 0;
    await inSlices(this.rowCount, BLOCK_ROWS, signal, (start, end) => {
      for (let at = start; at < end; at++) {
        while (at >= starts[series + 1]) series++;
        const block = blocks[order[at] >>> BLOCK_BITS];
        const first = (order[at] & BLOCK_MASK) * width;
        visit(
          series,
          block[first],
          hasTarget ? block[first + 1] : Number.NaN,
          hasLabel ? block[first + width - 1] : Number.NaN,
        );
      }
    });
  }

  rowsOf(series: number): number {
    return this.starts[series + 1] - this.starts[series];
  }

  /** At most `most` of these rows: the latest. Rows of one time stay or go together, so their order is no matter. */
  private async latestRows(rows: Uint32Array, most: number, signal: AbortSignal): Promise<Uint32Array> {
    const timeOf = (row: number): number => this.blocks[row >>> BLOCK_BITS][(row & BLOCK_MASK) * this.width];
    // The times are sorted a few at once, since a series may have millions.
    const times = new Float64Array(2 * most + 2);
    let [count, lastLeftOut] = [0, Number.NEGATIVE_INFINITY];
    const keepLatest = (): void => {
      times.subarray(0, count).sort();
      times.copyWithin(0, count - most - 1, count);
      [count, lastLeftOut] = [most + 1, times[0]];
    };
    await inSlices(rows.length, BLOCK_ROWS, signal, (start, end) => {
      // Rows mostly come in order of time, so from the end few get past the test.
      for (let at = start; at < end; at++) {
        const time = timeOf(rows[rows.length - 1 - at]);
        if (time > lastLeftOut) times[count++] = time;
        if (count === times.length) keepLatest();
      }
    });
    if (count > most) keepLatest();
    const kept = new Uint32Array(most);
    count = 0;
    await inSlices(rows.length, BLOCK_ROWS, signal, (start, end) => {
      for (let at = start; at < end; at++) if (timeOf(rows[at]) > lastLeftOut) kept[count++] = rows[at];
    });
    return kept.subarray(0, count);
  }

  /** Copies these series' rows, or the latest `mostRows` of each, into fresh columns, which a worker may then take. */
  async batch(series: readonly number[], signal: AbortSignal, mostRows = Number.POSITIVE_INFINITY): Promise<RowBatch> {
    const { blocks, order, starts, width } = this;
    const rowNumbers: Uint32Array[] = [];
    for (const one of series) {
      const all = order.subarray(starts[one], starts[one + 1]);
      rowNumbers.push(all.length > mostRows ? await this.latestRows(all, mostRows, signal) : all);
    }
    const offsets = new Uint32Array(series.length + 1);
    rowNumbers.forEach(({ length }, index) => {
      offsets[index + 1] = offsets[index] + length;
    });
    const columns = Array.from(
      { length: width - Number(this.hasLabel) },
      () => new Float64Array(offsets[series.length]),
    );
    let index = 0;
    await inSlices(offsets[series.length], Math.ceil(VALUES_PER_SLICE / width), signal, (start, end) => {
      for (let at = start; at < end; at++) {
        while (at >= offsets[index + 1]) index++;
        const row = rowNumbers[index][at - offsets[index]];
        const block = blocks[row >>> BLOCK_BITS];
        const first = (row & BLOCK_MASK) * width;
        for (let column = 0; column < columns.length; column++) columns[column][at] = block[first + column];
      }
    });
    const [times, ...values] = columns;
    if (!this.hasTarget) return { offsets, times, target: new Float64Array(0), features: values };
    const rows = { offsets, times, target: values[0], features: values.slice(1) };
    return this.calendars.length === 0 ? rows : { ...rows, calendars: series.map((one) => this.calendars[one]) };
  }
}
