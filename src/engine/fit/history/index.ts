import { DAY_SECONDS } from '../../calendar/frequency.js';
import { Gate } from '../../model/algorithm-2/gate.js';
import type { Clock } from '../../model/clock.js';
import type { Scale } from '../../model/scale.js';
import { clamp, knownValues, roundingOf, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries, Timeline } from '../../regular-series.js';
import type { Anomaly } from '../../types.js';
import { LIGHT, QUICK, THOROUGH } from '../effort.js';
import type { History } from '../member.js';
import type { Siblings } from '../pooled/lesson.js';
import { borrow, type Loan, quotientOf } from '../pooled/loan.js';
import { poolFor } from '../pooled/pool.js';
import { hasYear } from '../structural/calendar-columns.js';
import { grainOf } from '../structural/frame.js';
import type { FittedStructure } from '../structural/index.js';
import { sizedAnomalies } from './anomaly-sizes.js';
import { findClosures } from './closures.js';
import { explain } from './explained.js';
import { fillGaps, fillRepetition, observedIn } from './gaps.js';
import { featureRepeats, findRepetition, type Repetition } from './repetition.js';
import { detectSeasons } from './seasons.js';
import { magnitudeOf, Transform } from './transform.js';
import { wildSteps, without } from './wild-values.js';
import { chooseClock, recentPart } from './window.js';

export interface Prepared {
  /** What the structure leaves, for the members. */
  readonly history: History;
  readonly clock: Clock;
  readonly scale: Scale;
  /** The way there, from the target's unit. */
  toMembers(values: Float64Array): Float64Array;
  readonly gate: Gate;
  /** What the series was divided by before all else. */
  readonly loan: Loan | null;
  /** Null when the series repeats exactly, so that features and dates have nothing to explain. */
  readonly structure: FittedStructure | null;
  /** At the history's steps, with sizes in the target's unit. */
  readonly anomalies: readonly Anomaly[];
  /** On the scale of the history, an error this small is rounding. */
  readonly rounding: number;
}

export interface PrepareOptions {
  readonly siblings?: Siblings;
  /** True for values that are logarithms already. */
  readonly isLogarithm?: boolean;
  /** True for `method: fast`. */
  readonly isQuick?: boolean;
}

export const FEWEST_OBSERVATIONS = 12;
const FEWEST_OPEN_STEPS = 8;
/** A light fit of days reads this many years, in which every date comes twice. */
const LIGHT_YEARS = 2.2;

/** How far ahead people usually forecast at this frequency. */
function usualHorizon({ stepSeconds, stepsPerYear }: Timeline): number {
  const day = DAY_SECONDS / stepSeconds;
  if (day > 1) return Math.round(Math.min(7 * day, clamp(day, 336, 1440)));
  return Math.round(stepsPerYear > 200 ? stepsPerYear / 8 : clamp(1.5 * stepsPerYear, 6, 18));
}

function horizonOf({ values, timeline }: RegularSeries): number {
  const known = knownValues(values).length;
  return Math.floor(Math.min(0.3 * known, 2 * Math.sqrt(known), usualHorizon(timeline)));
}

function exactRepetition({ values, features }: RegularSeries): Repetition | null {
  const repetition = findRepetition(values);
  return repetition && (repetition.period === 1 || !featureRepeats(features, repetition.period)) ? repetition : null;
}

type Start = Pick<Prepared, 'clock' | 'anomalies'> & { readonly magnitude: number };

function prepareExact(series: RegularSeries, repetition: Repetition, { clock, anomalies, magnitude }: Start): Prepared {
  const filled = fillRepetition(series.values, repetition);
  const transform = new Transform(filled, null, magnitude);
  const horizon = horizonOf(series);
  const history = {
    timeline: series.timeline,
    values: transform.apply(filled),
    observed: observedIn(series.values),
    features: series.features,
    seasons: repetition.period > 1 ? [repetition.period] : [],
    intermittent: false,
    horizon,
    backbone: null,
    isExact: true,
    effort: THOROUGH,
  };
  // An exact repetition carries its rounding forward with each step.
  const rounding = (roundingOf(filled) * 2 * horizon) / transform.scale.spread;
  return {
    history,
    clock,
    scale: transform.scale,
    toMembers: (values) => transform.apply(values.map((value) => value / magnitude)),
    gate: Gate.OPEN,
    loan: null,
    structure: null,
    anomalies,
    rounding,
  };
}

