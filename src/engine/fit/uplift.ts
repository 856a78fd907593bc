import { clamp, knownValues, mean, median, tabulate } from '../numeric/statistics.js';
import type { Prepared } from './history/index.js';
import { NoiseFilter } from './structural/noise.js';
import { ofKind, sumOf } from './structural/regressor.js';

/** The expected value takes over from the typical one as the gap between them grows from the first share to the second. */
const NEGLIGIBLE_GAP = 0.01;
const PLAIN_GAP = 0.04;
/** This many spikes are no accidents but a part of the business, such as its rare large orders. */
const FEWEST_REGULAR_SPIKES = 5;
const JUDGED_STEPS = 1500;

/**
 * What to add to the members' forecast, which leans to the median, to make it the expected value: people add forecasts
 * up. It is Duan's smearing of the history's own surprises.
 */
export function upliftOf({ history, structure, scale }: Prepared): number {
  if (!structure || history.intermittent) return 0;
  const { remainder, regressors, noise, observed } = structure.solution;
  const { gains } = new NoiseFilter(noise, observed);
  const setAside = new Set(structure.anomalies.map(({ first }) => first - structure.first));
  const spikes = ofKind(regressors, 'spike');
  const counted =
    spikes.length >= FEWEST_REGULAR_SPIKES ? spikes : spikes.filter(({ role }) => !setAside.has(role.first));
  const extra = sumOf(counted, observed.length);
  const surprisesOf = (withSpikes: number): Float64Array =>
    knownValues(
      tabulate(observed.length, (step) => remainder.news[step] / gains[3 * step + 2] + withSpikes * extra[step]),
    ).subarray(-JUDGED_STEPS);
  const ordinary = surprisesOf(0);
  const centre = (mean(ordinary) + median(ordinary)) / 2;

  const recent = Math.max(history.horizon, history.seasons.at(-1) ?? 1);
  const level = mean(history.values.subarray(-recent)) + mean(structure.whole.added.values.subarray(-recent));
  const typical = scale.restore(level);
  const gap = mean(surprisesOf(1).map((surprise) => scale.restore(level + surprise - centre) - typical));
  const share = clamp((Math.abs(gap / typical) - NEGLIGIBLE_GAP) / (PLAIN_GAP - NEGLIGIBLE_GAP), 0, 1);
  let uplift = 0;
  for (let round = 0; round < 6 && share > 0; round++) {
    const now = scale.restore(level + uplift);
    uplift += (1e-4 * (typical + share * gap - now)) / (scale.restore(level + uplift + 1e-4) - now);
  }
  return Number.isFinite(uplift) ? uplift : 0;
}
