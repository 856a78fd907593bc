/** Finds whether a series is a total that starts again each month, quarter or year, and when it does. */
import { SqlError } from '../../common/errors.js';
import { dayOfMonth, dayOfTime } from '../calendar/civil.js';
import { DAY, SECOND } from '../calendar/frequency.js';
import { Grid } from '../calendar/grid.js';
import { UTC } from '../calendar/time-zone.js';
import { knownValues, mean, tabulate } from '../numeric/statistics.js';
import type { RegularSeries } from '../regular-series.js';
import type { ModelSpec } from '../types.js';
import { placeByInference } from './infer-frequency.js';

/** A reset leaves under this share of the total. In a quarter of three months, it leaves a third. */
const MOST_LEFT = 0.6;
/** Refunds may take back this share of what is added. */
const MOST_TAKEN_BACK = 0.1;
/** The share of the resets that must be on the calendar, and of the calendar's dates that must have one. */
const LEAST_MATCH = 0.8;
const FEWEST_STEPS_PER_PERIOD = 2.5;
const SHORTEST_PERIOD = 27 * DAY;
/** One reset is believed only after a long climb, which must have begun at the reset before it. */
const FEWEST_VALUES_WITH_ONE_RESET = 14;
const LARGEST_RATE_RATIO = 2;
const MOST_DAYS_TRIED = 93;
/** In periods of so few steps, a rising season looks much like a total, so it must also vary like one. */
const FEW_STEPS_PER_PERIOD = 13;
/** Additions vary 0.72 times as much as a quarter's three totals, and those of a season at least as much. */
const MOST_VARIATION = 0.9;
/** Over its period a total stands, on average, at half of the height from which it drops. A spike hardly stands at all. */
const LEAST_STANDING = 0.2;
/** Refunds may come first in this share of the periods. */
const MOST_FALLING_ON = 0.5;

/** The known values, turned so that the total grows, with their wall-clock times. */
interface Climb {
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** The places of the first values after each reset. */
  readonly drops: readonly number[];
  readonly meanRise: number;
}

/** The mean share of each drop's height at which the values stood since the drop before it. */
function standingOf(values: Float64Array, drops: readonly number[]): number {
  const shares = drops.map((drop, index) => {
    const start = drops[index - 1] ?? 0;
    const heights = tabulate(drop - start, (step) => Math.max(0, values[start + step] - values[drop]));
    return mean(heights) / (values[drop - 1] - values[drop]);
  });
  return mean(shares);
}

/** Null unless the series rises between steep drops, which rules out nearly all at the cost of one pass. */
function climbOf({ values: all, timeline }: RegularSeries): Climb | null {
  const known = knownValues(all);
  const values = mean(known) < 0 ? known.map((value) => -value) : known;
  const steep: number[] = [];
  let [rises, falls] = [0, 0];
  for (let at = 1; at < values.length; at++) {
    const change = values[at] - values[at - 1];
    if (change >= 0) rises += change;
    else if (values[at] < MOST_LEFT * values[at - 1]) steep.push(at);
    else falls -= change;
  }
  const meanRise = rises / (values.length - 1 - steep.length);
  if (!(falls < MOST_TAKEN_BACK * rises && Number.isFinite(rises))) return null;
  const drops = steep.filter((at) => values[at - 1] - values[at] > meanRise);
  if (drops.length === 0 || drops.length * FEWEST_STEPS_PER_PERIOD > values.length) return null;
  // What goes on falling after its drops is a season with a slow start. A total can only rise from there.
  const later = drops.filter((at) => values[at + 1] < values[at]);
  if (later.length > MOST_FALLING_ON * drops.length) return null;
  if (standingOf(values, drops) < LEAST_STANDING) return null;
  const seconds = timeline.localSeconds(0, all.length);
  const times = tabulate(all.length, (step) => (Number.isNaN(all[step]) ? Number.NaN : seconds[step] * SECOND));
  return { times: knownValues(times), values, drops, meanRise };
}

function everyMonths(count: number, origin: number): Grid {
  const layout = { frequency: { unit: 'month', count } as const, origin, dayOfMonth: dayOfMonth(dayOfTime(origin)) };
  return new Grid({ ...layout, isLocal: false, schedule: null }, UTC);
}

