import { damagedModel } from '../../numeric/bytes.js';
import type { Holiday } from '../../regular-series.js';
import { DAYS_IN_LEAP_YEAR } from '../dates.js';
import type { Part, PartType } from '../forecaster.js';
import { combineMembers, type WeightedMember } from '../members.js';
import type { Future } from '../predictor.js';
import { finite } from '../scale.js';
import { Causes } from './causes.js';
import { coverSteps } from './date-window.js';
import type { Closure } from './gate.js';
import { causeOfSeason, excessOf, takeSeasons } from './season-parts.js';
import { stepDays } from './step-days.js';
import type { Stored } from './stored.js';
import { type Structure, WORKDAYS_OFF } from './structure.js';
import { sumOfWaves, WAVES } from './waves.js';
import { type Cause, causeOf } from './window-names.js';

const TREND: Cause = { name: 'trend', type: 'trend' };
const YEARLY: Cause = { name: 'yearly', type: 'season' };
const OTHER: Cause = { name: 'other', type: 'other' };
/** Under a transform effects multiply, so each is told as what it adds to those before it. */
const ORDER: readonly PartType[] = ['trend', 'season', 'other', 'holiday', 'feature'];
/** The slow seasons come first, so that they are not rippled by the quick ones. */
const SLOW_SEASONS = ['monthly', 'quarterly', 'yearly'];
const rankOf = ({ name, type }: Part): number =>
  10 * ORDER.indexOf(type) - (type === 'season' ? SLOW_SEASONS.indexOf(name) : 0);
/** A stored model may claim any season; one longer than this stays in the trend. */
const LONGEST_SEASON = 200_000;

/** One of the two sums that a forecast is made from: the series' own, or the logarithm of what it borrowed. */
interface Layer {
  readonly structure: Structure;
  readonly members: readonly WeightedMember[];
  readonly periods: readonly number[];
  restore(value: number): number;
}

interface Question {
  readonly future: Future;
  readonly holidays: readonly Holiday[];
  readonly featureNames: readonly string[];
  readonly baselines: Float64Array;
}

const isYearly = ({ name }: WeightedMember): boolean => name === 'earlier_years';

const constant = (steps: number, value: number): Float64Array => new Float64Array(steps).fill(value);

/** The members' forecast with every feature at its baseline, as a trend and seasons. */
function addCourse(causes: Causes, layer: Layer, { future, baselines }: Question, inputCount: number): void {
  const steps = future.steps + 2 * (layer.periods.at(-1) ?? 0) + 1;
  const features = Array.from({ length: inputCount }, (_, feature) => constant(steps, baselines[feature] ?? 0));
  const usual = { ...future, steps, features };
  const trend = combineMembers(
    layer.members.filter((member) => !isYearly(member)),
    usual,
  );
  const offsets = layer.structure.ofFeatures(usual).values;
  for (let step = 0; step < steps; step++) trend[step] += offsets[step];
  const seasons = takeSeasons(trend, layer.periods);
  causes.add(TREND, trend);

  const centre = (cause: Cause, cycle: Float64Array): void => {
    const excess = constant(
      future.steps,
      excessOf(cycle, (offset) => layer.restore(trend[0] + offset)),
    );
    causes.add(cause, excess, -1);
    causes.add(TREND, excess);
  };
  for (const [index, period] of layer.periods.entries()) {
    causes.add(causeOfSeason(period, future.timeline), seasons[index]);
    centre(causeOfSeason(period, future.timeline), seasons[index].subarray(0, period));
  }
  const corrections = layer.members.filter(isYearly);
  if (corrections.length > 0) causes.add(YEARLY, combineMembers(corrections, future));
  const [yearly] = layer.structure.calendar.waves;
  if (yearly.length === 0) return;
  const first = new Int32Array(DAYS_IN_LEAP_YEAR).map((_, day) => day);
  centre(YEARLY, sumOfWaves(WAVES[0], yearly, { first, end: first.map((day) => day + 1) }));
}

