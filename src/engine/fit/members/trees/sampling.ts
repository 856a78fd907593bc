/** Multiples of this spread evenly over [0, 1) and never fall in with a season. */
const GOLDEN_RATIO = 0.6180339887498949;
/** The newest row weighs this much more than 1, and the oldest this much less. */
const RECENCY = 0.6;

/** A stand-in for a uniform random number that needs no seed and leaves no clumps. */
export function evenlySpread(index: number): number {
  const multiple = (index + 1) * GOLDEN_RATIO;
  return multiple - Math.floor(multiple);
}

/** `progress` runs from 0 at the oldest row to 1 at the newest. */
export function recencyWeight(progress: number): number {
  return 1 + RECENCY * (2 * progress - 1);
}

/** The observed steps from `first` up to `end`, thinned evenly to about `most`. */
export function sampleSteps(observed: Uint8Array, first: number, end: number, most: number): number[] {
  const steps: number[] = [];
  for (let step = first; step < end; step++) {
    if (observed[step] && evenlySpread(step) * (end - first) < most) steps.push(step);
  }
  return steps;
}
