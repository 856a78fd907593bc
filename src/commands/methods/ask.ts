/** Puts one question to a model's series, on the workers, and settles what failed. */
import { mapInSlices } from '../../common/slices.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { RowBatch } from '../../workers/jobs.js';
import type { Answer, Ask, OperationName } from '../../workers/local/operations.js';
import { planBatches, runBatches, type SeriesFailure, seriesError, settleFailures } from '../batches.js';
import type { Context } from '../context.js';
import { BYTES_PER_FUTURE_STEP, futureRoom } from '../grid-room.js';
import { RepairTally } from '../repair-tally.js';
import { keyForErrors, type TrainedSeries } from './series.js';

/** The series to ask, by their places in `series`. */
export interface Request {
  readonly series: readonly TrainedSeries[];
  /** Those that failed before they could be asked. */
  readonly failures: readonly SeriesFailure[];
  /** How many steps or input rows the question is about. */
  stepsOf(place: number): number;
  readonly rows: ((places: readonly number[], signal: AbortSignal) => Promise<RowBatch>) | null;
}

export interface Question<Name extends OperationName> {
  readonly operation: Name;
  readonly request: Request;
  readonly ask: Ask<Name>;
  /** Left out by a method that has no `on_error`. */
  readonly onError?: 'abort' | 'skip';
  /** The work of one step, in rows of FORECAST. */
  readonly rowsPerStep?: number;
}

/** `take` gets each batch's answer as it comes, with the batch's number. */
export async function askSeries<Name extends OperationName>(
  model: OpenModel,
  { operation, request, ask, onError, rowsPerStep = 1 }: Question<Name>,
  context: Context,
  take: (answer: Answer<Name>, batch: number) => void,
): Promise<void> {
  const { client, workers, limits, budget } = context;
  const { spec, algorithmVersion } = model.header;
  const { series } = request;
  const seriesCount = series.length + request.failures.length;
  if (onError === 'abort') settleFailures(request.failures, seriesCount, onError, context);

  const sizeOf = (place: number): number => rowsPerStep * request.stepsOf(place);
  const allPlaces = await mapInSlices(series, client.signal, (_, place) => place);
  const batches = await planBatches(allPlaces, sizeOf, workers.predictor.threads, client.signal);
  const room = futureRoom(spec, limits);
  const failed: SeriesFailure[][] = [];
  const notes = new RepairTally();
  await runBatches(batches, workers.predictor.threads, client.signal, async (places, batch, signal) => {
    const job = {
      spec,
      algorithmVersion,
      models: places.map((place) => series[place].outcome.value),
      rows: request.rows && (await request.rows(places, signal)),
      maxGridSteps: room.steps,
      size: places.reduce((sum, place) => sum + sizeOf(place), 0),
      ask,
    };
    const answer = await budget.during(BYTES_PER_FUTURE_STEP * job.size, () =>
      workers.predictor.run(operation, job, signal),
    );
    failed[batch] = answer.failures.map(({ series: at, failure }) => ({
      key: keyForErrors(model, series[places[at]].key),
      failure: room.explain(failure),
    }));
    notes.add(answer.notes);
    take(answer, batch);
    return onError === 'skip' || answer.failures.length === 0;
  });

  const failures = [...request.failures, ...failed.flat()];
  if (onError) settleFailures(failures, seriesCount, onError, context);
  else if (failures.length > 0) throw seriesError(failures[0]);
  notes.report(Boolean(model.header.series), context);
}
