import { withSeasons } from '../components/decomposition.js';
import { K } from '../knob.js';
import type { Member } from '../member.js';
import { smoothByPhase } from '../numeric/statistics.js';
import { readPath } from '../stored/path.js';

/** The mean demand per step over several lengths of memory. Zeros count like any value, so its totals are unbiased. */
export const intermittentDemand: Member = {
  name: 'intermittent',
  usesFeatures: false,
  prior: ({ intermittent }) => (intermittent ? K('i_int', 3) : K('p_int', 0)),
  fit: (history, end) =>
    withSeasons(history, end, (adjusted) => {
      const means = [0.05, 0.1, 0.2].map((rate) => smoothByPhase(adjusted, 1, rate * K('intRate', 1)));
      return (origin) => ({ level: means.reduce((total, each) => total + each[origin - 1], 0) / means.length });
    }),
  read: readPath,
};
