import { FeatureEffects } from '../../model/algorithm-2/feature-effects.js';
import { startingAt } from '../../model/clock.js';
import { inputValues } from '../../model/feature-terms.js';
import { clamp, countValues, knownValues, median } from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';
import type { ModelSpec } from '../../types.js';
import { fitEnsemble, membersFor } from '../ensemble.js';
import { FEWEST_OBSERVATIONS, prepare } from '../history/index.js';
import { findRepetition } from '../history/repetition.js';
import { hasYear } from '../structural/calendar-columns.js';
import { favourOfYoungSelves } from './as-if-young.js';
import { groupShapes, shapeOf } from './groups.js';
import { habitsOf, USUAL_HABITS } from './habits.js';
import { kinOf } from './kin.js';
import { cohortOf, FINGERPRINT_STEPS, type Habits, identityOf, type Lesson, stepNearest } from './lesson.js';
import { logarithmsOf, offsetFor, ratiosOf } from './logarithms.js';
import { fitPooledRegression, pooledPeriodOf } from './pooled-regression.js';
import { type Donor, fitPrototype } from './prototype.js';
import { type OwnEffects, sharedEffects } from './shared-effects.js';

/** Of each sibling, only so many of the latest steps are read. */
const MOST_STEPS = 2600;
/** Each of these bounds the steps that one part of a lesson fits, and the number of series that they come from. */
const PROTOTYPES = { steps: 16_000, fewest: 8, most: 24 };
const QUICK_PROTOTYPES = { steps: 8000, fewest: 4, most: 24 };
const TRIALS = { steps: 5000, fewest: 3, most: 48 };
const WITH_FEATURES = { steps: 60_000, fewest: 8, most: 96 };
/** A sibling lends its shapes if it has this share of the history of the older ones. */
const LEAST_AGE_SHARE = 0.4;
const MOST_CALENDARS = 4;
const FEWEST_FOR_COMMON = 16;

export type Checkpoint = () => void;

const affordable = ({ steps, fewest, most }: typeof TRIALS, length: number): number =>
  Math.floor(clamp(steps / length, fewest, most));

/** The latest steps of a series up to `end`, from one with a value. */
function sliceOf(series: Donor, end: number): Donor {
  let from = Math.max(0, end - MOST_STEPS);
  while (from < end && Number.isNaN(series.values[from])) from++;
  const features = series.features.map((feature) => ({ ...feature, values: feature.values.subarray(from, end) }));
  return {
    ...series,
    timeline: startingAt(series.timeline, from),
    values: series.values.subarray(from, end),
    features,
  };
}

const hasEnough = ({ values }: RegularSeries): boolean =>
  knownValues(values).length >= Math.max(FEWEST_OBSERVATIONS, FINGERPRINT_STEPS);

/** A donor's ratios from its first sale on; none if it has stopped, or is no amount, or is too regular to be like others. */
function asRatios(donor: Donor): Donor[] {
  const first = donor.values.findIndex((value) => value > 0);
  const ratios = first < 0 || findRepetition(donor.values)?.period === 1 ? null : ratiosOf(donor.values);
  if (!ratios) return [];
  const whole = { ...donor, values: ratios };
  // Rare sales begin with zeros by chance; others begin at their launch.
  const isLaunch = first > 0 && offsetFor(ratios.subarray(first)) < 0.5;
  const own = isLaunch ? sliceOf({ ...whole, values: ratios.fill(Number.NaN, 0, first) }, ratios.length) : whole;
  const hasStopped =
    offsetFor(own.values.subarray(0, own.values.length >> 1)) < 0.5 &&
    own.values.subarray(-FINGERPRINT_STEPS).every((value) => !(value > 0));
  return hasEnough(own) && !hasStopped ? [own] : [];
}

/** A donor less what its own features did, and what that was. */
function withoutFeatures(donor: Donor): { donor: Donor; own: OwnEffects } {
  const { values, features, timeline } = donor;
  const offset = offsetFor(values);
  // A 0 among amounts is a closure, which says nothing of their size.
  const open = offset < 1 ? values.map((value) => value || Number.NaN) : values;
  const logarithms = { ...donor, values: logarithmsOf(open, offsetFor(open)) };
  const prepared = hasEnough(logarithms) ? prepare(logarithms, { isLogarithm: true }) : null;
  const found = prepared?.structure?.whole.structure;
  const effects =
    prepared && found && !found.hasHolidayInputs
      ? found.features.times(() => prepared.scale.restore(1) - prepared.scale.restore(0))
      : FeatureEffects.NONE;
  const added = effects.along(timeline.localSeconds(0, values.length), ({ feature, rate }) =>
    inputValues(features[feature].values, rate, Number.NaN),
  );
  return {
    donor: { ...donor, values: values.map((value, step) => value / Math.exp(added.values[step])) },
    own: { features, effects },
  };
}

