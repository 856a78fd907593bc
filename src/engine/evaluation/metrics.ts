/** The seven metrics, in the order that they are shown. */
export function metricNames(level: number): string[] {
  // Rounding hides the binary residue of 1 - 0.95.
  const alpha = Number((1 - level).toFixed(12));
  return ['MAE', 'MAPE', 'MDA', 'MSE', 'SMAPE', `COVERAGE_INTERVAL=${level}`, `WINKLER_ALPHA=${alpha}`];
}
