import { climbDown } from '../../numeric/search.js';
import { sum } from '../../numeric/statistics.js';
import { laddersFrom, type Noise, NoiseFilter, STEADY_NOISE } from './noise.js';
import { Regression } from './regression.js';
import { Regressor } from './regressor.js';

/** Each column is shrunk by this share, which only keeps the problem well posed. */
const RIDGE = 1e-6;
const FEWEST_DEGREES = 8;

/**
 * The noise with the highest restricted likelihood when the columns are sized afresh under each. From fixed residuals,
 * a price whose steps were at first taken for wandering would never win them back. Null if the rows are too few.
 */
export function jointNoise(target: Float64Array, observed: Uint8Array, regressors: readonly Regressor[]): Noise | null {
  const columns = regressors
    .filter(
      ({ role, group }) => group.penalty < Number.POSITIVE_INFINITY && !(role.kind === 'phase' && role.phase === 0),
    )
    .map(({ role, column }) => new Regressor(role, column, { penalty: 0, proof: null }));
  const rows = sum(observed) - 1;
  const degrees = rows - columns.length;
  if (degrees < FEWEST_DEGREES) return null;
  return climbDown(laddersFrom(STEADY_NOISE), (noise) => {
    const filter = new NoiseFilter(noise, observed);
    return Regression.run(filter, target, columns, 0, (regression) => {
      for (const { group, square } of columns) group.penalty = RIDGE * square;
      const logDeterminant = regression.solve();
      return Math.sqrt(regression.misfit) * Math.exp((logDeterminant / 2 - rows * filter.logScale) / degrees);
    });
  });
}
