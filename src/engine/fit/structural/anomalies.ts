import { meanSize } from '../../numeric/statistics.js';
import type { AnomalyRegressor } from './found.js';
import { grainOf } from './frame.js';
import { ofKind, sumOf } from './regressor.js';
import type { Solution } from './solution.js';

/** In standard errors under the noise around it. Less is left in the history, since the noise may well do it again. */
const PLAIN_SCORES = { spike: 7, shock: 6, shift: 7 };
/** Where most changes last, so may one in the last row, unless it is wild. */
const WANDER_THAT_LASTS = 1.5;
const WILD_SCORE = 30;
const NEARBY_STEPS = 8;
const DEVIATIONS_PER_MEAN_SIZE = 1.25;
/** A shift with fewer steps after it may be a shock that has yet to pass. */
const FEWEST_SHIFTED_STEPS = 5;
/** What has many others near its size is how the series behaves. */
const FEWEST_PEERS = 4;
const STEPS_PER_PEER = 400;
/** Hours move together in ways that the noise does not describe, so a run of them takes this much more proof. */
const WITHIN_A_DAY = 1.7;
/** A departure this share of its size, a cycle before or after, makes it a season that is changing. */
const ECHO_SHARE = 0.4;

/** Those of the one-offs in a fit that are plain enough to be kept from the members, and to be shown to the user. */
export function plainAnomalies({ regressors, remainder, frame, observed, noise }: Solution): AnomalyRegressor[] {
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
  const scores = found.map(({ role, coefficient, variance: own }) => {
    const deviation = Math.max(Math.sqrt(variance), deviationNear(role.first), deviationNear(role.last));
    return Math.abs(coefficient) / (deviation * Math.sqrt(own)) || 0;
  });
  const mostPeers = FEWEST_PEERS + news.length / STEPS_PER_PEER;
  const factor = grainOf(frame.timeline) === 'within a day' ? WITHIN_A_DAY : 1;
  return found.filter(({ role: { kind, first, last }, coefficient }, index) => {
    if (!(scores[index] > (kind === 'spike' ? 1 : factor) * PLAIN_SCORES[kind])) return false;
    if (scores.filter((score) => score > scores[index] / 2).length > mostPeers) return false;
    if (kind === 'shift') return news.length - first >= FEWEST_SHIFTED_STEPS;
    const after = news.length - 1 - last;
    const mayLast = noise.wander >= WANDER_THAT_LASTS && scores[index] < WILD_SCORE;
    if (kind === 'spike' && after === 0 && mayLast) return false;
    // A shock is over only if its end is plain too, or a shift would be undone by a low last step.
    const endScore = (Math.abs(coefficient) * Math.sqrt(after)) / deviationNear(last);
    if (kind === 'shock' && after < FEWEST_SHIFTED_STEPS && !(endScore > PLAIN_SCORES.shift)) return false;
    const echoes = (step: number): boolean => (news[step] + spikes[step]) / coefficient > ECHO_SHARE;
    return kind === 'shock' || !frame.seasons.some((period) => echoes(first - period) || echoes(first + period));
  });
}
