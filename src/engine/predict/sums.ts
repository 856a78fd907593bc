/** Totals on their way: they can be added to each other, on any thread, before their intervals are read off. */
import { badInput } from '../../common/errors.js';
import { clamp, mean, quantile } from '../numeric/statistics.js';

/** The sum of some steps of some series, all in one period. */
export interface Total {
  readonly period: number;
  /** The distinct times that were summed, ascending. */
  times: number[];
  /** The values that were summed. */
  terms: number;
  forecast: number;
  /** The sums of the terms' own bounds, which are the interval if there is one term. */
  lower: number;
  upper: number;
  /** The sums of the least and the most that the terms may be. */
  lowest: number;
  highest: number;
  /** The sum on each path. Empty for a single term that nothing will be added to. */
  readonly paths: Float64Array;
}

/** Some series' totals, in the order of their periods. */
export interface Sum {
  readonly seriesCount: number;
  readonly totals: readonly Total[];
}

export type TotalRows = Record<'times' | 'lastTimes' | 'steps' | 'forecast' | 'lower' | 'upper', Float64Array>;

function addTotal(into: Total, other: Total): void {
  if (other.times.some((time, index) => time !== into.times[index])) {
    into.times = [...new Set([...into.times, ...other.times])].sort((one, next) => one - next);
  }
  for (const name of ['terms', 'forecast', 'lower', 'upper', 'lowest', 'highest'] as const) into[name] += other[name];
  const [sums, added] = [into.paths, other.paths];
  for (let path = 0; path < sums.length; path++) sums[path] += added[path];
}

/** Uses up both. */
export function addSums(one: Sum, other: Sum): Sum {
  const byPeriod = new Map(one.totals.map((total) => [total.period, total]));
  for (const total of other.totals) {
    const into = byPeriod.get(total.period);
    if (into) addTotal(into, total);
    else byPeriod.set(total.period, total);
  }
  const totals = [...byPeriod.values()].sort((earlier, later) => earlier.period - later.period);
  return { seriesCount: one.seriesCount + other.seriesCount, totals };
}

/** Whether some series lack steps that others have. */
export function isRagged({ seriesCount, totals }: Sum): boolean {
  return totals.some(({ terms, times }) => terms < seriesCount * times.length);
}

/**
 * A step's quantiles need not average to its forecast. Over many terms such small leanings would add up to more than
 * the interval's width, so they are kept only as far as independent ones would add up: by the root of their number.
 */
function intervalOf(total: Total, level: number): { lower: number; upper: number } {
  const { forecast, terms, paths, lowest, highest } = total;
  if (terms === 1 || level === 0) return total;
  paths.sort();
  if (paths[0] === paths[paths.length - 1]) return total;
  const shift = (forecast - mean(paths)) * (1 - 1 / Math.sqrt(terms));
  return {
    lower: clamp(quantile(paths, (1 - level) / 2) + shift, lowest, forecast),
    upper: clamp(quantile(paths, (1 + level) / 2) + shift, forecast, highest),
  };
}

export function inRange(rows: TotalRows): TotalRows {
  if ([rows.forecast, rows.lower, rows.upper].every((values) => values.every(Number.isFinite))) return rows;
  throw badInput('a total is out of range for float8', 'Add up fewer steps or series, or scale the target down.');
}

export function totalRows(totals: readonly Total[], level: number): TotalRows {
  const intervals = totals.map((total) => intervalOf(total, level));
  return {
    times: Float64Array.from(totals, ({ times }) => times[0]),
    lastTimes: Float64Array.from(totals, ({ times }) => times[times.length - 1]),
    steps: Float64Array.from(totals, ({ times }) => times.length),
    forecast: Float64Array.from(totals, ({ forecast }) => forecast),
    lower: Float64Array.from(intervals, ({ lower }) => lower),
    upper: Float64Array.from(intervals, ({ upper }) => upper),
  };
}