/** What the holiday inputs add goes to the occasion of its day. */
function addToOccasions(causes: Causes, values: Float64Array, { future, holidays }: Question): void {
  const occasions = causes.parts.filter(({ type }) => type === 'holiday');
  const byStep: (Cause | undefined)[] = Array.from(values, (_, step) =>
    occasions.find((part) => part.values[step] !== 0),
  );
  coverSteps(WORKDAYS_OFF, stepDays(future.timeline, future.from, future.steps), holidays, (step, _, day) => {
    byStep[step] = causeOf(WORKDAYS_OFF, day, holidays);
  });
  for (const [step, value] of values.entries()) if (value !== 0) causes.of(byStep[step] ?? OTHER)[step] += value;
}

/** Moves the features from their baselines one at a time, and notes what each move adds. */
function addFeatures(causes: Causes, { structure, members }: Layer, question: Question, widened: Future): void {
  const features: Float64Array[] = widened.features.map((_, feature) =>
    constant(widened.steps, question.baselines[feature] ?? 0),
  );
  const effects = (): Float64Array => {
    const total = structure.ofFeatures({ ...widened, features }).values;
    for (const { weight, predictor } of members) {
      const own = predictor.effectsAt?.({ ...widened, features });
      for (let step = 0; own && step < total.length; step++) total[step] += weight * own[step];
    }
    return total;
  };
  let before = effects();
  for (const [feature, values] of widened.features.entries()) {
    features[feature] = values;
    const after = effects();
    const added = after.map((value, step) => value - before[step]);
    if (feature < question.baselines.length)
      causes.add({ name: question.featureNames[feature], type: 'feature' }, added);
    else addToOccasions(causes, added, question);
    before = after;
  }
}

function causesOf(layer: Layer, question: Question): Causes {
  const { future, holidays } = question;
  const causes = new Causes(future.steps);
  const widened = layer.structure.widen(future, holidays);
  addCourse(causes, layer, question, widened.features.length);
  const { calendar } = layer.structure;
  if (!calendar.isEmpty) calendar.along(stepDays(future.timeline, future.from, future.steps), holidays, causes);
  if (widened.features.length > 0) addFeatures(causes, layer, question, widened);
  return causes;
}

/** A forecast as a sum of named parts, in the target's unit. */
export function explain(
  stored: Stored,
  future: Future,
  holidays: readonly Holiday[],
  featureNames: readonly string[],
): Part[] {
  const { scale, uplift, borrowed, structure, members, gate, baselines } = stored;
  const question = { future, holidays, featureNames, baselines };
  const periods = stored.seasons.filter((period) => Number.isInteger(period) && period <= LONGEST_SEASON);
  const restore = (value: number): number => scale.restore(value + uplift);
  const own = causesOf({ structure, members, periods, restore }, question);
  const lent = borrowed
    ? causesOf(
        {
          structure: borrowed.structure,
          members: [{ name: 'structural', weight: 1, predictor: borrowed.course }],
          periods: borrowed.course.cycles.map(({ length }) => length),
          restore: Math.exp,
        },
        question,
      )
    : new Causes(future.steps);

  const result = new Causes(future.steps);
  for (const part of [...own.parts, ...lent.parts].sort((one, other) => rankOf(one) - rankOf(other))) result.of(part);
  const [sums, logarithms, totals] = [0, 0, 0].map(() => new Float64Array(future.steps));
  for (const part of result.parts) {
    const [added, multiplied] = [own.of(part), lent.of(part)];
    for (let step = 0; step < future.steps; step++) {
      sums[step] += added[step];
      logarithms[step] += multiplied[step];
      const total = finite(restore(sums[step]) * Math.exp(logarithms[step]));
      if (Number.isNaN(total)) throw damagedModel('A part of its forecast is not a number.');
      part.values[step] = finite(total - totals[step]);
      totals[step] = total;
    }
  }

  const causeOfClosure = (closure: Closure): Cause => {
    if (closure === 'phase') return causeOfSeason(gate.phases.length, future.timeline);
    if ('feature' in closure) return { name: featureNames[closure.feature], type: 'feature' };
    return causeOf(closure.window, closure.anchorDay, holidays);
  };
  gate.closedAt(future, holidays, (step, closure) => {
    result.of(causeOfClosure(closure))[step] -= totals[step];
  });
  return result.parts;
}
