import { badInput, type SqlError } from '../../common/errors.js';
import { formatFrequency } from '../calendar/frequency.js';
import { formatTime, timeZoneOf } from '../calendar/time-zone.js';
import type { Frequency, ModelSpec } from '../types.js';
import { gridsThrough } from './align.js';
import { isOffGrid, type Placement } from './placement.js';

/** This many even gaps in a row are a new frequency, rather than missing rows. */
const SLOWDOWN_ROWS = 12;
/** Months differ in length by about a tenth. */
const EVEN_GAP_RATIO = 1.2;

function combineHint(example: string): string {
  return (
    'Set frequency and aggregation_target to combine the rows into steps, as in ' +
    `CONFIG_OBJECT => {'frequency': '${example}', 'aggregation_target': 'SUM'}.`
  );
}

/** Names the first row off the grid, where most rows are on one. */
export function noRegularStep(spec: ModelSpec, frequencies: readonly Frequency[], times: Float64Array): SqlError {
  const grids = frequencies.flatMap((frequency) => gridsThrough(frequency, times, timeZoneOf(spec)));
  for (const grid of grids) {
    const strays = times.filter((time) => isOffGrid(grid, time));
    if (strays.length === 0 || strays.length > times.length / 5) continue;
    const frequency = formatFrequency(grid.layout.frequency);
    return badInput(
      `the timestamps have no regular step: most are ${frequency} apart, but ${formatTime(spec, strays[0])} is off that grid`,
      `Correct or leave out such rows. ${combineHint(frequency)}`,
    );
  }
  const [first, last] = [times[0], times[times.length - 1]].map((time) => formatTime(spec, time));
  return badInput(`the timestamps from ${first} to ${last} have no regular step`, combineHint('1 day'));
}

export function underOneSecond(spec: ModelSpec, times: Float64Array): SqlError {
  return badInput(
    `the timestamps from ${formatTime(spec, times[0])} on are less than one second apart`,
    `The shortest step is one second. ${combineHint('1 second')}`,
  );
}

/** Daily rows that turn monthly would otherwise be forecast by the day. */
export function rejectSlowdown(spec: ModelSpec, { grid, steps }: Placement, times: Float64Array): void {
  let shortest = Number.POSITIVE_INFINITY;
  let longest = 0;
  let row = steps.length - 1;
  for (; row > 0; row--) {
    shortest = Math.min(shortest, steps[row] - steps[row - 1]);
    longest = Math.max(longest, steps[row] - steps[row - 1]);
    if (shortest < 2 || longest > EVEN_GAP_RATIO * shortest) break;
  }
  if (steps.length - 1 - row < SLOWDOWN_ROWS) return;
  const frequency = formatFrequency(grid.layout.frequency);
  throw badInput(
    `the step changes at ${formatTime(spec, times[row])}: earlier rows are ${frequency} apart, and later ones more`,
    'Train on the later rows alone, or set frequency to the step that you want forecast.',
  );
}
