import { MAX_CATEGORIES } from '../../../boosting/table.js';
import { CategoryEncoding } from '../../../model/trees/categories.js';

/** A category's mean is shrunk as if it had this many more rows at 0. */
const PRIOR_ROWS = 0.5;

/**
 * Returns each category's mean. A row of `column` gets the mean of the rows before it alone: with its own value in
 * the mean, the trees would take noise for an effect.
 */
function runningMeans(codes: Float64Array, target: Float64Array, column: Float32Array): Map<number, number> {
  const means = new Map<number, number>();
  const counts = new Map<number, number>();
  for (let row = 0; row < target.length; row++) {
    const code = codes[row];
    const mean = means.get(code);
    column[row] = mean ?? Number.NaN;
    if (Number.isNaN(code) || Number.isNaN(target[row])) continue;
    const count = (counts.get(code) ?? PRIOR_ROWS) + 1;
    counts.set(code, count);
    means.set(code, (mean ?? 0) + (target[row] - (mean ?? 0)) / count);
  }
  return means;
}

/** Learns from the first `target.length` codes. Their column must hold `trainingValues`, when there are any. */
export function encodeCategories(
  codes: Float64Array,
  target: Float64Array,
): { encoding: CategoryEncoding; trainingValues?: Float32Array } {
  const numbers = new Map<number, number>();
  for (let row = 0; row < target.length && numbers.size <= MAX_CATEGORIES; row++) {
    if (!Number.isNaN(codes[row]) && !numbers.has(codes[row])) numbers.set(codes[row], numbers.size);
  }
  if (numbers.size <= MAX_CATEGORIES) return { encoding: new CategoryEncoding(true, numbers) };
  const trainingValues = new Float32Array(target.length);
  return { encoding: new CategoryEncoding(false, runningMeans(codes, target, trainingValues)), trainingValues };
}
