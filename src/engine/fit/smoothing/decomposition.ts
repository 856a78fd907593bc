import { Extrapolation, type ExtrapolationParts } from '../../model/extrapolation.js';
import { copyOf } from '../../numeric/arrays.js';
import { clamp, differences, robustDeviation } from '../../numeric/statistics.js';
import type { History, Model } from '../member.js';
import { Season } from './season.js';

const OUTLIER_DEVIATIONS = 3;
/** A season up to this long is learned from little more than one cycle. */
export const LONGEST_EARLY_SEASON = 24;

interface Decomposition {
  /** The values less their seasons, with brief outliers before the fit's end pulled in. */
  readonly adjusted: Float64Array;
  readonly seasons: readonly Season[];
}

/** Pulls each value that stands far from both of its neighbours to a few deviations from the nearer one. */
function pullInOutliers(values: Float64Array, end: number): void {
  const limit = OUTLIER_DEVIATIONS * robustDeviation(differences(values.subarray(0, end).subarray(-1000)));
  if (limit === 0) return;
  for (let step = 1; step < end - 1; step++) {
    const before = values[step - 1];
    const after = values[step + 1];
    values[step] = clamp(values[step], Math.min(before, after) - limit, Math.max(before, after) + limit);
  }
}

/** The seasons that the steps before `end` show often enough to learn. */
export function learnableSeasons({ seasons }: History, end: number): number[] {
  return seasons.filter((period) => end >= (period > LONGEST_EARLY_SEASON ? 1.5 * period : period + 2));
}

const latest = new WeakMap<History, { end: number; decomposition: Decomposition }>();

/** Several members ask for the same one, so the latest is kept. */
export function decompose(history: History, end: number): Decomposition {
  const kept = latest.get(history);
  if (kept?.end === end) return kept.decomposition;
  const adjusted = copyOf(history.values);
  const seasons = learnableSeasons(history, end).map((period) => {
    const season = new Season(adjusted, history.observed, period, end);
    for (let step = 0; step < adjusted.length; step++) adjusted[step] -= season.component[step];
    return season;
  });
  if (!history.intermittent) pullInOutliers(adjusted, end);
  latest.set(history, { end, decomposition: { adjusted, seasons } });
  return { adjusted, seasons };
}

/** A model of the seasonally adjusted values, with the seasons added back to its forecasts. */
export function withSeasons(
  history: History,
  end: number,
  fit: (adjusted: Float64Array) => (origin: number) => ExtrapolationParts,
): Model {
  const { adjusted, seasons } = decompose(history, end);
  const partsAt = fit(adjusted);
  return {
    startAt: (origin) => {
      const { level, slope, damping, transient } = partsAt(origin);
      return new Extrapolation({
        level,
        slope,
        damping,
        transient,
        cycles: seasons.map((season) => season.cycleAt(origin)),
      });
    },
  };
}
