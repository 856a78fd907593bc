import { DAY_SECONDS, stepSecondsOf } from '../calendar/frequency.js';
import type { EvaluationSpec, Frequency } from '../types.js';

export const FEWEST_TRAINING_STEPS = 2;

/** Ranges of steps, each from its start up to but not including its end. */
export interface Fold {
  readonly trainStart: number;
  readonly trainEnd: number;
  readonly testStart: number;
  readonly testEnd: number;
}

/** About as far ahead as people forecast, for steps of up to so many days. */
const HORIZONS = [
  { days: 1, steps: 28 },
  { days: 2, steps: 20 },
  { days: 27, steps: 13 },
  { days: 62, steps: 12 },
  { days: 184, steps: 8 },
];
const YEARLY_HORIZON = 5;
const MOST_INTRADAY_STEPS = 288;

function usualHorizon(frequency: Frequency): number {
  const days = stepSecondsOf(frequency) / DAY_SECONDS;
  if (days < 1) return Math.max(HORIZONS[0].steps, Math.min(Math.round(2 / days), MOST_INTRADAY_STEPS));
  return HORIZONS.find((horizon) => days <= horizon.days)?.steps ?? YEARLY_HORIZON;
}

/** Test windows that lie back to back at the end of the series, earliest first; or why there is no room for them. */
export function planFolds(config: EvaluationSpec, frequency: Frequency, length: number): Fold[] | string {
  const { splits, gap, maxTrainSize } = config;
  const testSize = config.testSize ?? Math.min(Math.floor(length / 10), usualHorizon(frequency));
  if (testSize === 0)
    return `Too little data to evaluate: the series has ${length} steps, and needs 10, or a test_size.`;
  const needed = splits * testSize + gap + FEWEST_TRAINING_STEPS;
  if (length < needed) {
    return (
      `Too little data to evaluate: the series has ${length} steps, and needs ${needed} ` +
      `for n_splits ${splits}, test_size ${testSize} and gap ${gap}.`
    );
  }
  return Array.from({ length: splits }, (_, index) => {
    const testStart = length - (splits - index) * testSize;
    const trainEnd = testStart - gap;
    const trainStart = Math.max(0, trainEnd - (maxTrainSize ?? trainEnd));
    return { trainStart, trainEnd, testStart, testEnd: testStart + testSize };
  });
}

/** A fold with up to this share more rows than an earlier one would learn much the same from them. */
const MOST_CARRIED_SHARE = 0.15;

/** Whether `later` may keep what `fold` learned, and only bring its state up to date. */
export function mayCarryOn(fold: Fold, later: Fold): boolean {
  const more = later.trainEnd - fold.trainEnd;
  return (
    later.trainStart === fold.trainStart && more > 0 && more <= MOST_CARRIED_SHARE * (fold.trainEnd - fold.trainStart)
  );
}
