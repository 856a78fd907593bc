import { forEachInSlices, mapInSlices } from '../../common/slices.js';
import type { ModelSpec } from '../../engine/types.js';
import type { InputSeries } from '../../storage/input/read.js';
import type { StoredSeries } from '../../storage/models/format.js';
import type { TrainingOutcome, Warehouse } from '../../workers/types.js';
import { planBatches, runBatches, type SeriesFailure, settleFailures } from '../batches.js';
import type { Context } from '../context.js';
import { historyRoom } from '../grid-room.js';
import { RepairTally } from '../repair-tally.js';
import { keyWordsOf, learnFromSiblings } from './first-pass.js';
import type { Progress } from './progress.js';

export interface Training {
  readonly input: InputSeries;
  readonly hasSeriesColumn: boolean;
  readonly spec: ModelSpec;
  readonly onError: 'abort' | 'skip';
  /** For a forecast with no model, which has no logs, and whose input holds its features' future too. */
  readonly isAdHoc: boolean;
  readonly warehouse: Warehouse;
  readonly capacity: number;
  readonly progress: Progress;
}

const TRAILING_ROWS = 'after the last known target';

async function trainAll(
  training: Training,
  repairs: RepairTally,
  context: Context,
): Promise<(TrainingOutcome | undefined)[]> {
  const { input, spec, warehouse, capacity, progress } = training;
  const stopAtFailure = training.onError === 'abort';
  const outcomes = new Array<TrainingOutcome | undefined>(input.keys.length).fill(undefined);
  for (const [series, error] of input.failures) outcomes[series] = { failure: error.toFailure() };
  if (stopAtFailure && input.failures.size > 0) return outcomes;

  const mostRows = input.keys.reduce((most, _, series) => Math.max(most, input.rows.rowsOf(series)), 0);
  const room = historyRoom(spec, mostRows, context.limits);
  const hasFutureRows = training.isAdHoc && spec.features.length > 0;
  const usable: number[] = [];
  await forEachInSlices(outcomes, context.client.signal, (outcome, series) => outcome ?? usable.push(series));
  const lessons = await learnFromSiblings({ ...training, usable, maxGridSteps: room.steps }, context);
  const batches = await planBatches(usable, (series) => input.rows.rowsOf(series), capacity, context.client.signal);
  progress.startTraining(usable.length, input.rows.rowCount);
  await runBatches(batches, capacity, context.client.signal, async (batch, _index, signal) => {
    const keyWords = lessons.length > 0 ? keyWordsOf(input, batch) : undefined;
    const rows = { ...(await input.rows.batch(batch, signal)), keyWords };
    const rowCount = rows.times.length;
    const trained = await warehouse.train({ spec, rows, lessons, maxGridSteps: room.steps, stopAtFailure }, signal);
    trained.forEach((outcome, index) => {
      outcomes[batch[index]] = 'failure' in outcome ? { failure: room.explain(outcome.failure) } : outcome;
      if ('failure' in outcome) return;
      context.budget.charge(outcome.value.model.length);
      repairs.add(outcome.value.repairs.filter(({ what }) => !(hasFutureRows && what.includes(TRAILING_ROWS))));
    });
    progress.advance(batch.length, rowCount);
    return !stopAtFailure || trained.every((outcome) => 'value' in outcome);
  });
  return outcomes;
}

/** Trains every series, applies `on_error`, and tells the client what was repaired or skipped. */
export async function train(training: Training, context: Context): Promise<StoredSeries[]> {
  const { input, hasSeriesColumn } = training;
  const repairs = new RepairTally();
  const outcomes = await trainAll(training, repairs, context);

  const failures: SeriesFailure[] = [];
  await forEachInSlices(outcomes, context.client.signal, (outcome, series) => {
    if (outcome && 'failure' in outcome) {
      failures.push({ key: hasSeriesColumn ? input.keys[series] : undefined, failure: outcome.failure });
    }
  });
  const logsHint = training.isAdHoc ? undefined : 'SHOW_TRAINING_LOGS() gives each reason.';
  settleFailures(failures, outcomes.length, training.onError, context, logsHint);
  repairs.report(hasSeriesColumn, context);

  return mapInSlices(outcomes as TrainingOutcome[], context.client.signal, (outcome, series) => ({
    ordinal: series + 1,
    key: input.keys[series],
    outcome: 'value' in outcome ? { value: outcome.value.model } : outcome,
  }));
}
