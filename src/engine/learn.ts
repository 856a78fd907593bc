/** The first pass of training: what a sample of a model's series have in common. */
import { SqlError } from '../common/errors.js';
import { type Fold, mayCarryOn, planFolds } from './evaluation/folds.js';
import { type Checkpoint, Cohort } from './fit/pooled/learn.js';
import { cohortOf, type Lesson } from './fit/pooled/lesson.js';
import { additionsOf } from './rows/additions.js';
import { buildHistory, type History } from './rows/history.js';
import type { ModelSpec, SeriesRows } from './types.js';

export { decodeLessons, encodeLessons } from './fit/pooled/lesson-bytes.js';
export type { Lesson };

/** The model itself learns from every row, and its evaluation folds from earlier rows. The two can be learned at once. */
export type LessonPart = 'whole' | 'folds';

/** Gaps are filled, so a few rows can make many steps. Series that would pass this number of values are left out. */
const MOST_VALUES = 4_000_000;
const MOST_COHORTS = 4;
/** With more folds than this, some make do with an earlier one's lesson. */
const MOST_FOLD_LESSONS = 3;

/** A series that cannot be read teaches nothing; training it gives the reason. */
function historiesOf(
  spec: ModelSpec,
  sample: readonly SeriesRows[],
  maxGridSteps: number,
  checkpoint: Checkpoint,
): History[] {
  let room = Math.floor(MOST_VALUES / (1 + spec.features.length));
  return sample.flatMap((rows) => {
    checkpoint();
    try {
      const history = buildHistory(spec, rows, Math.min(room, maxGridSteps));
      room -= history.values.length;
      return [history];
    } catch (error) {
      if (error instanceof SqlError) return [];
      throw error;
    }
  });
}

/**
 * One lesson for each fold of the longest series that ends with most others: no younger one's folds come earlier, and
 * no newcomer moves them. Only the first lesson, which all may use, tries out the members.
 */
function foldLessons(spec: ModelSpec, cohort: Cohort, histories: readonly History[]): Lesson[] {
  const { timeline, values } = histories
    .filter((each) => each.timeline.localSeconds(each.values.length - 1, 1)[0] === cohort.end)
    .reduce((longest, each) => (each.values.length > longest.values.length ? each : longest));
  const folds = spec.evaluation ? planFolds(spec.evaluation, timeline.layout.frequency, values.length) : [];
  if (typeof folds === 'string') return [];
  const lessons: Lesson[] = [];
  const fresh: Fold[] = [];
  for (const fold of folds) if (fresh.length === 0 || !mayCarryOn(fresh[fresh.length - 1], fold)) fresh.push(fold);
  for (const { trainEnd } of fresh.filter((_, index) => index % Math.ceil(fresh.length / MOST_FOLD_LESSONS) === 0)) {
    lessons.push(cohort.lesson(timeline.localSeconds(trainEnd - 1, 1)[0], lessons[0]?.habits));
  }
  return lessons;
}

/** The result depends on the order of `sample`, which must therefore not depend on that of the input's rows. */
export function learnLessons(
  spec: ModelSpec,
  sample: readonly SeriesRows[],
  part: LessonPart,
  maxGridSteps: number,
  checkpoint: Checkpoint = () => {},
): Lesson[] {
  const byCohort = new Map<string, History[]>();
  for (const history of historiesOf(spec, sample, maxGridSteps, checkpoint)) {
    const key = cohortOf(history.timeline);
    byCohort.set(key, [...(byCohort.get(key) ?? []), history]);
  }
  const largest = [...byCohort.values()].sort((one, other) => other.length - one.length).slice(0, MOST_COHORTS);
  return largest.flatMap((histories) => {
    const cohort = new Cohort(
      histories.map((history) => additionsOf(history, history.resets)),
      spec.method,
      checkpoint,
    );
    return part === 'whole' ? [cohort.lesson(null)] : foldLessons(spec, cohort, histories);
  });
}