/** Makes a series ready to learn from. Its latest part has FEWEST_OBSERVATIONS or more. */
export function prepare(whole: RegularSeries, options: PrepareOptions = {}): Prepared {
  const { siblings, isQuick } = options;
  // What a feature does may have been seen only long ago.
  const mayBeLight =
    isQuick &&
    whole.features.length === 0 &&
    grainOf(whole.timeline) === 'day' &&
    siblings?.lesson.prototypes.some(({ calendar }) => hasYear(calendar));
  const latest = mayBeLight ? recentPart(whole, Math.round(LIGHT_YEARS * whole.timeline.stepsPerYear)) : whole;
  const light = latest === whole ? null : prepareFrom(latest, whole, options);
  return light?.history.effort === LIGHT ? light : prepareFrom(recentPart(whole), whole, options);
}

/** `recent` is the end of `whole`. */
function prepareFrom(
  recent: RegularSeries,
  whole: RegularSeries,
  { siblings, isLogarithm = false, isQuick = false }: PrepareOptions,
): Prepared {
  const holidays = whole.holidays ?? [];
  const magnitude = magnitudeOf(recent.values);
  const scaled = { ...recent, values: tabulate(recent.values.length, (step) => recent.values[step] / magnitude) };
  const repetition = exactRepetition(scaled);
  const rough = repetition
    ? [repetition.period]
    : detectSeasons({ ...scaled, values: without(scaled.values, wildSteps(scaled.values)) });
  const { series, clock } = chooseClock(scaled, whole.values.length, rough);
  const isMoved = series.values !== scaled.values;
  const exact = isMoved ? exactRepetition(series) : repetition;
  if (exact) return prepareExact(series, exact, { clock, anomalies: [], magnitude });

  const found = isMoved
    ? detectSeasons({ ...series, values: without(series.values, wildSteps(series.values)) })
    : rough;
  const closures = findClosures({ ...series, holidays }, found);
  const own =
    knownValues(closures.open).length >= FEWEST_OPEN_STEPS ? closures : { gate: Gate.OPEN, open: series.values };
  // A series too long for the window has nothing to learn from others.
  const loan =
    siblings && recentPart(whole) === whole
      ? borrow({ ...series, holidays }, own.open, own.gate, siblings, 'own fit')
      : null;
  const gate = loan?.gate ?? own.gate;
  const open = loan ? quotientOf({ ...series, holidays }, loan) : own.open;
  const wild = wildSteps(open);
  const isAltered = loan !== null || !gate.isOpen;
  const hasLentYear = loan !== null && hasYear(loan.borrowed.structure.calendar);
  const isLight = isQuick && hasLentYear;
  const explained = explain({
    series: { ...series, values: open, holidays },
    whole,
    wild,
    seasons: found,
    magnitude,
    hasGate: !gate.isOpen,
    isAltered,
    isLogarithm,
    isLight,
    hasSiblings: loan !== null,
    hasLentYear,
  });
  const { transform, frame, structure, rest, seasons } = explained;
  const { scale } = transform;
  const { intermittent } = frame;
  const filled = fillGaps(rest, seasons);
  const lone = (intermittent ? wild : []).map(
    (step): Anomaly => ({ kind: 'spike', first: step, last: step, size: series.values[step] * magnitude }),
  );
  const anomalies = [...lone, ...sizedAnomalies(explained, filled, loan?.lent.values)];

  const spikes = anomalies.filter(({ kind }) => kind === 'spike').map(({ first }) => first);
  const cleaned = { ...series, values: without(series.values, spikes) };
  const exactButForSpikes = spikes.length > 0 && spikes.length === anomalies.length ? exactRepetition(cleaned) : null;
  if (exactButForSpikes) return prepareExact(cleaned, exactButForSpikes, { clock, anomalies, magnitude });

  const history = {
    timeline: series.timeline,
    values: filled,
    observed: observedIn(rest),
    features: structure.features,
    movers: structure.movers,
    seasons,
    intermittent,
    sales: intermittent ? open.reduce((count, value) => count + Number(value > 0), 0) : undefined,
    horizon: horizonOf(series),
    backbone: structure.whole.backbone,
    forTrees: structure.whole.forTrees,
    effort: isLight && recent !== whole ? LIGHT : isQuick ? QUICK : THOROUGH,
  };
  const toMembers = (values: Float64Array): Float64Array => transform.apply(values.map((value) => value / magnitude));
  const prepared = { history, clock, scale, toMembers, gate, loan, structure, anomalies, rounding: transform.rounding };
  return { ...prepared, history: { ...history, pool: poolFor(prepared, siblings?.lesson) } };
}
