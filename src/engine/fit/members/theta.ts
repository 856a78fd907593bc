import { fitLine } from '../../numeric/statistics.js';
import type { Member } from '../member.js';
import { withSeasons } from '../smoothing/decomposition.js';
import { driftingStart, LEVEL_RATES, Smoother } from '../smoothing/smoother.js';
import { fadingTrendPrior } from '../smoothing/trend.js';

/** The Theta method: a smoothed level that drifts at half the slope of the whole series. */
export const theta: Member = {
  name: 'theta',
  prior: fadingTrendPrior,
  fit: (history, end) =>
    withSeasons(history, end, (adjusted) => {
      const start = driftingStart(adjusted, end, fitLine(adjusted, 0, end).slope / 2);
      const level = { rungs: LEVEL_RATES.filter((rate) => rate >= 0.1), start: 0.4 };
      return new Smoother(adjusted, history.observed, start).fit(end, { level });
    }),
};