/** Each kind of donors, in the groups that make its prototypes. Those with other days off are kept apart, or their holidays would blur each other's. */
function kindsOf(donors: readonly Donor[], most: number): Donor[][][] {
  const byCalendar = new Map<string, Donor[]>();
  for (const donor of donors) {
    const key = String(donor.holidays?.filter(({ isDayOff }) => isDayOff).map(({ name }) => name));
    byCalendar.set(key, [...(byCalendar.get(key) ?? []), donor]);
  }
  const calendars = [...byCalendar.values()].sort((one, other) => other.length - one.length).slice(0, MOST_CALENDARS);
  return calendars.flatMap((own) => {
    const { seasons, stepsPerYear } = own[0].timeline;
    const shapes = own.map(({ values }) => shapeOf(values, seasons, stepsPerYear));
    const kinds = groupShapes(shapes, Math.max(2, Math.round((most * own.length) / donors.length)));
    return kinds.map((groups) => groups.map((group) => group.map((place) => own[place])));
  });
}

/** Series of one frequency, from which lessons are learned. */
export class Cohort {
  /** The commonest last step's wall-clock time. */
  readonly end: number;
  private readonly series: readonly Donor[];

  constructor(
    series: readonly RegularSeries[],
    private readonly method: ModelSpec['method'],
    private readonly checkpoint: Checkpoint,
  ) {
    this.series = series.map((each) => ({ ...each, ...identityOf(each) }));
    const ends = Float64Array.from(series, ({ timeline, values }) => timeline.localSeconds(values.length - 1, 1)[0]);
    const old = ends.filter((_, place) => series[place].values.length >= FEWEST_OBSERVATIONS);
    this.end = countValues(old.length > 0 ? old.sort().reverse() : ends)[0][0];
  }

  /** From the steps up to the wall-clock time `until` or, if that is null, from all. `habits` may be an earlier lesson's. */
  lesson(until: number | null, habits?: Habits): Lesson {
    const { checkpoint } = this;
    const isQuick = this.method === 'fast';
    const last = until ?? this.end;
    const endOf = ({ timeline }: Donor): number => {
      const step = stepNearest(timeline, last);
      return timeline.localSeconds(step, 1)[0] > last ? step : step + 1;
    };
    const known = this.series
      .map((each) => sliceOf(each, until === null ? each.values.length : clamp(endOf(each), 0, each.values.length)))
      .filter(hasEnough);
    const reaching = this.series.filter((each) => endOf(each) <= each.values.length && endOf(each) > 0);
    const amounts = reaching
      .map((each) => sliceOf(each, endOf(each)))
      .filter(hasEnough)
      .flatMap(asRatios);
    const age = median(
      amounts
        .map(({ values }) => values.length)
        .sort((one, other) => other - one)
        .slice(0, Math.ceil(amounts.length / 2)),
    );
    let donors = amounts.filter(({ values }) => values.length >= LEAST_AGE_SHARE * age);
    let effects: Lesson['effects'] = [];
    if (donors[0]?.features.length > 0) {
      const fitted = donors.slice(0, affordable(WITH_FEATURES, age)).map((donor) => {
        checkpoint();
        return withoutFeatures(donor);
      });
      donors = fitted.map(({ donor }) => donor);
      effects = sharedEffects(fitted.map(({ own }) => own));
    }
    const kinds = kindsOf(donors, affordable(isQuick ? QUICK_PROTOTYPES : PROTOTYPES, age));
    const prototypes = kinds.flat().flatMap((group) => {
      checkpoint();
      return fitPrototype(group, isQuick) ?? [];
    });
    // A prototype with waves of the year lends its own level.
    const hasUse = donors.length >= FEWEST_FOR_COMMON && !prototypes.every(({ calendar }) => hasYear(calendar));
    const common = hasUse ? fitPrototype(donors, isQuick) : null;
    const period = pooledPeriodOf(this.series[0].timeline);
    const lesson = {
      cohort: cohortOf(this.series[0].timeline),
      until: last,
      isWhole: until === null,
      age,
      prototypes,
      kin: kinOf(kinds.map((groups) => groups.flat())),
      common,
      effects,
      regression: period ? fitPooledRegression(effects.length > 0 ? donors : known.flatMap(asRatios), period) : null,
      habits: habits ?? USUAL_HABITS,
    };
    if (habits) return lesson;

    const length = median(known.map(({ values }) => values.length));
    const trials = known
      .filter(({ values }) => values.length >= length / 2)
      .slice(0, affordable(TRIALS, length))
      .map((series) => {
        checkpoint();
        const identity = { fingerprint: series.fingerprint, keyWords: series.keyWords };
        const prepared = prepare(series, { siblings: { lesson, ...identity }, isQuick });
        return { prepared, identity, ensemble: fitEnsemble(prepared, membersFor(prepared, this.method)) };
      });
    const found = habitsOf(trials);
    const favour = { ...found.favour, as_if_young: favourOfYoungSelves(trials, { ...lesson, habits: found }) };
    return { ...lesson, habits: { ...found, favour } };
  }
}
