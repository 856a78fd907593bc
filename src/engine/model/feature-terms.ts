/** A position is an id in stored models: append only. */
export const SHAPES = ['line', 'hinge', 'equals', 'root', 'log'] as const;
/** Beyond this, a feature's square would overflow. */
const LARGEST_FEATURE = 1e100;
/** Below this ratio, a root or logarithm goes on as a straight line, so that 0 is no infinity. */
const LEAST_RATIO = 0.05;
/** What a stored model may claim, so that a forged one cannot make a forecast slow. */
export const MOST_INPUTS_PER_FEATURE = 4;
export const MOST_TERMS_PER_INPUT = 64;

/** A feature as terms read it: as it is, or as a moving average, for effects that linger. */
export interface Input {
  readonly feature: number;
  /** The newest value's share of the average; 1 for the feature as it is. */
  readonly rate: number;
  /** Stands in for a NULL number. */
  readonly usual: number;
  /** The average at the end of the history. */
  readonly before: number;
}

/**
 * One regressor: the input less `at`, the part of that above 0, whether the input is `at` (which may be NULL), or the
 * root or logarithm of its ratio to `at`.
 */
export interface Term {
  readonly input: number;
  readonly shape: (typeof SHAPES)[number];
  readonly at: number;
}

export function bounded(value: number): number {
  return Math.max(-LARGEST_FEATURE, Math.min(LARGEST_FEATURE, value));
}

export function inputValues(values: Float64Array, rate: number, before: number): Float64Array {
  if (rate === 1) return values;
  let average = before;
  return values.map((value) => {
    if (Number.isNaN(average)) average = bounded(value);
    else if (!Number.isNaN(value)) average += rate * (bounded(value) - average);
    return average;
  });
}

export function termValue({ shape, at }: Term, value: number, usual: number): number {
  if (shape === 'equals') return value === at || (Number.isNaN(value) && Number.isNaN(at)) ? 1 : 0;
  const known = Number.isNaN(value) ? usual : bounded(value);
  if (shape === 'line') return known - at;
  if (shape === 'hinge') return known < at ? 0 : known - at;
  const ratio = Math.max(known / at, LEAST_RATIO);
  const below = known / at - ratio;
  return shape === 'log' ? Math.log(ratio) + below / ratio : 2 * (Math.sqrt(ratio) - 1) + below / Math.sqrt(ratio);
}
