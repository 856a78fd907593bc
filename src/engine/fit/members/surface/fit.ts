/** Kernel ridge regression on a few landmarks (the Nyström method), beside a fixed cycle and a wandering level. */
import type { Axis } from '../../../model/surface/axis.js';
import { distancesFrom, likenessAt, Surface } from '../../../model/surface/predictor.js';
import { copyOf, zeros } from '../../../numeric/arrays.js';
import { NormalEquations, Ridge } from '../../../numeric/least-squares.js';
import { addScaled, meanSize, sum, tabulate } from '../../../numeric/statistics.js';
import type { NoiseFilter } from '../../structural/noise.js';
import { evenlySpread } from '../trees/sampling.js';

/** The noise's variance over the surface's. */
const PENALTY = 0.01;
/** The oldest row weighs e to the minus this. */
const RECENCY = 1;
/** A row whose error is over this many times the usual counts as if it were that. */
const MOST_ERROR = 1.5;

export interface Rows {
  readonly axes: readonly Axis[];
  readonly places: readonly Float64Array[];
  readonly target: Float64Array;
  readonly filter: NoiseFilter;
  readonly period: number;
}

/** The mean of the observed values at each phase. */
export function cycleOf(values: Float64Array, observed: Uint8Array, period: number): Float64Array {
  const [totals, counts] = [zeros(period), zeros(period)];
  for (let step = 0, phase = 0; step < observed.length; step++, phase = phase + 1 === period ? 0 : phase + 1) {
    totals[phase] += observed[step] * values[step];
    counts[phase] += observed[step];
  }
  const usual = sum(totals) / sum(counts);
  return tabulate(period, (phase) => (counts[phase] > 0 ? totals[phase] / counts[phase] : usual));
}

/** Takes `cycle` from `values`, in place. */
export function lessCycle(values: Float64Array, cycle: Float64Array): Float64Array {
  for (let step = 0, phase = 0; step < values.length; step++, phase = phase + 1 === cycle.length ? 0 : phase + 1)
    values[step] -= cycle[phase];
  return values;
}

interface Chosen {
  readonly row: number;
  readonly landmark: Float32Array;
  /** Each row's likeness to it. */
  readonly column: Float64Array;
}

/** The latest row first, and then each the likelier the further it is from those before it, as in k-means++. */
function chooseLandmarks({ axes, places, filter: { observed } }: Rows, most: number): Chosen[] {
  const gaps = tabulate(observed.length, (row) => (observed[row] ? Number.POSITIVE_INFINITY : 0));
  const chosen: Chosen[] = [];
  for (let row = observed.lastIndexOf(1); row >= 0 && chosen.length < most; ) {
    const landmark = Float32Array.from(places, (along) => along[row]);
    const column = distancesFrom(landmark, axes, places, zeros(observed.length));
    let total = 0;
    for (let each = 0; each < column.length; each++) {
      gaps[each] = Math.min(gaps[each], column[each]);
      total += gaps[each];
      column[each] = likenessAt(column[each]);
    }
    chosen.push({ row, landmark, column });
    let left = total * evenlySpread(chosen.length);
    for (row = column.length - 1; row >= 0 && left >= gaps[row]; row--) left -= gaps[row];
  }
  return chosen;
}

export function fitSurface(rows: Rows, landmarks: number): Surface {
  const { filter, period } = rows;
  const { observed } = filter;
  const chosen = chooseLandmarks(rows, landmarks);
  const roughness = chosen.map(({ column }) => tabulate(chosen.length, (other) => column[chosen[other].row]));
  const columns = [...chosen.map(({ column }) => column), copyOf(rows.target)];
  for (const column of columns) filter.whiten(lessCycle(column, cycleOf(column, observed, period)), column);

  // The columns keep their weights, so those of a second call multiply those of the first.
  const solve = (weights: Float64Array): Float64Array => {
    const roots = weights.map(Math.sqrt);
    for (const column of columns) for (let row = 0; row < roots.length; row++) column[row] *= roots[row];
    const equations = NormalEquations.of(columns);
    equations.penalise(roughness, PENALTY);
    return new Ridge(equations, zeros(chosen.length)).coefficients;
  };
  const rough = solve(tabulate(observed.length, (row) => Math.exp(RECENCY * (row / observed.length - 1))));
  const errors = copyOf(columns[chosen.length]);
  for (const [place, height] of rough.entries()) addScaled(errors, columns[place], -height);
  const most = (MOST_ERROR * meanSize(errors) * observed.length) / sum(observed);
  const heights = solve(errors.map((error) => (Math.abs(error) > most ? most / Math.abs(error) : 1)));
  return new Surface(
    rows.axes,
    chosen.map(({ landmark }) => landmark),
    heights,
  );
}
