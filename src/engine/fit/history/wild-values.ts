import { quantileOf, range } from '../../numeric/statistics.js';
import { isIntermittent } from './zeros.js';

/** A wild value lies this many spans of the middle four fifths outside them. */
const SPANS = 4;
const MOST_WILD_SHARE = 0.01;
const ALWAYS_ALLOWED = 3;
/** Every sale is a spike in an intermittent series. Only one that dwarfs a good many others is wild. */
const FEWEST_OTHER_SALES = 5;
const DWARFING = 10;

function wildSales(values: Float64Array): number[] {
  const sales = values.filter((value) => value > 0).sort();
  for (let wild = 1; wild <= ALWAYS_ALLOWED && sales.length - wild >= FEWEST_OTHER_SALES; wild++) {
    const least = sales[sales.length - wild];
    if (least > DWARFING * sales[sales.length - wild - 1])
      return [...values.keys()].filter((step) => values[step] >= least);
  }
  return [];
}

/** The few steps so far out that they would decide the transform and hide the seasons. The structural fit judges them. */
export function wildSteps(values: Float64Array): number[] {
  if (isIntermittent(values)) return wildSales(values);
  const [low, high] = [quantileOf(values, 0.1), quantileOf(values, 0.9)];
  const [floor, ceiling] = [low - SPANS * (high - low), high + SPANS * (high - low)];
  const { lowest, highest } = range(values);
  if (lowest >= floor && highest <= ceiling) return [];
  const steps = [...values.keys()].filter((step) => values[step] < floor || values[step] > ceiling);
  return steps.length <= Math.max(ALWAYS_ALLOWED, MOST_WILD_SHARE * values.length) ? steps : [];
}

export function without(values: Float64Array, steps: readonly number[]): Float64Array {
  if (steps.length === 0) return values;
  const rest = values.slice();
  for (const step of steps) rest[step] = Number.NaN;
  return rest;
}
