import { copyOf } from '../../numeric/arrays.js';
import { changesIn } from '../../numeric/statistics.js';
import { YEARLY, YEARS_UNTRUSTED } from './calendar-columns.js';
import { NoiseFilter } from './noise.js';
import { Regression } from './regression.js';
import { Regressor } from './regressor.js';
import type { Solution } from './solution.js';

/** A feature that changes at fewer than this share of the steps is a flag or a list price. */
const MEASURED_SHARE = 0.3;

export const isMeasured = (values: ArrayLike<number>): boolean => changesIn(values) > MEASURED_SHARE * values.length;

/** What happens at few steps is kept as the whole history has it, or its first time would pass for ordinary error. */
function isSmooth({ role, column }: Regressor): boolean {
  if (role.kind !== 'feature') return role.kind === 'drift' || role.kind === 'phase' || role.kind === 'wave';
  return isMeasured(column);
}

/** The solution's regressors, with the smooth ones sized on the steps before `end` alone, for an honest backtest. */
export function refitBefore(solution: Solution, end: number): Regressor[] {
  const { regressors, observed, noise, weights, frame } = solution;
  const target = copyOf(solution.target.subarray(0, end));
  const hasYear = end > YEARS_UNTRUSTED * frame.timeline.stepsPerYear;
  const kept: Regressor[] = [];
  const smooth: Regressor[] = [];
  for (const regressor of regressors) {
    const { role, column, group, coefficient } = regressor;
    if (!isSmooth(regressor)) {
      regressor.addTo(target, -coefficient);
      kept.push(regressor);
    } else if (hasYear || role.kind !== 'wave' || role.waves !== YEARLY) {
      smooth.push(new Regressor(role, column, group));
    }
  }
  if (smooth.length === 0) return kept;
  const filter = new NoiseFilter(noise, observed.subarray(0, end));
  filter.weigh(weights.subarray(0, end));
  Regression.run(filter, target, smooth, 0, (regression) => regression.solve());
  return [...kept, ...smooth];
}
