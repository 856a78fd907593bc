import { clamp, meanSize, tabulate } from '../../numeric/statistics.js';

const RECENT_CHANGES = 4;
const JUDGED_CHANGES = 16;
/** The latest changes may differ from the lasting slope by this many standard errors. */
const STANDARD_ERRORS = 3;
/** The deviation of a change, in mean sizes of the differences between changes. */
const DEVIATIONS_PER_SIZE = Math.sqrt(Math.PI) / 2;

/**
 * `slope`, cut back to what the last few of the changes before `origin` allow. A smooth series shows at once that its
 * growth has slowed, and the mean growth of its whole history would then speed it up again. `values` have no seasons.
 */
export function afterSlowdown(slope: number, values: Float64Array, origin: number): number {
  const count = Math.min(JUDGED_CHANGES, origin - 2);
  if (count < 2 * RECENT_CHANGES) return slope;
  const last = origin - 1;
  const bends = tabulate(count, (back) => values[last - back] - 2 * values[last - back - 1] + values[last - back - 2]);
  const slack = (STANDARD_ERRORS * DEVIATIONS_PER_SIZE * meanSize(bends)) / Math.sqrt(RECENT_CHANGES);
  const recent = (values[last] - values[last - RECENT_CHANGES]) / RECENT_CHANGES;
  if (Math.abs(slope - recent) <= slack) return slope;
  // Growth that is plainly slower is still slowing, so the last change is nearer to the truth than the mean of several.
  const latest = (values[last] - values[last - 2]) / 2;
  return slope > 0 ? clamp(Math.min(recent, latest), 0, slope) : clamp(Math.max(recent, latest), slope, 0);
}
