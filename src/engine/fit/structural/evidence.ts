import { sum } from '../../numeric/statistics.js';
import { NoiseFilter } from './noise.js';
import { Regression } from './regression.js';
import { Regressor } from './regressor.js';
import type { Solution } from './solution.js';

/** Of a found column's cost, this much stands for its size, which the determinant allows for here. */
const COST_OF_SIZE = 4;

/** The logarithm of a solution's marginal likelihood, less what it cost to find its windows and one-offs. */
export function evidenceFor({ target, observed, regressors, noise, remainder }: Solution): number {
  const filter = new NoiseFilter(noise, observed);
  const rows = sum(observed) - 1;
  const columns = regressors
    .filter(({ variance }) => variance > 0)
    .map(({ role, column, group, coefficient }) => {
      const penalty = group.penalty || remainder.variance / (coefficient ** 2 + remainder.variance);
      return new Regressor(role, column, { penalty, proof: null });
    });
  const costs = sum(columns.map(({ role }) => ('cost' in role ? Math.max(0, role.cost - COST_OF_SIZE) : 0)));
  return Regression.run(filter, target, columns, 0, (regression) => {
    const complexity = regression.solve() - sum(columns.map(({ group }) => Math.log(group.penalty)));
    return rows * (filter.logScale - Math.log(regression.misfit) / 2) - complexity / 2 - costs;
  });
}
