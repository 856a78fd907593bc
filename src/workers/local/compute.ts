/** The work of each task. Only worker threads load this file, and with it the engine. */

import { SqlError, SqlState } from '../../common/errors.js';
import { encodeLessons, learnLessons } from '../../engine/learn.js';
import { sharingSlabs } from '../../engine/numeric/arrays.js';
import { trainSeries } from '../../engine/train.js';
import { ALGORITHM_VERSION } from '../../engine/version.js';
import type { ModelJob, Remarks } from '../jobs.js';
import { packBytes, seriesAt, seriesCount, unpackBytes } from '../packing.js';
import type { TrainingOutcome } from '../types.js';
import { attempt, type Checkpoint } from './each-series.js';
import { lessonsOf } from './lesson-cache.js';
import { OPERATIONS } from './operations.js';
import type { Input, Output } from './tasks.js';

export function learn({ spec, rows, part, maxGridSteps }: Input<'learn'>, checkpoint: Checkpoint): Output<'learn'> {
  const sample = Array.from({ length: seriesCount(rows) }, (_, series) => seriesAt(rows, series));
  return sharingSlabs(() => encodeLessons(learnLessons(spec, sample, part, maxGridSteps, checkpoint)));
}

export function train(job: Input<'train'>, checkpoint: Checkpoint): Output<'train'> {
  const lessons = job.lessons.flatMap((bytes) => lessonsOf(bytes, job.spec.features.length));
  const outcomes: TrainingOutcome[] = [];
  for (let series = 0; series < seriesCount(job.rows); series++) {
    checkpoint();
    const outcome = attempt(() => trainSeries(job.spec, seriesAt(job.rows, series), job.maxGridSteps, lessons));
    outcomes.push(outcome);
    if (job.stopAtFailure && 'failure' in outcome) break;
  }
  return inOneBuffer(outcomes);
}

function inOneBuffer(outcomes: readonly TrainingOutcome[]): TrainingOutcome[] {
  const scattered = outcomes.map((outcome) => ('value' in outcome ? outcome.value.model : new Uint8Array()));
  const models = unpackBytes(packBytes(scattered));
  return outcomes.map((outcome, series) =>
    'value' in outcome ? { value: { model: models[series], repairs: outcome.value.repairs } } : outcome,
  );
}

export function answer({ operation, job }: Input<'answer'>, checkpoint: Checkpoint): Output<'answer'> {
  if (job.algorithmVersion > ALGORITHM_VERSION) {
    throw new SqlError(
      SqlState.featureNotSupported,
      `the model was trained by algorithm version ${job.algorithmVersion}, and this release knows versions up to ${ALGORITHM_VERSION}`,
      { hint: 'Upgrade pg-forecast, or train the model again.' },
    );
  }
  // `Predictor.run` has checked that the question is the operation's own.
  const operate = OPERATIONS[operation] as (job: ModelJob<unknown>, checkpoint: Checkpoint) => Remarks;
  return operate({ ...job, models: unpackBytes(job.models) }, checkpoint);
}