/** The times at which the last reset may have happened, the likeliest first. */
function possibleTimes({ times, drops }: Climb, stepLength: number): number[] {
  const [before, after] = times.subarray(drops[drops.length - 1] - 1);
  const days = Math.min(dayOfTime(after) - dayOfTime(before), MOST_DAYS_TRIED);
  const midnights = Array.from({ length: days }, (_, back) => (dayOfTime(after) - back) * DAY);
  // The dates of fiscal months wander about the 1st, so between such steps the middle is safest.
  const isFirst = (time: number): boolean => stepLength < SHORTEST_PERIOD && dayOfMonth(dayOfTime(time)) === 1;
  const doubt = (time: number): number => (isFirst(time) ? 0 : 1 + Math.abs(time - (before + after) / 2));
  const ranked = midnights.map((time) => ({ time, doubt: doubt(time) })).sort((one, other) => one.doubt - other.doubt);
  return [...ranked.map(({ time }) => time), after];
}

/** For fiscal periods of whole weeks, which the resets' own dates show. */
function inferredCalendars(spec: ModelSpec, { times, drops }: Climb): Grid[] {
  if (drops.length < 2) return [];
  const rows = { times: Float64Array.from(drops, (at) => times[at]), target: new Float64Array(0), features: [] };
  try {
    const { grid, movedCount } = placeByInference(
      { ...spec, timestampKind: 'timestamp' },
      { ...rows, duplicateTime: null },
    );
    const isFiscal =
      grid.layout.pattern?.kind === 'fiscal' ||
      (grid.layout.frequency.unit === 'week' && grid.layout.frequency.count % 4 === 0);
    return movedCount === 0 && isFiscal ? [grid] : [];
  } catch (error) {
    if (error instanceof SqlError) return [];
    throw error;
  }
}

/** How many resets the calendar explains; 0 if too few, or if it has many that did not happen, or its last did not. */
function countMatches(calendar: Grid, { times, drops }: Climb): number {
  const periodAt = (at: number): number => calendar.stepAt(times[at]);
  const last = periodAt(times.length - 1);
  const needed = LEAST_MATCH * Math.max(drops.length, last - periodAt(0));
  if (drops.length < needed) return 0;
  const matched = drops.filter((at) => periodAt(at) > periodAt(at - 1));
  if (matched.length < needed) return 0;
  return periodAt(matched[matched.length - 1]) === last ? matched.length : 0;
}

function beganAtReset(calendar: Grid, { times, values, meanRise }: Climb, stepLength: number): boolean {
  const steps = (times[0] - calendar.timeAt(calendar.stepAt(times[0]))) / stepLength;
  const gathered = values[0] / meanRise;
  return (
    values.length >= FEWEST_VALUES_WITH_ONE_RESET &&
    gathered <= LARGEST_RATE_RATIO * (steps + 1) &&
    gathered >= (steps - 1) / LARGEST_RATE_RATIO
  );
}

/** From one period to the next, a total's additions vary less than it does. Those of a season vary more. */
function addsUp({ values, drops }: Climb, period: number): boolean {
  const resets = new Set(drops);
  const addedAt = (at: number): number => values[at] - (resets.has(at) ? 0 : values[at - 1]);
  let [ofTotals, ofAdditions] = [0, 0];
  for (let at = period + 1; at < values.length; at++) {
    ofTotals += Math.abs(values[at] - values[at - period]);
    ofAdditions += Math.abs(addedAt(at) - addedAt(at - period));
  }
  const first = mean(Float64Array.from(drops, (at) => values[at]));
  const last = mean(Float64Array.from(drops, (at) => values[at - 1]));
  return ofAdditions <= MOST_VARIATION * ofTotals && first * period <= LARGEST_RATE_RATIO * last;
}

/** The periods of a running total, on the wall clock, or null for any other series. */
export function findResets(spec: ModelSpec, series: RegularSeries): Grid | null {
  const climb = climbOf(series);
  if (climb === null) return null;
  const stepLength = series.timeline.stepSeconds * SECOND;
  const origins = possibleTimes(climb, stepLength);
  const isLongEnough = (calendar: Grid): boolean => calendar.stepLength >= FEWEST_STEPS_PER_PERIOD * stepLength;
  const calendars = [1, 3, 12]
    .filter((months) => isLongEnough(everyMonths(months, origins[0])))
    .flatMap((months) => origins.map((origin) => everyMonths(months, origin)));
  let best: Grid | null = null;
  let mostMatches = 0;
  for (const calendar of [...calendars, ...inferredCalendars(spec, climb).filter(isLongEnough)]) {
    const matches = countMatches(calendar, climb);
    if (matches <= mostMatches || (matches === 1 && !beganAtReset(calendar, climb, stepLength))) continue;
    [best, mostMatches] = [calendar, matches];
  }
  if (best === null) return null;
  const period = Math.round(best.stepLength / stepLength);
  return period > FEW_STEPS_PER_PERIOD || addsUp(climb, period) ? best : null;
}
