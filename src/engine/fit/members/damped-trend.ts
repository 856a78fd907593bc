import { fitLine } from '../../numeric/statistics.js';
import type { Member } from '../member.js';
import { withSeasons } from '../smoothing/decomposition.js';
import { LEVEL_RATES, Smoother, type Start } from '../smoothing/smoother.js';
import { fadingTrendPrior } from '../smoothing/trend.js';

/** How many of the first steps give the starting level and the starting slope. */
const LEVEL_STEPS = 6;
const SLOPE_STEPS = 24;

function trendingStart(values: Float64Array, end: number): Start {
  const { start } = fitLine(values, 0, Math.min(end, LEVEL_STEPS));
  const { slope } = fitLine(values, 0, Math.min(end, SLOPE_STEPS));
  return { level: start - slope, slope };
}

/** Exponential smoothing of a level and of a slope that fades. */
export const dampedTrend: Member = {
  name: 'damped_trend',
  prior: fadingTrendPrior,
  fit: (history, end) =>
    withSeasons(history, end, (adjusted) =>
      new Smoother(adjusted, history.observed, trendingStart(adjusted, end)).fit(end, {
        level: { rungs: LEVEL_RATES, start: 0.4 },
        slope: {
          rungs: [0.01, 0.03, 0.06, 0.1, 0.2, 0.35, 0.5],
          start: 0.1,
        },
        damping: { rungs: [0.8, 0.85, 0.9, 0.95], start: 0.9 },
      }),
    ),
};
