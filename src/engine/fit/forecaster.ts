import { StructuralForecaster } from '../model/algorithm-2/forecaster.js';
import { Gate } from '../model/algorithm-2/gate.js';
import { Structure } from '../model/algorithm-2/structure.js';
import { Clock } from '../model/clock.js';
import { Extrapolation } from '../model/extrapolation.js';
import type { WeightedMember } from '../model/members.js';
import { Scale } from '../model/scale.js';
import { differences, knownValues, meanSize, tabulate } from '../numeric/statistics.js';
import type { RegularSeries } from '../regular-series.js';
import type { Anomaly, ModelSpec } from '../types.js';
import { carryOn, extend, type Later } from './carry-on.js';
import { withEarlierYears } from './earlier-years/index.js';
import { fitEnsemble, membersFor } from './ensemble.js';
import { FEWEST_OBSERVATIONS, type Prepared, prepare } from './history/index.js';
import { magnitudeOf } from './history/transform.js';
import { recentPart } from './history/window.js';
import { baselineOf, featuresWithNullForZero } from './history/zeros.js';
import { rankInputs } from './importance.js';
import { countsOf } from './intervals/counts.js';
import { randomWalkSpread } from './intervals/index.js';
import { trees } from './members/trees.js';
import { withYoungSelf } from './pooled/as-if-young.js';
import { FOLLOWING_STEPS, identityOf, type Lesson, lessonFor, type Siblings, youthOf } from './pooled/lesson.js';
import { followSiblings } from './pooled/young.js';
import { leftToTrees } from './structural/beyond-range.js';
import { hasYear } from './structural/calendar-columns.js';
import { upliftOf } from './uplift.js';

export interface FitOptions {
  /** False skips work that only `importance` needs, as an evaluation fold may. The forecasts are the same. */
  readonly importance?: boolean;
  readonly siblings?: Siblings;
  /** Whether a series too short to fit follows its siblings too. */
  readonly learnsWhenShort?: boolean;
  /** Steps to be `carriedOn` through. Nothing is learned from them. */
  readonly later?: Later;
}

/** The ensemble's errors when it forecast its own history, each over the typical error there. */
export interface PastErrors {
  /** The series' steps that were forecast first, ascending. */
  readonly origins: readonly number[];
  readonly horizon: number;
  /** Actual less forecast, at `[origin index * horizon + step]`; NaN where no value was seen. */
  readonly errors: Float64Array;
}

export interface Fitted {
  readonly forecaster: StructuralForecaster;
  readonly anomalies: readonly Anomaly[];
  readonly pastErrors: PastErrors;
  /** The forecaster when it has seen so many of the later steps, in rising order. Null if they call for a new fit. */
  carriedOn?(steps: number): StructuralForecaster | null;
}

/** What a series may learn from its siblings or, given `end`, what a fold that trains on its earlier steps may. */
export function siblingOptions(
  spec: ModelSpec,
  lessons: readonly Lesson[],
  series: RegularSeries,
  end?: number,
): FitOptions {
  const { timeline } = series;
  const lesson = lessonFor(lessons, timeline, end === undefined ? undefined : timeline.localSeconds(end - 1, 1)[0]);
  return {
    siblings: lesson && { lesson, ...identityOf(series) },
    learnsWhenShort: spec.learnAcrossSeries === 'always',
  };
}

/** The last value again, unless there are siblings to follow. */
function fitShort(known: Float64Array, series: RegularSeries, siblings?: Siblings): Fitted {
  const magnitude = magnitudeOf(known);
  const values = known.map((value) => value / magnitude);
  const changes = differences(values);
  const forecaster = new StructuralForecaster({
    clock: new Clock(series.values.length, series.values.length, null),
    scale: new Scale(0, 1, null, magnitude),
    zeroIsNull: [],
    baselines: Float64Array.from(series.features, baselineOf),
    gate: Gate.OPEN,
    structure: Structure.NONE,
    members: [{ name: 'last_value', weight: 1, predictor: new Extrapolation({ level: values[values.length - 1] }) }],
    spread: randomWalkSpread(meanSize(changes), Math.max(1, changes.length)),
    counts: null,
    uplift: 0,
    borrowed: null,
    seasons: [],
    importance: [],
    ...(siblings && followSiblings(series, siblings)),
  });
  return { forecaster, anomalies: [], pastErrors: { origins: [], horizon: 1, errors: new Float64Array(0) } };
}

