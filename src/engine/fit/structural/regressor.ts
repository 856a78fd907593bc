import type { DateWindow } from '../../model/algorithm-2/date-window.js';
import type { Term } from '../../model/feature-terms.js';
import { zeros } from '../../numeric/arrays.js';
import { addScaled } from '../../numeric/statistics.js';
import type { Anomaly } from '../../types.js';

/** What a column of the structural fit stands for. */
export type Role =
  | { readonly kind: 'drift' }
  | { readonly kind: 'phase'; readonly period: number; readonly phase: number }
  | { readonly kind: 'wave'; readonly waves: number; readonly index: number }
  | { readonly kind: 'feature'; readonly term: Term }
  /** `cost` is the log-likelihood that a window found by search had to gain; 0 for one that was given. */
  | { readonly kind: 'window'; readonly window: DateWindow; readonly cost: number }
  | { readonly kind: Anomaly['kind']; readonly first: number; readonly last: number; readonly cost: number };

/** Columns that are shrunk together. */
export interface Group {
  /** On each squared coefficient, in units of the noise's variance. NaN until it is first set; infinite leaves it out. */
  penalty: number;
  /** Whether the group is left out if it explains no more than chance would, by this many standard errors. */
  readonly proof: number | null;
  /** For one column that the user gave: the odds that it matters, and the variance of its coefficient if it does. */
  readonly belief?: { readonly odds: number; readonly variance: number };
}

/** A column, as a value for each step or as `start, end, value` for each run of steps where it is not 0. */
export type Column = Float64Array | number[];

export class Regressor<Kind extends Role = Role> {
  /** As of the last solution that it was part of. `variance` is in units of the noise's. */
  coefficient = 0;
  variance = 0;
  /** The sum of squares of its news. */
  square = 0;

  constructor(
    readonly role: Kind,
    readonly column: Column,
    readonly group: Group,
  ) {}

  /** Adds `factor` times the column to `values`, which may end before it does. */
  addTo(values: Float64Array, factor: number): void {
    const { column } = this;
    if (factor === 0) return;
    if (column instanceof Float64Array) {
      addScaled(values, column, factor);
      return;
    }
    for (let run = 0; run < column.length; run += 3) {
      const added = factor * column[run + 2];
      const end = Math.min(values.length, column[run + 1]);
      for (let step = column[run]; step < end; step++) values[step] += added;
    }
  }
}

export type RegressorOf<Kind extends Role['kind']> = Regressor<Role & { readonly kind: Kind }>;

export function ofKind<Kind extends Role['kind']>(
  regressors: readonly Regressor[],
  ...kinds: Kind[]
): RegressorOf<Kind>[] {
  return regressors.filter((each): each is RegressorOf<Kind> => kinds.includes(each.role.kind as Kind));
}

export const newGroup = (proof: number | null): Group => ({ penalty: Number.NaN, proof });

/** Adds one step to the end of `runs`. */
export function extendRuns(runs: number[], step: number, value: number): void {
  if (runs[runs.length - 2] === step && runs[runs.length - 1] === value) runs[runs.length - 2]++;
  else runs.push(step, step + 1, value);
}

/** What `regressors` add to each of `length` steps. */
export function sumOf(regressors: readonly Regressor[], length: number): Float64Array {
  const values = zeros(length);
  for (const regressor of regressors) regressor.addTo(values, regressor.coefficient);
  return values;
}

/** How many coefficients' worth of `regressors` comes from the data, and not from their penalties. */
export function determinedOf(regressors: readonly Regressor[]): number {
  let determined = 0;
  for (const { variance, group } of regressors) if (variance > 0) determined += 1 - group.penalty * variance;
  return determined;
}
