import { knownValues, mean, tabulate } from '../../numeric/statistics.js';
import type { Anomaly } from '../../types.js';
import type { Explained } from './explained.js';

/**
 * The structure's anomalies, each with its mean size in the target's unit: what was seen, less what would have been.
 * `filled` is the rest with its gaps filled, and `lent` the logarithm of what the series was divided by.
 */
export function sizedAnomalies(
  { structure, frame, transform: { scale } }: Explained,
  filled: Float64Array,
  lent?: Float64Array,
): Anomaly[] {
  const usualAt = (step: number): number => {
    const later = structure.anomalies.filter(({ kind, first }) => kind === 'shift' && first > step);
    return later.reduce((usual, { size }) => usual - size, filled[step] + structure.whole.added.values[step]);
  };
  const gapAt = (step: number, higher: number, lower: number): number =>
    (scale.restore(higher) - scale.restore(lower)) * Math.exp(lent?.[step] ?? 0);
  return structure.anomalies.map((anomaly) => {
    const { kind, first, last, size } = anomaly;
    // A shift is sized over a whole season.
    const count = kind === 'shift' ? Math.min(frame.seasons.at(-1) ?? 1, filled.length - first) : last + 1 - first;
    const sizes = tabulate(count, (index) => {
      const step = first + index;
      return kind === 'shift'
        ? gapAt(step, usualAt(step), usualAt(step) - size)
        : gapAt(step, frame.values[step], usualAt(step));
    });
    return { ...anomaly, size: mean(knownValues(sizes)) };
  });
}
