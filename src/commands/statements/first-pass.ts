/** Before any series is trained, the workers learn what a sample of them have in common. */
import { SqlError, SqlState } from '../../common/errors.js';
import type { LessonPart } from '../../engine/learn.js';
import { wordsOfKey } from '../../engine/rows/key-words.js';
import type { ModelSpec } from '../../engine/types.js';
import type { InputSeries } from '../../storage/input/read.js';
import type { Warehouse } from '../../workers/types.js';
import { runBatches } from '../batches.js';
import type { Context } from '../context.js';
import type { Progress } from './progress.js';
import { chooseSample, spansOf } from './sibling-sample.js';

interface FirstPass {
  readonly input: InputSeries;
  readonly spec: ModelSpec;
  /** The series whose rows could be read. */
  readonly usable: readonly number[];
  readonly maxGridSteps: number;
  readonly warehouse: Warehouse;
  readonly progress: Progress;
}

const WITHOUT_LESSONS: Readonly<Record<LessonPart, string>> = {
  whole: 'each series is trained alone',
  folds: 'each series is evaluated alone',
};

/** A key's words are looked for in this many of its bytes. */
const KEY_BYTES = 256;

export const keyWordsOf = ({ keys }: InputSeries, series: readonly number[]): number[][] =>
  series.map((one) => wordsOfKey(keys[one]?.toString('utf8', 0, KEY_BYTES) ?? ''));

/** The encoded lessons, for every training job. */
export async function learnFromSiblings(pass: FirstPass, { client, budget }: Context): Promise<Uint8Array[]> {
  const { input, spec, usable, maxGridSteps, warehouse } = pass;
  if (usable.length < 2 || spec.learnAcrossSeries === 'never') return [];
  pass.progress.startLearning(usable.length);
  const spans = await spansOf(input, client.signal);
  const parts: LessonPart[] = spec.evaluation ? ['whole', 'folds'] : ['whole'];
  const learned: Uint8Array[][] = parts.map(() => []);
  await runBatches(parts, parts.length, client.signal, async (part, index, signal) => {
    const { series, mostRows, bytes } = await chooseSample({ ...pass, spans }, part, signal);
    try {
      const lessons = await budget.during(bytes, async () => {
        const rows = await input.rows.batch(series, signal, mostRows);
        return warehouse.learn(
          { spec, rows: { ...rows, keyWords: keyWordsOf(input, series) }, part, maxGridSteps },
          signal,
        );
      });
      budget.charge(lessons.length);
      learned[index].push(lessons);
    } catch (error) {
      // A fault that one odd series brings out must not cost all the others their forecasts.
      if (!(error instanceof SqlError && error.code === SqlState.internalError)) throw error;
      client.notify('WARNING', `${WITHOUT_LESSONS[part]}, since learning across series failed: ${error.message}`);
    }
    return true;
  });
  return learned.flat();
}
