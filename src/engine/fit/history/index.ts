import { DAY_SECONDS } from '../../calendar/frequency.js';
import type { DateEvent } from '../../model/algorithm-1/events.js';
import type { Clock } from '../../model/clock.js';
import { bend, finite, type Scale } from '../../model/scale.js';
import { clamp, knownValues, range, roundingOf, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries, Timeline } from '../../regular-series.js';
import type { History } from '../member.js';
import { findSpikes, spliceLevelShifts } from './anomalies.js';
import { takeEvents } from './events.js';
import { fillGaps, fillRepetition } from './gaps.js';
import { featureRepeats, findRepetition, type Repetition } from './repetition.js';
import { detectSeasons } from './seasons.js';
import { chooseCurve, magnitudeOf, standardise } from './transform.js';
import { chooseClock } from './window.js';
import { findClosedPhases, isIntermittent } from './zeros.js';

export interface Prepared {
  readonly history: History;
  readonly clock: Clock;
  readonly scale: Scale;
  readonly events: readonly DateEvent[];
  /** As `ForecasterParts.closed`. */
  readonly closed: Uint8Array;
  /** True when the series repeats exactly, so that features and dates have nothing to explain. */
  readonly repeats: boolean;
  /** On the scale of the history, an error this small is rounding. */
  readonly rounding: number;
  readonly spikes: readonly number[];
}

/** How far ahead people usually forecast at this frequency. */
function usualHorizon({ stepSeconds, stepsPerYear }: Timeline): number {
  const day = DAY_SECONDS / stepSeconds;
  if (day > 1) return Math.round(Math.min(7 * day, clamp(day, 336, 1440)));
  return Math.round(stepsPerYear > 200 ? stepsPerYear / 8 : clamp(1.5 * stepsPerYear, 6, 18));
}

interface Structure {
  readonly repetition: Repetition | null;
  readonly seasons: readonly number[];
}

function structureOf(series: RegularSeries): Structure {
  const repetition = findRepetition(series.values);
  if (repetition?.period === 1) return { repetition, seasons: [] };
  if (repetition && !featureRepeats(series.features, repetition.period))
    return { repetition, seasons: [repetition.period] };
  return { repetition: null, seasons: detectSeasons(series) };
}

/** Blanks the wild spikes in `series.values`, and returns the structure of what is left. */
function removeSpikes(series: RegularSeries, structure: Structure): Structure & { spikes: number[] } {
  const { values } = series;
  if (structure.repetition) return { ...structure, spikes: [] };
  let spikes = findSpikes(series, structure.seasons.at(-1) ?? 1);
  if (isIntermittent(values)) {
    // Every sale is a spike here. Only one that dwarfs a good many others is wild.
    const others = values.filter((value, step) => value > 0 && !spikes.includes(step));
    spikes = spikes.filter((step) => others.length >= 5 && values[step] > 10 * range(others).highest);
  }
  for (const step of spikes) values[step] = Number.NaN;
  return { ...(spikes.length > 0 ? structureOf(series) : structure), spikes };
}

/** Makes a series of at least 12 known values ready to learn from. It is the end of one of `seriesLength` steps. */
export function prepare(recent: RegularSeries, seriesLength: number): Prepared {
  const magnitude = magnitudeOf(recent.values);
  const scaled = { ...recent, values: tabulate(recent.values.length, (step) => recent.values[step] / magnitude) };
  const events = findRepetition(scaled.values) ? [] : takeEvents(scaled);
  const rough = structureOf(scaled);
  const { series, clock } = chooseClock(scaled, seriesLength, rough.seasons);

  const { repetition, seasons, spikes } = removeSpikes(
    series,
    series.values === scaled.values ? rough : structureOf(series),
  );
  const { length } = series.values;
  const period = seasons.at(-1) ?? 1;
  const known = knownValues(series.values).length;
  const horizon = Math.floor(Math.min(0.3 * known, 2 * Math.sqrt(known), usualHorizon(series.timeline)));

  const isFree = repetition === null && !featureRepeats(series.features, period);
  const closed = isFree ? findClosedPhases(series.values, period) : new Uint8Array(0);
  const open =
    closed.length > 0
      ? series.values.map((value, step) => (closed[step % period] ? Number.NaN : value))
      : series.values;
  const intermittent = repetition === null && isIntermittent(open);
  const curve = repetition || intermittent ? null : chooseCurve({ ...series, values: open }, seasons[0] ?? 1);
  const bent = curve ? tabulate(length, (step) => bend(curve, open[step])) : open;
  const values = repetition ? fillRepetition(bent, repetition) : fillGaps(bent, seasons);
  if (!repetition && !intermittent) spliceLevelShifts({ ...series, values }, period);
  // An exact repetition carries its rounding forward with each step.
  const rounding = roundingOf(values) * (repetition ? 2 * horizon : 1);
  const scale = standardise(values, curve, magnitude);

  const history = {
    timeline: series.timeline,
    values,
    observed: new Uint8Array(tabulate(length, (step) => (Number.isNaN(open[step]) ? 0 : 1))),
    features: series.features,
    seasons,
    intermittent,
    horizon,
  };

  return {
    history,
    clock,
    scale,
    events: events.map((event) => ({
      ...event,
      effect: finite(event.effect * magnitude),
      error: finite(event.error * magnitude),
    })),
    closed: closed.map((_, offset) => closed[(length + offset) % period]),
    repeats: repetition !== null,
    rounding: rounding / scale.spread,
    spikes,
  };
}
