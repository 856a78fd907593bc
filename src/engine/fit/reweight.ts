import { meanSize } from '../numeric/statistics.js';

/** Weights the rows toward least absolute error, given their `residuals`. False if they have no error to go by. */
export function reweight(weights: Float64Array, residuals: Float64Array): boolean {
  for (let row = 0; row < weights.length; row++) if (weights[row] === 0) residuals[row] = 0;
  const typical = meanSize(residuals);
  if (typical === 0) return false;
  for (let row = 0; row < weights.length; row++) {
    weights[row] *= typical / Math.max(typical / 2, Math.abs(residuals[row]));
  }
  return true;
}
