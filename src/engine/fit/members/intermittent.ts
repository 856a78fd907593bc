import { mean, range, smoothByPhase } from '../../numeric/statistics.js';
import type { Member } from '../member.js';
import { withSeasons } from '../smoothing/decomposition.js';

const RATES = [0.05, 0.1, 0.2];
/** Where fewer steps than this have a sale, the memory is longer in proportion, so that it holds as many sales. */
const USUAL_SALE_SHARE = 0.25;
/** It is longer too where the level wanders less than this, as far as a history of more than so many steps can show. */
const USUAL_WANDER = 0.01;
const USUAL_STEPS = 100;

/** The mean demand per step over several lengths of memory. Zeros count like any value, so its totals are unbiased. */
export const intermittentDemand: Member = {
  name: 'intermittent',
  prior: ({ intermittent }) => (intermittent ? 3 : 0),
  fit: (history, end) =>
    withSeasons(history, end, (adjusted) => {
      const { lowest } = range(history.values.subarray(0, end));
      const share = mean(history.values.subarray(0, end).map((value) => Number(value > lowest)));
      const steadiness = Math.max(Math.sqrt((history.backbone?.noise.wander ?? 1) / USUAL_WANDER), USUAL_STEPS / end);
      const pace = Math.min(1, share / USUAL_SALE_SHARE, steadiness);
      const means = RATES.map((rate) => smoothByPhase(adjusted, 1, rate * pace));
      return (origin) => ({ level: mean(means.map((each) => each[origin - 1])) });
    }),
};
