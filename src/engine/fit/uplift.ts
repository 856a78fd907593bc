import { knownValues, mean, median, ramp, tabulate } from '../numeric/statistics.js';
import type { Prepared } from './history/index.js';
import { NoiseFilter } from './structural/noise.js';
import { ofKind, sumOf } from './structural/regressor.js';

/** The expected value takes over from the typical one as the gap between them grows from the first share to the second. */
const NEGLIGIBLE_GAP = 0.025;
const PLAIN_GAP = 0.09;
/** Among siblings this much of any gap is closed: in their sum the noise cancels, and the gap does not. */
const SUMMED_GAP = 0.02;
/** This many spikes are no accidents but a part of the business, such as its rare large orders. */
const FEWEST_REGULAR_SPIKES = 5;
const JUDGED_STEPS = 1000;
/** Noise under this share of the level leaves no gap to speak of. */
const SLIGHT_NOISE = { alone: 0.16, summed: 0.1 };
/** Of Newton's method. A smaller gap needs one. */
const ROUNDS = 3;
const NUDGE = 1e-4;

/**
 * What to add to the members' forecast, which leans to the median, to make it the expected value: people add forecasts
 * up. It is Duan's smearing of the history's own surprises.
 */
export function upliftOf({ history, structure, scale, loan }: Prepared): number {
  if (!structure || history.intermittent) return 0;
  const { remainder, regressors, noise, observed, frame } = structure.solution;
  const spikes = ofKind(regressors, 'spike');
  const unit = scale.perRatio(history.values[history.values.length - 1]);
  const slight = loan ? SLIGHT_NOISE.summed : SLIGHT_NOISE.alone;
  if (spikes.length < FEWEST_REGULAR_SPIKES && remainder.variance < (slight * unit) ** 2) return 0;
  const { gains } = new NoiseFilter(noise, observed);
  const from = Math.max(0, observed.length - JUDGED_STEPS);
  const along = (at: (step: number) => number): Float64Array =>
    tabulate(observed.length - from, (index) => at(from + index));
  const surprises = along((step) => remainder.news[step] / gains[3 * step + 2]);
  const centre = (mean(knownValues(surprises)) + median(surprises)) / 2;

  const isCounted = ({ role }: (typeof spikes)[number]): boolean =>
    spikes.length >= FEWEST_REGULAR_SPIKES ||
    structure.anomalies.every(({ first }) => first !== structure.first + role.first);
  const all = sumOf(spikes, observed.length);
  const counted = sumOf(spikes.filter(isCounted), observed.length);
  const typical = along((step) => frame.values[step] - all[step] - surprises[step - from] + centre);
  const factors = along((step) => (loan ? Math.exp(loan.lent.values[step]) : 1));
  const totalWith = (added: (index: number) => number): number => {
    let total = 0;
    for (let index = 0; index < typical.length; index++)
      total += factors[index] * scale.restore(typical[index] + added(index)) || 0;
    return total;
  };
  const usual = totalWith(() => 0);
  const gap = totalWith((index) => surprises[index] - centre + counted[from + index]) - usual;
  const size = Math.abs(gap / usual);
  const share = Math.max(ramp(size, NEGLIGIBLE_GAP, PLAIN_GAP), loan ? Math.min(1, SUMMED_GAP / size) : 0);
  let uplift = 0;
  for (let round = 0; share > 0 && round < (size < PLAIN_GAP ? 1 : ROUNDS); round++) {
    const now = round === 0 ? usual : totalWith(() => uplift);
    uplift += (NUDGE * (usual + share * gap - now)) / (totalWith(() => uplift + NUDGE) - now);
  }
  return Number.isFinite(uplift) ? uplift : 0;
}
