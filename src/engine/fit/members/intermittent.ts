import { mean, smoothByPhase } from '../../numeric/statistics.js';
import type { Member } from '../member.js';
import { withSeasons } from '../smoothing/decomposition.js';

const RATES = [0.05, 0.1, 0.2];

/** The mean demand per step over several lengths of memory. Zeros count like any value, so its totals are unbiased. */
export const intermittentDemand: Member = {
  name: 'intermittent',
  prior: ({ intermittent }) => (intermittent ? 3 : 0),
  fit: (history, end) =>
    withSeasons(history, end, (adjusted) => {
      const means = RATES.map((rate) => smoothByPhase(adjusted, 1, rate));
      return (origin) => ({ level: mean(means.map((each) => each[origin - 1])) });
    }),
};
