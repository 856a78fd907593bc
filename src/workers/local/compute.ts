/** The work of each task, series by series. Only worker threads load this file, and with it the engine. */

import { type Failure, messageOf, SqlError, SqlState } from '../../common/errors.js';
import { ALGORITHM_VERSION, forecastSeries, scoreSeries, summarizeSeries, trainSeries } from '../../engine/index.js';
import type { SeriesForecast } from '../../engine/types.js';
import { offsetsOf, packBytes, seriesAt, seriesCount, unpackBytes } from '../packing.js';
import type { Outcome, SummaryJob, TrainingOutcome } from '../types.js';
import type { Input, Output, Packed } from './tasks.js';

/** Called between series. It throws if nobody waits for the result any more. */
export type Checkpoint = () => void;

export function attempt<T>(work: () => T): Outcome<T> {
  try {
    return { value: work() };
  } catch (error) {
    if (error instanceof SqlError) return { failure: error.toFailure() };
    return { failure: { code: SqlState.internalError, message: `internal error: ${messageOf(error)}` } };
  }
}

export function train(job: Input<'train'>, checkpoint: Checkpoint): Output<'train'> {
  const outcomes: TrainingOutcome[] = [];
  for (let series = 0; series < seriesCount(job.rows); series++) {
    checkpoint();
    const outcome = attempt(() => trainSeries(job.spec, seriesAt(job.rows, series), job.maxGridSteps));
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

export function forecast(job: Input<'forecast'>, checkpoint: Checkpoint): Output<'forecast'> {
  const outcomes = eachModel(job, checkpoint, (model, series) => {
    const horizon = 'future' in job.horizon ? { future: seriesAt(job.horizon.future, series) } : job.horizon;
    return forecastSeries(job.spec, model, horizon, job.level, job.maxGridSteps);
  });
  const offsets = offsetsOf(outcomes.map((outcome) => ('value' in outcome ? outcome.value.times.length : 0)));
  const joined = (name: keyof SeriesForecast): Float64Array => {
    const column = new Float64Array(offsets[outcomes.length]);
    for (const [series, outcome] of outcomes.entries()) {
      if ('value' in outcome) column.set(outcome.value[name], offsets[series]);
    }
    return column;
  };
  const failures: { series: number; failure: Failure }[] = outcomes.flatMap((outcome, series) =>
    'failure' in outcome ? [{ series, failure: outcome.failure }] : [],
  );
  return {
    offsets,
    failures,
    times: joined('times'),
    forecast: joined('forecast'),
    lower: joined('lower'),
    upper: joined('upper'),
  };
}

export function score(job: Input<'score'>, checkpoint: Checkpoint): Output<'score'> {
  return eachModel(job, checkpoint, (model, series) =>
    scoreSeries(job.spec, model, seriesAt(job.rows, series), job.level, job.maxGridSteps),
  );
}

export function summarize(job: Input<'summarize'>, checkpoint: Checkpoint): Output<'summarize'> {
  return eachModel(job, checkpoint, (model) => summarizeSeries(job.spec, model));
}

function eachModel<T>(
  job: Packed<SummaryJob>,
  checkpoint: Checkpoint,
  work: (model: Uint8Array, series: number) => T,
): Outcome<T>[] {
  if (job.algorithmVersion > ALGORITHM_VERSION) {
    throw new SqlError(
      SqlState.featureNotSupported,
      `the model was trained by algorithm version ${job.algorithmVersion}, and this release knows versions up to ${ALGORITHM_VERSION}`,
      { hint: 'Upgrade pg-forecast, or train the model again.' },
    );
  }
  return unpackBytes(job.models).map((model, series) => {
    checkpoint();
    return attempt(() => work(model, series));
  });
}
