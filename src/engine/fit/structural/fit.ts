import { DAY_SECONDS } from '../../calendar/frequency.js';
import { zeros } from '../../numeric/arrays.js';
import { clamp, knownValues, standardDeviation, sum, tabulate } from '../../numeric/statistics.js';
import { observedIn } from '../history/gaps.js';
import { AnomalySearch } from './anomaly-search.js';
import { holidayColumns, SMOOTH_YEARLY_WAVES, waveColumns, YEARLY } from './calendar-columns.js';
import { DateSearch } from './date-search.js';
import { evidenceFor } from './evidence.js';
import { type FeatureColumns, featureColumns, hasListPrice } from './feature-columns.js';
import { datesOf, type Frame, grainOf } from './frame.js';
import { jointNoise } from './joint-noise.js';
import { judgeNoise } from './judge-noise.js';
import { type Noise, NoiseFilter, USUAL_NOISE } from './noise.js';
import { chanceWindows } from './recurrence.js';
import { Regression } from './regression.js';
import { type Group, newGroup, ofKind, Regressor } from './regressor.js';
import { startPenalties, updatePenalties } from './relevance.js';
import { type Remainder, remainderOf } from './remainder.js';
import { usualRunSquares } from './run-squares.js';
import { Search } from './search.js';
import { phaseColumns, planSeasons, sweepSeasons } from './season-columns.js';
import type { Solution } from './solution.js';

const FIRST_SCANS = 4;
const SECOND_SCANS = 3;
/** Chance waves wither only by degrees, and a random walk has many. */
const ROUNDS_IN_A_WALK = 7;
const LIGHT_SCANS = 2;
const LIGHT_SCORE_FOR_SEASONS = 80;
/** The first guess at the noise serves while the true one wanders up to this many times more, and lingers this much. */
const NEAR_WANDER = 3;
const NEAR_PERSISTENCE = 0.4;
/** Columns that a pass may add, and the cells that all of its columns may take. */
const MOST_FOUND = 20;
const MOST_CELLS = 3e6;
const HUBER_DEVIATIONS = 2;
/** A row's weight halves with age, down to a floor that keeps a rare event of long ago in sight. */
const HALF_LIFE_YEARS = 4;
const HALF_LIFE_DAYS_WITHIN_A_DAY = 90;
const LEAST_AGE_WEIGHT = 0.1;
/** A trend must be this clear, in standard errors, beyond what the features explain: they have first claim. */
const DRIFT_PROOF = 2;
/** Beside a list price, a trend has these odds, and moves the series by about this many of its deviations in all. */
const DRIFT_ODDS = 5;
const DRIFT_REACH = 2.5;
const FIXED_LEVEL: Noise = { wander: 1e-6, persistence: 0 };
/** The log-likelihood by which a fit that started from a fixed level must win. */
const USUAL_LEAD = 2;
/** A longer series settles its features and its noise by turns. */
const MOST_STEPS_FOR_JOINT_NOISE = 400;
const LONGEST_SHOCK = 400;

const isKept = ({ group }: Regressor): boolean => group.penalty !== Number.POSITIVE_INFINITY;
const isFine = ({ role }: Regressor): boolean =>
  role.kind === 'wave' && role.waves === YEARLY && role.index >= SMOOTH_YEARLY_WAVES;

/** Weights that favour recent rows and, unless sales are rare, resist outliers. */
export function rowWeights({ timeline, intermittent }: Frame, news: Float64Array, deviation: number): Float64Array {
  const halfLife =
    grainOf(timeline) === 'within a day'
      ? (HALF_LIFE_DAYS_WITHIN_A_DAY * DAY_SECONDS) / timeline.stepSeconds
      : HALF_LIFE_YEARS * timeline.stepsPerYear;
  const limit = intermittent ? Number.POSITIVE_INFINITY : HUBER_DEVIATIONS * deviation;
  const weights = zeros(news.length);
  const ageing = 2 ** (-1 / halfLife);
  for (let step = news.length - 1, forAge = 1; step >= 0; step--, forAge *= ageing) {
    weights[step] = Math.max(LEAST_AGE_WEIGHT, forAge) * Math.min(1, limit / Math.abs(news[step]));
  }
  return weights;
}

