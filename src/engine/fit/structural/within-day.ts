import { DAY_SECONDS } from '../../calendar/frequency.js';
import type { FeatureEffects } from '../../model/algorithm-2/feature-effects.js';
import { slotOf } from '../../model/dates.js';
import { NormalEquations, Ridge } from '../../numeric/least-squares.js';
import { clamp, lagOneCorrelation, meanSize, robustDeviation, sum, tabulate } from '../../numeric/statistics.js';
import { featureEffectsOf } from './effects.js';
import { rowWeights, type Solution } from './fit.js';
import { NoiseFilter } from './noise.js';
import { Regression } from './regression.js';
import { type Group, newGroup, ofKind, Regressor } from './regressor.js';
import { startPenalties, updatePenalties } from './relevance.js';

/** The series' own noise would leave only the jitter between readings to learn from, so just a slow level is removed. */
const LEVEL_DAYS = 3;
const MOST_SLOTS = 48;
const FEWEST_DAYS_FOR_SLOTS = 14;
/** The shared coefficients count as this many rows in each part of the day. */
const SHARED_ROWS = 30;
/** The weight, in one hour's fit, of the hour on either side. */
const NEIGHBOUR_WEIGHT = 0.15;
const ROUNDS = [false, false, true, true, true];

/** Coefficients for each part of the day, each learned from its own rows and its neighbours', near the shared ones. */
function fitBySlot(
  news: readonly Float64Array[],
  slotAt: Int32Array,
  slots: number,
  shared: Float64Array,
  rows: number,
): Float64Array[] {
  const rowsBySlot = Array.from({ length: slots }, (): number[] => []);
  for (let row = 0; row < slotAt.length; row++) rowsBySlot[slotAt[row]].push(row);
  const bySlot = rowsBySlot.map((own) => NormalEquations.of(news, own));
  const penalties = tabulate(
    shared.length,
    (column) => (SHARED_ROWS * sum(bySlot.map((own) => own.at(column, column)))) / rows,
  );
  return bySlot.map((own, slot) => {
    const near = new NormalEquations(shared.length);
    near.add(own, 1);
    for (const side of [1, slots - 1]) near.add(bySlot[(slot + side) % slots], NEIGHBOUR_WEIGHT * (slots / 24) ** 2);
    return new Ridge(near, penalties, shared).coefficients;
  });
}

/** The features' effects in steps of under a day, from those before `end`. They may depend on the time of day. */
export function featuresWithinDay(solution: Solution, end: number): FeatureEffects {
  const { frame, candidates } = solution;
  const observed = solution.observed.subarray(0, end);
  const target = solution.target.slice(0, end);
  for (const each of ofKind(solution.regressors, 'spike', 'shock', 'shift')) each.addTo(target, -each.coefficient);
  const groups = new Map<Group, Group>(candidates.map(({ group }) => [group, newGroup(group.proof)]));
  const regressors = candidates.map(
    ({ role, column, group }) => new Regressor(role, column, groups.get(group) as Group),
  );

  const day = DAY_SECONDS / frame.timeline.stepSeconds;
  const filter = new NoiseFilter({ wander: 1 / (LEVEL_DAYS * day) ** 2, persistence: 0 }, observed);
  const all = [
    ...regressors,
    ...ofKind(solution.regressors, 'drift', 'phase').map(
      ({ role, column }) => new Regressor(role, column, newGroup(0)),
    ),
  ];
  const rough = Regression.run(filter, target, all, 0, (regression) => {
    startPenalties(regression, sum(observed));
    regression.solve();
    return filter.whiten(regression.residuals());
  });
  const weights = rowWeights(frame, rough, Math.max(robustDeviation(rough), meanSize(rough) / 2));
  filter.weigh(weights);
  const rows = Math.min(sum(observed), sum(weights) ** 2 / sum(weights.map((weight) => weight * weight)));
  // Neighbours that move together count as fewer rows.
  const independent = Math.max(2, rows * (1 - clamp(lagOneCorrelation(rough), 0, 0.9)));
  Regression.run(filter, target, all, 0, (regression) => {
    regression.solve();
    for (const mayDrop of ROUNDS) {
      const news = filter.whiten(regression.residuals());
      updatePenalties(regression, sum(news.map((each) => each * each)) / independent, mayDrop);
    }
  });

  const slots = Math.min(MOST_SLOTS, Math.floor(day));
  if (slots < 4 || sum(observed) < FEWEST_DAYS_FOR_SLOTS * day) return featureEffectsOf(solution, regressors);
  for (const each of all.slice(regressors.length)) each.addTo(target, -each.coefficient);
  const news = [...regressors.map(({ column }) => (column as Float64Array).subarray(0, end)), target].map((column) =>
    filter.whiten(column),
  );
  const slotAt = Int32Array.from(frame.timeline.localSeconds(0, end), (seconds) => slotOf(seconds, slots));
  const shared = tabulate(regressors.length, (index) => regressors[index].coefficient);
  return featureEffectsOf(solution, regressors, fitBySlot(news, slotAt, slots, shared, rows));
}
