import { DAY_SECONDS } from '../../calendar/frequency.js';
import { slotOf } from '../../model/dates.js';
import { NormalEquations, Ridge, residualsOf } from '../../numeric/least-squares.js';
import { clamp, lagOneCorrelation, meanSize, robustDeviation, tabulate } from '../../numeric/statistics.js';
import type { History } from '../member.js';
import { fitByRelevance } from './relevance.js';
import { type Noise, USUAL_NOISE, Whitener } from './whitener.js';

/** Rows times columns squared, which is what a fit costs. */
const MOST_WORK = 3e7;
const FEWEST_ROWS = 6;
const ALWAYS_AFFORDED_ROWS = 2000;
const HUBER_DEVIATIONS = 2;
/** A row's weight halves with age, down to a floor that keeps a rare event of long ago in sight. */
const HALF_LIFE_YEARS = 4;
const HALF_LIFE_DAYS_BELOW_DAILY = 90;
const LEAST_AGE_WEIGHT = 0.1;
/** Below a day, full whitening would learn only from the jitter between readings, so just a slow level is removed. */
const LEVEL_DAYS_BELOW_DAILY = 3;
const MOST_SLOTS = 48;
const FEWEST_DAYS_FOR_SLOTS = 14;
/** The shared coefficients count as this many rows in each part of the day. */
const SHARED_ROWS = 30;
/** The weight, in one hour's fit, of the hour on either side. */
const NEIGHBOUR_WEIGHT = 0.15;

/** A regressor at every step of the history. Those of one group are shrunk together. */
export interface Column {
  readonly values: Float64Array;
  readonly group: string;
}

/** The columns with the target last, whitened, and what a rough fit leaves of the target. */
function whiten(
  whitener: Whitener,
  columns: readonly Float64Array[],
  fixedNoise: Noise | null,
): { whitened: Float64Array[]; residuals: Float64Array } {
  const under = (noise: Noise): Float64Array[] => columns.map((column) => whitener.apply(column, noise));
  const first = under(fixedNoise ?? USUAL_NOISE);
  const equations = NormalEquations.of(first);
  const share = Math.max(2, equations.size / 4) / first[0].length;
  const rough = new Ridge(
    equations,
    tabulate(equations.size, (column) => share * equations.at(column, column)),
  ).coefficients;
  const whitened = fixedNoise ? first : under(whitener.chooseNoise(residualsOf(columns, rough)));
  return { whitened, residuals: residualsOf(whitened, rough) };
}

/** Weights that favour recent rows and, unless sales are rare, resist outliers. */
function rowWeights(
  { intermittent }: History,
  residuals: Float64Array,
  steps: Int32Array,
  halfLife: number,
): Float64Array {
  const limit = Math.max(HUBER_DEVIATIONS * robustDeviation(residuals), meanSize(residuals));
  return tabulate(steps.length, (row) => {
    const size = Math.abs(residuals[row]);
    const forAge = Math.max(LEAST_AGE_WEIGHT, 2 ** ((steps[row] - steps[steps.length - 1]) / halfLife));
    return size > limit && !intermittent ? (forAge * limit) / size : forAge;
  });
}

/** How many rows of equal weight would tell as much. */
function effectiveRows(weights: Float64Array): number {
  let total = 0;
  let squares = 0;
  for (const weight of weights) {
    total += weight;
    squares += weight * weight;
  }
  return (total * total) / squares;
}

/** Coefficients for each part of the day, each learned from its own rows and its neighbours', near the shared ones. */
function fitBySlot(
  bySlot: readonly NormalEquations[],
  all: NormalEquations,
  shared: Float64Array,
  rows: number,
): Float64Array[] {
  const slots = bySlot.length;
  const penalties = tabulate(all.size, (column) => (SHARED_ROWS * all.at(column, column)) / rows);
  return bySlot.map((own, slot) => {
    const near = new NormalEquations(all.size);
    near.add(own, 1);
    for (const side of [1, slots - 1]) near.add(bySlot[(slot + side) % slots], NEIGHBOUR_WEIGHT * (slots / 24) ** 2);
    return new Ridge(near, penalties, shared).coefficients;
  });
}

/** Regresses the history before `end` on `columns`. Returns a row of coefficients for each equal part of the day. */
export function regress(
  history: History,
  columns: readonly Column[],
  seconds: Float64Array,
  end: number,
): Float64Array[] {
  const { timeline, observed, values, seasons } = history;
  const count = Math.min(end, Math.max(ALWAYS_AFFORDED_ROWS, Math.floor(MOST_WORK / columns.length ** 2)));
  const steps = new Int32Array(count).map((_, row) => end - count + row).filter((step) => observed[step]);
  if (steps.length < FEWEST_ROWS) return [new Float64Array(columns.length)];

  const day = DAY_SECONDS / timeline.stepSeconds;
  const isBelowDaily = day >= 4;
  const { whitened, residuals } = whiten(
    new Whitener(steps, seasons.findLast((period) => 3 * period <= steps.length) ?? 1),
    [...columns.map((column) => column.values), values],
    isBelowDaily ? { rate: 1 / (LEVEL_DAYS_BELOW_DAILY * day), persistence: 0 } : null,
  );
  const halfLife = isBelowDaily ? HALF_LIFE_DAYS_BELOW_DAILY * day : HALF_LIFE_YEARS * timeline.stepsPerYear;
  const weights = rowWeights(history, residuals, steps, halfLife);
  const roots = weights.map(Math.sqrt);

  const slots = isBelowDaily && steps.length >= FEWEST_DAYS_FOR_SLOTS * day ? Math.min(MOST_SLOTS, Math.floor(day)) : 1;
  const rowsBySlot = Array.from({ length: slots }, (): number[] => []);
  for (let row = 0; row < steps.length; row++) rowsBySlot[slotOf(seconds[steps[row]], slots)].push(row);
  const bySlot = rowsBySlot.map((own) =>
    NormalEquations.of(
      whitened.map((column) => tabulate(own.length, (index) => column[own[index]] * roots[own[index]])),
    ),
  );
  const all = new NormalEquations(columns.length);
  for (const own of bySlot) all.add(own, 1);

  const rows = effectiveRows(weights);
  const independence = isBelowDaily ? 1 - clamp(lagOneCorrelation(residuals), 0, 0.9) : 1;
  const groups = columns.map((column) => column.group);
  const shared = fitByRelevance(all, groups, Math.max(2, (rows - 2) * independence));
  return slots > 1 ? fitBySlot(bySlot, all, shared, rows) : [shared];
}
