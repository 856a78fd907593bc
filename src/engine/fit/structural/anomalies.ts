import { meanSize } from '../../numeric/statistics.js';
import type { Solution } from './fit.js';
import type { AnomalyRegressor } from './found.js';
import { ofKind, sumOf } from './regressor.js';

/** In standard errors under the noise around it. Less is left in the history, since the noise may well do it again. */
const PLAIN_SCORES = { spike: 7, shock: 6, shift: 7 };
const NEARBY_STEPS = 8;
const DEVIATIONS_PER_MEAN_SIZE = 1.25;
/** A shift with fewer steps after it may be a shock that has yet to pass. */
const FEWEST_SHIFTED_STEPS = 3;
/** A departure this share of its size, a cycle before or after, makes it a season that is changing. */
const ECHO_SHARE = 0.4;

/** Those of the one-offs in a fit that are plain enough to be kept from the members, and to be shown to the user. */
export function plainAnomalies({ regressors, remainder, frame, observed }: Solution): AnomalyRegressor[] {
  const found = ofKind(regressors, 'spike', 'shock', 'shift');
  if (found.length === 0) return [];
  const { news, variance } = remainder;
  const spikes = sumOf(ofKind(found, 'spike'), news.length);
  const deviationNear = (step: number): number => {
    const from = Math.max(0, step - NEARBY_STEPS);
    return (
      DEVIATIONS_PER_MEAN_SIZE *
      meanSize(news.subarray(from, step + NEARBY_STEPS + 1).filter((_, index) => observed[from + index]))
    );
  };
  return found.filter(({ role, coefficient, variance: own }) => {
    const { kind, first, last } = role;
    if (kind === 'shift' && news.length - first < FEWEST_SHIFTED_STEPS) return false;
    const deviation = Math.max(Math.sqrt(variance), deviationNear(first), deviationNear(last));
    if (!(Math.abs(coefficient) > PLAIN_SCORES[kind] * deviation * Math.sqrt(own))) return false;
    const echoes = (step: number): boolean => (news[step] + spikes[step]) / coefficient > ECHO_SHARE;
    return kind !== 'spike' || !frame.seasons.some((period) => echoes(first - period) || echoes(first + period));
  });
}