/** Beside a list price, a trend that was dropped for want of proof would pass for a part of the price's effect. */
function driftGroup(frame: Frame): Group {
  if (!hasListPrice(frame)) return newGroup(DRIFT_PROOF);
  const slope = (DRIFT_REACH * standardDeviation(knownValues(frame.values))) / frame.values.length;
  return { ...newGroup(null), belief: { odds: DRIFT_ODDS, variance: slope * slope } };
}

class StructuralFit {
  private readonly observed: Uint8Array;
  private readonly target: Float64Array;
  private readonly rows: number;
  private readonly swept: readonly number[];
  private readonly inputs: FeatureColumns['inputs'];
  private readonly calendar: DateSearch | null;
  private regressors: Regressor[];
  private noise: Noise;

  /** With `isSteady`, the search takes the level for fixed, whatever the residuals suggest. */
  constructor(
    private readonly frame: Frame,
    private readonly isSteady: boolean,
  ) {
    this.noise = isSteady ? FIXED_LEVEL : USUAL_NOISE;
    const { values, timeline } = frame;
    const { length } = values;
    const { fitted, swept } = planSeasons(frame);
    const observed = observedIn(values);
    const rest = sweepSeasons(values, swept, !frame.intermittent);
    this.observed = observed;
    this.rows = sum(observed);
    this.swept = swept;
    this.target = tabulate(length, (step) => (observed[step] ? rest[step] : 0));

    const features = featureColumns(frame, observed);
    this.inputs = features.inputs;
    const grain = grainOf(timeline);
    const dates = grain === 'within a day' || grain === 'longer' ? null : datesOf(timeline, length);
    const hasYearlyPhases = fitted.includes(Math.round(timeline.stepsPerYear));
    this.calendar = dates && new DateSearch(frame, dates, observed, hasYearlyPhases);
    const line = tabulate(length, (step) => step - length + 1);
    this.regressors = [
      new Regressor({ kind: 'drift' }, line, driftGroup(frame)),
      ...features.regressors.map((each) =>
        swept.length > 0
          ? new Regressor(each.role, sweepSeasons(each.column as Float64Array, swept, false), each.group)
          : each,
      ),
      ...fitted.flatMap((period) => phaseColumns(period, length)),
      ...(dates ? [...waveColumns(frame, dates), ...holidayColumns(frame, dates, observed)] : []),
    ];
  }

  /** Finds what is large, under the noise that the given columns alone would leave. */
  roughPass(): Remainder {
    const fine = this.regressors.filter(isFine);
    const smooth = this.regressors.filter((each) => !isFine(each));
    const guess = this.noise;
    const search = (regression: Regression, search: Search, anomalies: AnomalySearch | null): Remainder => {
      let remainder = this.settle(regression, [false]);
      if (this.noise === guess && !this.isSteady) {
        this.noise = this.noiseOf(regression.regressors, remainder);
        const { wander, persistence } = this.noise;
        if (wander > NEAR_WANDER * guess.wander || persistence > NEAR_PERSISTENCE) return remainder;
        this.noise = guess;
      }
      if (this.frame.isLight) return this.judge(regression, search, anomalies, LIGHT_SCANS);
      for (let scan = 0; scan < FIRST_SCANS && search.extend(remainder); scan++) {
        remainder = this.settle(regression, scan === 0 ? [false] : []);
      }
      return remainder;
    };
    let remainder = this.pass(smooth, search);
    // A guess at too little wandering would have the search piece a random walk together from shifts.
    if (this.noise !== guess) remainder = this.pass(smooth, search);
    this.regressors.push(...fine);
    return remainder;
  }

  /** Under the noise that is left, judges all that was found, and looks again. */
  judgingPass(rough: Remainder): Remainder {
    if (!this.isSteady) this.noise = this.noiseOf(this.regressors, rough);
    return this.pass(this.regressors, (regression, search, anomalies) => {
      search.prune(this.settle(regression, Array(regression.filter.isWalk ? ROUNDS_IN_A_WALK : 2).fill(false)));
      return this.judge(regression, search, anomalies, SECOND_SCANS);
    });
  }

