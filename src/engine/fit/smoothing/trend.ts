import { centredAverage } from '../../numeric/moving-average.js';
import { clamp, differences, fitLine, mean, meanSize, tabulate } from '../../numeric/statistics.js';
import type { History } from '../member.js';

const DRIFT_BLOCKS = 8;

/** The mean change per step from block to block of whole periods, and its variance as a share of its square. */
function blockDrift(values: Float64Array, period: number): { drift: number; doubt: number } {
  const block = period * Math.max(1, Math.floor(values.length / DRIFT_BLOCKS / period));
  const blocks = Math.floor(values.length / block);
  const first = values.length - blocks * block;
  const means = tabulate(blocks, (index) => mean(values, first + index * block, first + (index + 1) * block));
  const changes = differences(means);
  const change = mean(changes);
  if (blocks < 3 || change === 0) return { drift: 0, doubt: 1 };
  const variance = mean(changes.map((each) => (each - change) ** 2)) / (changes.length - 1);
  return { drift: change / block, doubt: variance / change ** 2 };
}

/** The mean change per step, shrunk to 0 unless it is much the same all through `values`. */
export function steadyDrift(values: Float64Array, period: number): number {
  const { drift, doubt } = blockDrift(values, period);
  return drift * Math.max(0, 1 - 2 * doubt);
}

/** Below this doubt, a trend is straight enough that expecting it to fade is a mistake. */
const STRAIGHT_DOUBT = 0.01;

/** The prior of a member that lets the trend fade: 1, and less the straighter the trend has been. */
export function fadingTrendPrior({ values, seasons, intermittent }: History): number {
  return intermittent ? 0 : clamp(blockDrift(values, seasons.at(-1) ?? 1).doubt / STRAIGHT_DOUBT, 0.1, 1);
}

const FEWEST_RECENT_STEPS = 12;
/** A recent slope may be off by this many times the mean distance from its line, over the line's length. */
const SLOPE_SLACK = 5;

/** `drift`, cut back to what the last quarter of `values` allows: growth that has plainly stopped does not resume. */
export function stillPlausible(drift: number, values: Float64Array, period: number): number {
  const count = Math.max(FEWEST_RECENT_STEPS, 2 * period, values.length >> 2);
  if (2 * count > values.length) return drift;
  const recent = values.subarray(-count);
  const trend = period > 1 ? centredAverage(recent, period) : recent;
  const { start, slope } = fitLine(trend, 0, count);
  const slack = (SLOPE_SLACK * meanSize(tabulate(count, (step) => trend[step] - start - slope * step))) / count;
  return clamp(drift, Math.min(0, slope - slack), Math.max(0, slope + slack));
}
