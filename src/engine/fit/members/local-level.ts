import type { Member } from '../member.js';
import { withSeasons } from '../smoothing/decomposition.js';
import { driftingStart, LEVEL_RATES, Smoother } from '../smoothing/smoother.js';
import { steadyDrift } from '../smoothing/trend.js';

const PERSISTENCES = [0, 0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.96, 0.98];

/** A slowly moving level, with a drift where that is steady, to which departures return: ARIMA(1,1,1). */
export const localLevel: Member = {
  name: 'local_level',
  prior: ({ intermittent }) => (intermittent ? 0 : 1),
  fit: (history, end) =>
    withSeasons(history, end, (adjusted) => {
      const start = driftingStart(adjusted, end, steadyDrift(adjusted.subarray(0, end), 1));
      return new Smoother(adjusted, history.observed, start).fit(end, {
        level: { rungs: LEVEL_RATES, start: 0.1 },
        persistence: { rungs: PERSISTENCES, start: 0.2 },
      });
    }),
};