  /** Scans for more, and keeps only what is still worth its cost and is no chance. */
  private judge(regression: Regression, search: Search, anomalies: AnomalySearch | null, scans: number): Remainder {
    let remainder = this.settle(regression, [true]);
    for (let scan = 0; scan < scans && search.extend(remainder); scan++) {
      search.prune(remainder);
      remainder = this.settle(regression, []);
    }
    const found = ofKind(regression.regressors, 'window').filter(({ role }) => role.cost > 0);
    if (found.length === 0) return remainder;
    const { filter } = regression;
    const withSpikes = regression.residuals();
    for (const spike of ofKind(regression.regressors, 'spike')) spike.addTo(withSpikes, spike.coefficient);
    const tails = filter.tailsOf(filter.whiten(withSpikes, withSpikes));
    const squares = usualRunSquares(this.noise);
    const chance = chanceWindows(found, tails, this.observed, squares, Math.sqrt(remainder.variance));
    if (chance.length === 0) return remainder;
    for (const window of chance) regression.remove(window);
    new Search(regression, anomalies, null).extend(this.settle(regression, []));
    return this.settle(regression, []);
  }

  /** Sizes what was kept, with more say for recent rows and less for wild ones. */
  lastPass(judged: Remainder): Solution {
    const { frame, observed, target, inputs } = this;
    const weights = rowWeights(frame, judged.news, Math.sqrt(judged.variance));
    const noise = this.noiseOf(this.regressors, judged);
    const plain = new NoiseFilter(noise, observed);
    const filter = new NoiseFilter(noise, observed);
    filter.weigh(weights);
    const regressors = this.regressors.filter(isKept);
    const remainder = Regression.run(filter, target, regressors, 0, (regression) => {
      regression.solve();
      const rough = remainderOf(regression, frame, plain);
      updatePenalties(regression, (rough.variance * sum(weights)) / weights.length, false, rough.tailFactor);
      return remainderOf(regression, frame, plain);
    });
    const dates = this.calendar?.dates ?? null;
    return {
      frame,
      observed,
      target,
      isSwept: this.swept.length > 0,
      regressors,
      inputs,
      dates,
      noise,
      remainder,
      weights,
    };
  }

  private noiseOf(regressors: readonly Regressor[], remainder: Remainder): Noise {
    const { frame, target, observed } = this;
    const isDelicate = frame.features.length > 0 && target.length <= MOST_STEPS_FOR_JOINT_NOISE;
    return (
      (isDelicate && jointNoise(target, observed, regressors)) ||
      judgeNoise(frame, target, observed, regressors, remainder, this.noise)
    );
  }

  private pass(
    regressors: readonly Regressor[],
    work: (regression: Regression, search: Search, anomalies: AnomalySearch | null) => Remainder,
  ): Remainder {
    const { frame, target, observed } = this;
    const filter = new NoiseFilter(this.noise, observed);
    const room = Math.floor(
      clamp(MOST_CELLS / target.length - regressors.length, 8, Math.min(MOST_FOUND, 4 + target.length / 5)),
    );
    const longestShock = Math.floor(
      Math.min(LONGEST_SHOCK, this.rows / 3, Math.max(4, 1.3 * frame.timeline.stepsPerYear)),
    );
    return Regression.run(filter, target, regressors, room, (regression) => {
      const anomalies = frame.intermittent ? null : new AnomalySearch(filter, regression.squares, longestShock);
      startPenalties(regression, this.rows);
      regression.solve();
      const remainder = work(
        regression,
        new Search(regression, anomalies, this.calendar, frame.isLight ? LIGHT_SCORE_FOR_SEASONS : 0),
        anomalies,
      );
      this.regressors = regression.regressors;
      return remainder;
    });
  }

  /** One round of penalties for each of `mayDrop`. */
  private settle(regression: Regression, rounds: readonly boolean[]): Remainder {
    const remainder = remainderOf(regression, this.frame);
    for (const mayDrop of rounds) updatePenalties(regression, remainder.variance, mayDrop, remainder.tailFactor);
    return rounds.length > 0 ? remainderOf(regression, this.frame) : remainder;
  }
}

/**
 * One penalised regression of a series on a wandering level, a trend, seasons, dates, holidays, features and whatever
 * happened once. docs/method.md explains it.
 */
export function solveStructure(frame: Frame): Solution {
  const solve = (isSteady: boolean): Solution => {
    const fit = new StructuralFit(frame, isSteady);
    const rough = fit.roughPass();
    return fit.lastPass(frame.isLight ? rough : fit.judgingPass(rough));
  };
  const usual = solve(false);
  if (!hasListPrice(frame)) return usual;
  // A missed shock or trend passes for wandering, which then hides both it and a price's few steps. So start again without.
  const steady = solve(true);
  return evidenceFor(steady) > evidenceFor(usual) + USUAL_LEAD ? steady : usual;
}
