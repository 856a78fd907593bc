import { meanSize, median } from '../../numeric/statistics.js';
import { featureColumns } from './feature-columns.js';
import type { Solution } from './fit.js';
import { NoiseFilter } from './noise.js';
import { Regression } from './regression.js';
import { newGroup, ofKind, Regressor, sumOf } from './regressor.js';

/** Each column is shrunk by this share, which only keeps the problem well posed. */
const RIDGE = 1e-4;
const FREEDOM = 5;
/** Only windows with this squared score take part. */
const CLEAR_SCORE = 6;

/**
 * The log-likelihood of a solution's columns for the same series under another transform: `values`, made with
 * `power`, whose slopes at each step have these logarithms. It tells whether effects add or multiply, which the raw
 * series' swings cannot.
 */
export function likelihoodUnder(
  solution: Solution,
  wild: readonly number[],
  values: Float64Array,
  power: number,
  logSlopes: Float64Array,
): number {
  const { observed, frame } = solution;
  const lines = frame.features.length > 0 ? featureColumns({ ...frame, power }, observed).regressors : [];
  const isMain = ({ role }: Regressor): boolean => role.kind === 'feature' && role.term.shape !== 'hinge';
  const curved = ofKind(solution.regressors, 'feature').filter((each) => !isMain(each));
  const isMeasured = (each: (typeof curved)[number]): boolean =>
    curved.filter(({ role }) => role.term.input === each.role.term.input).length > 2;
  // The waves keep their shape, which spares most of the work.
  const waves = new Regressor(
    { kind: 'drift' },
    sumOf(ofKind(solution.regressors, 'wave'), values.length),
    newGroup(null),
  );
  const isClear = ({ coefficient, variance }: Regressor): boolean =>
    coefficient ** 2 > CLEAR_SCORE * variance * solution.remainder.variance;
  const others = [
    waves,
    ...ofKind(solution.regressors, 'drift', 'phase', 'shift', 'shock'),
    ...ofKind(solution.regressors, 'window').filter(isClear),
  ];
  const regressors = [...others, ...lines.filter(isMain), ...curved.filter(isMeasured)].map(
    ({ role, column }) => new Regressor(role, column, { penalty: 0, proof: null }),
  );
  const target = values.map((value, step) => (observed[step] ? value : 0));
  const spikes = new Set(wild);
  const seen = observed.map((isSeen, step) => (spikes.has(step) ? 0 : isSeen));
  const filter = new NoiseFilter(solution.noise, seen);
  const news = Regression.run(filter, target, regressors, 0, (regression) => {
    for (const { group, square } of regressors) group.penalty = RIDGE * square;
    regression.solve();
    return filter.whiten(regression.residuals());
  });

  const sizes = news.filter((_, step) => filter.tells(step)).map(Math.abs);
  const typical = (median(sizes) + meanSize(sizes)) / 2;
  let total = -sizes.length * Math.log(typical);
  for (const size of sizes) total -= ((FREEDOM + 1) / 2) * Math.log1p((size / typical) ** 2 / (1.6 * FREEDOM));
  for (let step = 0; step < news.length; step++) if (filter.tells(step)) total += logSlopes[step];
  return total;
}
