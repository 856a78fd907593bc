import { Counts } from '../../model/algorithm-2/counts.js';
import { knownValues, mean, range, standardDeviation } from '../../numeric/statistics.js';
import type { Prepared } from '../history/index.js';

/** Whole numbers with a larger mean than this are near enough to normal. */
const LARGEST_MEAN = 3;
const JUDGED_STEPS = 400;
/** With fewer, the rate itself is the main doubt, which the wider usual intervals allow for. */
const FEWEST_STEPS = 100;
const FEWEST_SALES = 10;
/** A rate is itself unsure, and may change: this much more variance, and as much again over the number of sales. */
const MARGIN = 1.1;
const UNSURE_SALES = 3;

/** The law of a series of small counts, from its `values` and its backtest `errors`. Null for any other series. */
export function countsOf(
  values: Float64Array,
  { scale, structure, rounding, history }: Prepared,
  errors: Float64Array,
): Counts | null {
  const recent = knownValues(values.subarray(-JUDGED_STEPS));
  const usual = mean(recent);
  const known = knownValues(errors);
  const areCounts = usual > 0 && usual <= LARGEST_MEAN && range(recent).lowest === 0 && recent.every(Number.isInteger);
  if (!structure || !history.intermittent || !areCounts || known.every((error) => Math.abs(error) <= rounding))
    return null;
  const unit = scale.restore(1) - scale.restore(0);
  const ofErrors = unit ** 2 * mean(known.map((error) => error * error));
  const ofValues =
    (unit * standardDeviation(knownValues(history.values, history.observed).subarray(-JUDGED_STEPS))) ** 2;
  const sales = recent.filter((value) => value > 0).length;
  if (recent.length < FEWEST_STEPS || sales < FEWEST_SALES) return null;
  return Counts.of(MARGIN * (1 + UNSURE_SALES / sales / 2) * Math.max(1, (ofErrors + ofValues) / 2 / usual));
}
