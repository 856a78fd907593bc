/** What is said of a series that is too short to fit, and does not follow its siblings. */
import { badInput } from '../common/errors.js';
import { formatTime } from './calendar/time-zone.js';
import { FEWEST_OBSERVATIONS } from './fit/history/index.js';
import { type Lesson, lessonFor } from './fit/pooled/lesson.js';
import { knownValues } from './numeric/statistics.js';
import type { History } from './rows/history.js';
import { repair } from './rows/repairs.js';
import type { ModelSpec, Repair } from './types.js';

/** For a series that repeats its last value. One value shows no change, so its interval would have no width. */
export function tooShortRepair(spec: ModelSpec, { timeline, values }: History, lessons: readonly Lesson[]): Repair[] {
  const isAlways = spec.learnAcrossSeries === 'always';
  if (isAlways && knownValues(values).length === 1) {
    throw badInput(
      `there is only one observation, at ${formatTime(spec, timeline.timeAt(0))}, and no sibling that it can follow`,
      `Add history. One row is enough only if it is above 0, and series with the same steps have ${FEWEST_OBSERVATIONS} rows or more.`,
    );
  }
  const couldLearn = !isAlways && (lessonFor(lessons, timeline)?.prototypes.length ?? 0) > 0;
  return repair(
    'NOTICE',
    Number(couldLearn),
    `{forecast repeats|forecasts repeat} the last value of a history of under ${FEWEST_OBSERVATIONS} rows: ` +
      "to follow the other series instead, set 'learn_across_series': 'always'",
  );
}