function withoutOneOffs(series: RegularSeries, anomalies: readonly Anomaly[]): RegularSeries {
  const values = series.values.slice();
  for (const { kind, first, last } of anomalies) if (kind !== 'shift') values.fill(Number.NaN, first, last + 1);
  return { ...series, values };
}

/** Where the trees have effects of their own, the linear ones are for the other members' share alone. */
function structureBeside(
  members: readonly WeightedMember[],
  { structure, history }: Prepared,
  featureCount: number,
): Structure {
  if (!structure) return Structure.NONE;
  const { calendar, features, hasHolidayInputs } = structure.whole.structure;
  const ofTrees = (history.forTrees && members.find(({ name }) => name === 'trees')?.weight) || 0;
  const shareOf = (feature: number): number => (feature < featureCount ? ofTrees : 0);
  return new Structure(calendar, ofTrees > 0 ? leftToTrees(features, shareOf) : features, hasHolidayInputs);
}

function seasonsShown({ history: { seasons, timeline }, structure, loan }: Prepared): readonly number[] {
  const lent = loan?.borrowed.course.cycles.map(({ length }) => length) ?? [];
  const whole = [...new Set([...seasons, ...lent])].sort((one, other) => one - other);
  const hasYearlyWaves = [structure?.whole.structure, loan?.borrowed.structure].some(
    (each) => each && hasYear(each.calendar),
  );
  return hasYearlyWaves && !whole.includes(Math.round(timeline.stepsPerYear))
    ? [...whole, timeline.stepsPerYear]
    : whole;
}

/** Learns from `series` and the siblings' lesson alone, so an evaluation fold is a fit on a slice of it. */
export function fitForecaster(series: RegularSeries, method: ModelSpec['method'], options: FitOptions = {}): Fitted {
  const known = knownValues(recentPart(series).values);
  const { siblings } = options;
  if (known.length < FEWEST_OBSERVATIONS)
    return fitShort(known, series, options.learnsWhenShort ? siblings : undefined);

  const prepared = prepare(series, { siblings, isQuick: method === 'fast' });
  const { history, clock, scale, gate, loan } = prepared;
  const extension = options.later && extend(prepared, series, options.later);
  const { tested, errors, spread, final, ...ensemble } = fitEnsemble(
    prepared,
    membersFor(prepared, method, siblings?.lesson),
    siblings?.lesson,
    extension?.history,
  );
  const extended = extension?.history ?? history;
  const byEarlierYears = withEarlierYears(prepared, extended, spread);
  const byYoungSelf = withYoungSelf(prepared, extended, spread, siblings);
  const membersAt = (origin: number): readonly WeightedMember[] =>
    byYoungSelf(byEarlierYears(ensemble.membersAt(origin), origin), origin);
  const members = membersAt(history.values.length);
  const features = history.features.slice(0, series.features.length);
  const forecaster = new StructuralForecaster({
    clock,
    scale,
    zeroIsNull: featuresWithNullForZero(features, history.observed),
    baselines: Float64Array.from(features, baselineOf),
    gate,
    structure: structureBeside(members, prepared, features.length),
    members,
    spread,
    counts: countsOf(series.values, prepared, errors),
    uplift: upliftOf(prepared),
    borrowed: loan?.borrowed ?? null,
    seasons: seasonsShown(prepared),
    importance: options.importance === false ? [] : rankInputs(prepared, final.model(trees).importance?.() ?? []),
  });
  const ownStep = clock.seriesSteps(series.timeline);
  const anomalies = prepared.anomalies.map((each) => ({
    ...each,
    first: ownStep(each.first),
    last: ownStep(each.last),
  }));
  const isYoung = siblings && loan && youthOf(series, siblings.lesson, FOLLOWING_STEPS) > 0;
  const following = isYoung && followSiblings(withoutOneOffs(series, anomalies), siblings, prepared);
  const typical = Array.from({ length: tested.horizon }, (_, step) => spread.typicalError(step) || 1);
  return {
    forecaster: following ? new StructuralForecaster({ ...forecaster.stored, ...following }) : forecaster,
    anomalies,
    pastErrors: {
      origins: tested.origins.map(ownStep),
      horizon: tested.horizon,
      errors: tabulate(errors.length, (index) => errors[index] / typical[index % tested.horizon]),
    },
    carriedOn(steps) {
      const stored = !following && extension && carryOn(forecaster.stored, extension, steps, membersAt);
      return stored ? new StructuralForecaster(stored) : null;
    },
  };
}
