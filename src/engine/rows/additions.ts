import { SECOND } from '../calendar/frequency.js';
import type { Grid } from '../calendar/grid.js';
import { periodStarts } from '../model/running-total.js';
import type { RegularSeries, Timeline } from '../regular-series.js';

/** The first step of the period that `step` is in, which may lie before the history. */
function firstStepOfPeriod(resets: Grid, timeline: Timeline, step: number): number {
  const periodAt = (each: number): number => resets.stepAt(timeline.localSeconds(each, 1)[0] * SECOND);
  let first = step;
  for (let stride = 2 ** Math.ceil(Math.log2(resets.stepSeconds / timeline.stepSeconds)); stride >= 1; stride /= 2) {
    if (periodAt(first - stride) === periodAt(step)) first -= stride;
  }
  return first;
}

/** What the forecaster learns from: what each step adds to a total that `resets`, or else the series itself. */
export function additionsOf(series: RegularSeries, resets: Grid | null): RegularSeries {
  if (resets === null) return series;
  const { values: totals, timeline } = series;
  const starts = periodStarts(resets, timeline, 0, totals.length);
  const values = totals.map((total, step) => total - (starts[step] === 1 ? 0 : (totals[step - 1] ?? Number.NaN)));
  // Both ends must be known, so there the mean addition since the last known total, or the reset, stands in.
  for (const end of [0, totals.length - 1]) {
    if (!Number.isNaN(values[end])) continue;
    const first = firstStepOfPeriod(resets, timeline, end);
    const known = totals.subarray(0, end).findLastIndex((total) => !Number.isNaN(total));
    values[end] =
      known >= Math.max(0, first) ? (totals[end] - totals[known]) / (end - known) : totals[end] / (end - first + 1);
  }
  return { ...series, values };
}
