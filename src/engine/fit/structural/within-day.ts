import { DAY_SECONDS } from '../../calendar/frequency.js';
import { FeatureEffects } from '../../model/algorithm-2/feature-effects.js';
import { slotOf } from '../../model/dates.js';
import { NormalEquations, Ridge } from '../../numeric/least-squares.js';
import {
  clamp,
  lagOneCorrelation,
  meanSize,
  median,
  robustDeviation,
  standardDeviation,
  sum,
  tabulate,
} from '../../numeric/statistics.js';
import { observedIn } from '../history/gaps.js';
import { wildSteps, without } from '../history/wild-values.js';
import { featureEffectsOf } from './effects.js';
import { type FeatureColumns, featureColumns } from './feature-columns.js';
import { rowWeights } from './fit.js';
import type { Frame } from './frame.js';
import { NoiseFilter } from './noise.js';
import { Regression } from './regression.js';
import { type Group, newGroup, Regressor } from './regressor.js';
import { startPenalties, updatePenalties } from './relevance.js';
import { sweepSeasons } from './season-columns.js';

/** The series' own noise would leave only the jitter between readings to learn from, so just a slow level is removed. */
const LEVEL_DAYS = 3;
const MOST_SLOTS = 48;
const FEWEST_DAYS_FOR_SLOTS = 14;
/** The shared coefficients count as this many rows in each part of the day. */
const SHARED_ROWS = 30;
/** The weight, in one hour's fit, of the hour on either side. */
const NEIGHBOUR_WEIGHT = 0.1;
const RARE_SHARE = 0.15;
const ROUNDS = [false, false, true, true, true];

/** What a rare flag does to one hour is far from what it does to all alike, and is no outlier for that. */
function withoutFlagged(news: Float64Array, { features }: Frame): Float64Array {
  const rest = news.slice();
  for (const { values } of features) {
    const usual = median(values);
    const isFlagged = (step: number): boolean => values[step] !== usual && !Number.isNaN(values[step]);
    if (sum(tabulate(news.length, (step) => Number(isFlagged(step)))) > RARE_SHARE * news.length) continue;
    for (let step = 0; step < news.length; step++) if (isFlagged(step)) rest[step] = 0;
  }
  return rest;
}

/** Sizes `regressors` for all hours alike, and weighs the filter's rows. Returns what those count as, and their noise. */
function fitShared(
  frame: Frame,
  filter: NoiseFilter,
  target: Float64Array,
  regressors: readonly Regressor[],
): { rows: number; variance: number } {
  const seen = sum(filter.observed);
  const rough = Regression.run(filter, target, regressors, 0, (regression) => {
    startPenalties(regression, seen);
    regression.solve();
    return filter.newsOf(regression.residualTails());
  });
  const weights = rowWeights(
    frame,
    withoutFlagged(rough, frame),
    Math.max(robustDeviation(rough), meanSize(rough) / 2),
  );
  filter.weigh(weights);
  const rows = Math.min(seen, sum(weights) ** 2 / sum(weights.map((weight) => weight * weight)));
  // Neighbours that move together count as fewer rows.
  const independent = Math.max(2, rows * (1 - clamp(lagOneCorrelation(rough), 0, 0.9)));
  let variance = 0;
  Regression.run(filter, target, regressors, 0, (regression) => {
    regression.solve();
    for (const mayDrop of ROUNDS) {
      variance = (target.length * standardDeviation(filter.newsOf(regression.residualTails())) ** 2) / independent;
      updatePenalties(regression, variance, mayDrop);
    }
  });
  return { rows, variance };
}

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

/**
 * The features' effects in steps of under a day, where they may depend on the time of day. They are fitted before the
 * search for one-offs, which would else take a holiday's missing rush hours for a shock.
 */
export class FeaturesWithinDay {
  private readonly observed: Uint8Array;
  private readonly target: Float64Array;
  private readonly columns: FeatureColumns;

  constructor(private readonly frame: Frame) {
    const tamed = without(frame.values, frame.intermittent ? [] : wildSteps(frame.values));
    const observed = observedIn(tamed);
    const rest = sweepSeasons(tamed, frame.seasons, false);
    const { inputs, regressors } = featureColumns(frame, observed);
    const swept = regressors.map(
      ({ role, column, group }) =>
        new Regressor(role, sweepSeasons(column as Float64Array, frame.seasons, false), group),
    );
    this.observed = observed;
    this.target = tabulate(rest.length, (step) => rest[step] || 0);
    this.columns = { inputs, regressors: swept };
  }

  /** From the steps before `end`. */
  before(end: number): FeatureEffects {
    const { frame, columns } = this;
    if (columns.regressors.length === 0) return FeatureEffects.NONE;
    const observed = this.observed.subarray(0, end);
    const target = this.target.slice(0, end);
    const groups = new Map<Group, Group>(columns.regressors.map(({ group }) => [group, newGroup(group.proof)]));
    const regressors = columns.regressors.map(
      ({ role, column, group }) => new Regressor(role, column, groups.get(group) as Group),
    );
    const drift = new Regressor(
      { kind: 'drift' },
      tabulate(end, (step) => step),
      newGroup(0),
    );
    const day = DAY_SECONDS / frame.timeline.stepSeconds;
    const filter = new NoiseFilter({ wander: 1 / (LEVEL_DAYS * day) ** 2, persistence: 0 }, observed);
    const { rows, variance } = fitShared(frame, filter, target, [...regressors, drift]);

    const slots = Math.min(MOST_SLOTS, Math.floor(day));
    if (slots < 4 || sum(observed) < FEWEST_DAYS_FOR_SLOTS * day)
      return featureEffectsOf(columns.inputs, variance, regressors);
    drift.addTo(target, -drift.coefficient);
    const slotAt = Int32Array.from(frame.timeline.localSeconds(0, end), (seconds) => slotOf(seconds, slots));
    const news = [...regressors.map(({ column }) => (column as Float64Array).subarray(0, end)), target].map((column) =>
      filter.whiten(column),
    );
    const shared = tabulate(regressors.length, (index) => regressors[index].coefficient);
    return featureEffectsOf(columns.inputs, variance, regressors, fitBySlot(news, slotAt, slots, shared, rows));
  }
}
