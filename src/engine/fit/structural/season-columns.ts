import { centredAverage } from '../../numeric/moving-average.js';
import { selectQuantile, tabulate } from '../../numeric/statistics.js';
import { interpolate } from '../history/gaps.js';
import { type Frame, grainOf } from './frame.js';
import { newGroup, Regressor, type RegressorOf } from './regressor.js';

/** A longer season, or one in a longer series, is measured well enough apart from the rest, and at far less cost. */
const MOST_PHASES = 31;
const MOST_STEPS_FOR_PHASES = 6000;
const FEWEST_CYCLES = 1.7;
const MOST_MEDIAN_CYCLES = 101;

/** The seasons that get a column per phase, and those that are taken out before the fit. */
export function planSeasons({ timeline, seasons, values }: Frame): { fitted: number[]; swept: number[] } {
  const grain = grainOf(timeline);
  // One that was not found may have been hidden by what the fit is about to explain.
  const suggested = timeline.seasons.filter(
    (period) => period <= MOST_PHASES && values.length >= FEWEST_CYCLES * period,
  );
  // In weeks, the year is the calendar's.
  const found = seasons.filter((period) => grain !== 'weeks' || !timeline.seasons.includes(period));
  const all = [...new Set([...found, ...(grain === 'within a day' ? [] : suggested)])].sort(
    (one, other) => one - other,
  );
  const isFitted = (period: number): boolean =>
    period <= MOST_PHASES &&
    values.length <= MOST_STEPS_FOR_PHASES &&
    !all.some((other) => other > MOST_PHASES && other % period === 0);
  return { fitted: all.filter(isFitted), swept: all.filter((period) => !isFitted(period)) };
}

export function phaseColumns(period: number, length: number): RegressorOf<'phase'>[] {
  const group = newGroup(0);
  return Array.from({ length: period }, (_, phase) => {
    const runs: number[] = [];
    for (let step = phase; step < length; step += period) runs.push(step, step + 1, 1);
    return new Regressor({ kind: 'phase', period, phase }, runs, group);
  });
}

/** `values` less the median, or else the mean, of each phase about their moving average. NaN stays. */
export function sweepSeasons(values: Float64Array, periods: readonly number[], byMedian: boolean): Float64Array {
  let rest = values;
  const cycles = new Float64Array(MOST_MEDIAN_CYCLES);
  for (const period of periods) {
    const before = rest;
    const trend = centredAverage(interpolate(before), period);
    const pattern = tabulate(period, (phase) => {
      let count = 0;
      let total = 0;
      const last = phase + period * Math.floor((before.length - 1 - phase) / period);
      for (let step = last; step >= 0 && !(byMedian && count === cycles.length); step -= period) {
        if (Number.isNaN(before[step])) continue;
        total += before[step] - trend[step];
        if (byMedian) cycles[count] = before[step] - trend[step];
        count++;
      }
      return byMedian ? selectQuantile(cycles, count, 0.5) : total / (count || 1);
    });
    rest = tabulate(before.length, (step) => before[step] - pattern[step % period]);
  }
  return rest;
}
