import { Job } from './job';
import { CELL_BYTES, Leaf, word } from './layout';

/** Adds a row's cell to one bin of each feature in a group. The shifts and masks turn a byte into 32 times its value. */
function addToGroup(group: usize, fourBins: u32, cell: i64): void {
  const a = group + ((fourBins << 5) & 0x1fe0);
  const b = group + ((fourBins >> 3) & 0x1fe0);
  const c = group + ((fourBins >> 11) & 0x1fe0);
  const d = group + ((fourBins >> 19) & 0x1fe0);
  store<i64>(a, load<i64>(a) + cell);
  store<i64>(b, load<i64>(b, 8) + cell, 8);
  store<i64>(c, load<i64>(c, 16) + cell, 16);
  store<i64>(d, load<i64>(d, 24) + cell, 24);
}

export function buildHistogram(leaf: Leaf): void {
  const histogram = leaf.histogram;
  const histogramEnd = histogram + Job.histogramBytes;
  const groupBytes = Job.groupBytes;
  const rowBytes = (<usize>Job.groups) << 2;
  const binsByRow = Job.binsByRow;
  const cells = Job.cells;
  memory.fill(histogram, 0, Job.histogramBytes);

  const end = word(Job.rowOrder, leaf.end);
  for (let cursor = word(Job.rowOrder, leaf.start); cursor < end; cursor += 4) {
    const row = <usize>load<u32>(cursor);
    const cell = load<i64>(cells + row * CELL_BYTES);
    let bins = binsByRow + row * rowBytes;
    let group = histogram;
    do {
      inline.always(addToGroup(group, load<u32>(bins), cell));
      bins += 4;
      group += groupBytes;
    } while (group < histogramEnd);
  }
}

/** Turns a parent's histogram into that of one child, given the other child's. Integers make it exact. */
export function subtractHistogram(parent: usize, child: usize): void {
  const bytes = Job.histogramBytes;
  for (let offset: usize = 0; offset < bytes; offset += 32) {
    const target = parent + offset;
    const source = child + offset;
    v128.store(target, i32x4.sub(v128.load(target), v128.load(source)));
    v128.store(target, i32x4.sub(v128.load(target, 16), v128.load(source, 16)), 16);
  }
}
