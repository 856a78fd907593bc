import { zeros } from '../../numeric/arrays.js';
import { LogSum } from '../../numeric/log-sum.js';
import { meanSize, median } from '../../numeric/statistics.js';
import { featureColumns } from './feature-columns.js';
import { NoiseFilter } from './noise.js';
import { Regression } from './regression.js';
import { newGroup, ofKind, Regressor, sumOf } from './regressor.js';
import { sizesOf } from './remainder.js';
import type { Solution } from './solution.js';

/** Each column is shrunk by this share, which only keeps the problem well posed. */
const RIDGE = 1e-4;
const FREEDOM = 5;
/** Only windows with this squared score take part. */
const CLEAR_SCORE = 6;

/** A series under one transform. */
export interface Bent {
  readonly values: Float64Array;
  readonly power: number;
  /** The sum of the logarithms of the transform's slopes at the steps that `counts`. */
  logSlope(counts: (step: number) => boolean): number;
}

/** The solution's columns that matter, with the features' as `power` would make them. */
function columnsUnder(
  { regressors, remainder, frame, observed }: Solution,
  waves: Regressor,
  power: number,
): Regressor[] {
  const lines = frame.features.length > 0 ? featureColumns({ ...frame, power }, observed).regressors : [];
  const hinges = ofKind(regressors, 'feature').filter(({ role }) => role.term.shape === 'hinge');
  // A bend among a few list prices would only stand in for the transform.
  const measured = hinges.filter(
    (each) => hinges.filter(({ role }) => role.term.input === each.role.term.input).length > 2,
  );
  const clear = ofKind(regressors, 'window').filter(
    ({ coefficient, square }) => coefficient ** 2 * square > CLEAR_SCORE * remainder.variance,
  );
  return [
    waves,
    ...ofKind(regressors, 'drift', 'phase', 'shift', 'shock'),
    ...clear,
    ...lines.filter(({ role }) => role.term.shape !== 'hinge'),
    ...measured,
  ].map(({ role, column }) => new Regressor(role, column, { penalty: 0, proof: null }));
}

/**
 * The log-likelihood of a solution's columns for the same series under each of some transforms, without its `wild`
 * steps. It tells whether effects add or multiply, which the raw series' swings cannot.
 */
export function likelihoodsUnder(solution: Solution, wild: readonly number[], transforms: readonly Bent[]): number[] {
  const seen = solution.observed.slice();
  for (const step of wild) seen[step] = 0;
  const filter = new NoiseFilter(solution.noise, seen);
  // The waves keep their shape, which spares most of the work.
  const waves = new Regressor(
    { kind: 'drift' },
    sumOf(ofKind(solution.regressors, 'wave'), seen.length),
    newGroup(null),
  );
  return transforms.map(({ values, power, logSlope }) => {
    const regressors = columnsUnder(solution, waves, power);
    const target = zeros(seen.length);
    for (let step = 0; step < seen.length; step++) if (seen[step]) target[step] = values[step];
    const news = Regression.run(filter, target, regressors, 0, (regression) => {
      for (const { group, square } of regressors) group.penalty = RIDGE * square;
      regression.solve();
      return filter.newsOf(regression.residualTails());
    });
    const sizes = sizesOf(news, filter);
    const count = sizes.length;
    const typical = (median(sizes) + meanSize(sizes)) / 2;
    const misfit = new LogSum();
    for (let row = 0; row < count; row++) misfit.add(1 + (sizes[row] / typical) ** 2 / (1.6 * FREEDOM));
    return logSlope((step) => filter.tells(step)) - count * Math.log(typical) - ((FREEDOM + 1) / 2) * misfit.total;
  });
}
