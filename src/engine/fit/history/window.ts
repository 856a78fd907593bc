import { DAY_SECONDS } from '../../calendar/frequency.js';
import { Clock, scatter, startingAt, steadyTimeline } from '../../model/clock.js';
import type { RegularSeries } from '../../regular-series.js';

/** Older steps add time and no accuracy. A long season stretches the window, up to the second limit. */
const USUAL_STEPS = 24_000;
const MOST_STEPS = 300_000;
const CYCLES = 6;

/** The latest steps, starting at a known value. Gaps do not count toward the usual length. */
export function recentPart(series: RegularSeries, usualSteps = USUAL_STEPS): RegularSeries {
  const { timeline, values, features } = series;
  const longest = timeline.seasons.findLast((period) => 3 * period <= MOST_STEPS) ?? 0;
  let wanted = Math.max(usualSteps, CYCLES * longest);
  let first = values.length - 1;
  for (let step = first; step >= Math.max(0, values.length - Math.max(usualSteps, MOST_STEPS)) && wanted > 0; step--) {
    if (Number.isNaN(values[step])) continue;
    first = step;
    wanted--;
  }
  if (first === 0) return series;
  return {
    timeline: startingAt(timeline, first),
    values: values.subarray(first),
    features: features.map((feature) => ({ ...feature, values: feature.values.subarray(first) })),
  };
}

/** How much worse the day after each clock change matches the day before by the wall clock than by elapsed time. */
function wallClockMisfit(values: Float64Array, places: Int32Array, day: number): number {
  let misfit = 0;
  for (let change = 1; change < values.length; change++) {
    const skipped = places[change] - places[change - 1] - 1;
    for (let step = change; skipped !== 0 && step < change + day - Math.abs(skipped); step++) {
      misfit +=
        Math.abs(values[step] - values[step - day + skipped]) - Math.abs(values[step] - values[step - day]) || 0;
    }
  }
  return misfit;
}

/**
 * People keep to the wall clock, so a series with a daily pattern is recounted on it, unless its own clock changes
 * show that it follows elapsed time. `seriesLength` is that of the whole series, of which `series` is the end.
 */
export function chooseClock(
  series: RegularSeries,
  seriesLength: number,
  seasons: readonly number[],
): { series: RegularSeries; clock: Clock } {
  const { timeline, values, features } = series;
  const day = DAY_SECONDS / timeline.stepSeconds;
  const elapsed = { series, clock: new Clock(seriesLength, values.length, null) };
  if (timeline.stepSeconds > 3600 || timeline.skipsClosedSlots || !seasons.some((period) => period % day === 0))
    return elapsed;
  const seconds = timeline.localSeconds(0, values.length);
  const places = new Int32Array(values.length).map((_, step) =>
    Math.max(0, Math.round((seconds[step] - seconds[0]) / timeline.stepSeconds)),
  );
  if (wallClockMisfit(values, places, day) > 0) return elapsed;
  const length = places[values.length - 1] + 1;
  const isSteady = places.every((place, step) => place === step);
  const move = (column: Float64Array): Float64Array => (isSteady ? column : scatter(column, places, length));
  const onWall = {
    timeline: steadyTimeline(timeline, seconds[0]),
    values: move(values),
    features: features.map((feature) => ({ ...feature, values: move(feature.values) })),
  };
  return { series: onWall, clock: new Clock(seriesLength, length, seconds[0]) };
}
