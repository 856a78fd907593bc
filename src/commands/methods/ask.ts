/** Puts one question to a model's series, on the workers, and settles what failed. */
import { mapInSlices } from '../../common/slices.js';
import type { RowBatch } from '../../workers/jobs.js';
import type { Answer, Ask, OperationName } from '../../workers/local/operations.js';
import { planBatches, runBatches, type SeriesFailure, seriesError, settleFailures } from '../batches.js';
import type { Context } from '../context.js';
import { BYTES_PER_FUTURE_STEP, futureRoom } from '../grid-room.js';
import { RepairTally } from '../repair-tally.js';
import { keyForErrors, type ModelFacts, type TrainedSeries } from './series.js';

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
  /**
   * A function is for answers that are added up across jobs. The jobs are then cut and taken in one way whatever the
   * number of threads, so that not even a sum's last bit depends on it.
   */
  readonly ask: Ask<Name> | ((places: readonly number[]) => Ask<Name>);
  /** Left out by a method that has no `on_error`. */
  readonly onError?: 'abort' | 'skip';
  /** The fewest result rows for a step; 1 unless given. */
  readonly rowsPerStep?: number;
  /** The steps are those of the result, although the request has input rows. */
  readonly countsResultSteps?: boolean;
  /** The work of a step, in rows of FORECAST; `rowsPerStep` unless given. */
  readonly workPerStep?: number;
  /** What a worker holds for each step of the series that it is at, besides what FORECAST would. */
  readonly workingBytesPerStep?: number;
}

const THREADS_PLANNED_FOR_SUMS = 4;

/** `take` gets each batch's answer as it comes, with the batch's number. */
export async function askSeries<Name extends OperationName>(
  model: ModelFacts,
  {
    operation,
    request,
    ask,
    onError,
    rowsPerStep = 1,
    workPerStep = rowsPerStep,
    workingBytesPerStep = 0,
  }: Question<Name>,
  context: Context,
  take: (answer: Answer<Name>, batch: number) => void | Promise<void>,
): Promise<void> {
  const { client, workers, limits, budget } = context;
  const { spec, algorithmVersion } = model.header;
  const { series } = request;
  const seriesCount = series.length + request.failures.length;
  if (onError === 'abort') settleFailures(request.failures, seriesCount, onError, context);

  const isSummed = typeof ask === 'function';
  const { threads } = workers.predictor;
  const sizeOf = (place: number): number => workPerStep * request.stepsOf(place);
  const allPlaces = await mapInSlices(series, client.signal, (_, place) => place);
  const batches = await planBatches(allPlaces, sizeOf, isSummed ? THREADS_PLANNED_FOR_SUMS : threads, client.signal);
  const room = futureRoom(spec, limits);
  const failed: SeriesFailure[][] = [];
  const notes = new RepairTally();
  const run = async (
    places: readonly number[],
    batch: number,
    signal: AbortSignal,
    turn?: Promise<unknown>,
  ): Promise<boolean> => {
    const job = {
      spec,
      algorithmVersion,
      models: places.map((place) => series[place].outcome.value),
      rows: request.rows && (await request.rows(places, signal)),
      maxGridSteps: room.steps,
      size: places.reduce((sum, place) => sum + sizeOf(place), 0),
      ask: isSummed ? ask(places) : ask,
    };
    const steps = places.map(request.stepsOf);
    const workingBytes =
      BYTES_PER_FUTURE_STEP * steps.reduce((sum, count) => sum + count, 0) + workingBytesPerStep * Math.max(...steps);
    const answer = await budget.during(workingBytes, () => workers.predictor.run(operation, job, signal));
    failed[batch] = answer.failures.map(({ series: at, failure }) => ({
      key: keyForErrors(model, series[places[at]].key),
      failure: room.explain(failure),
    }));
    notes.add(answer.notes);
    await turn;
    await take(answer, batch);
    return onError === 'skip' || answer.failures.length === 0;
  };
  let latest: Promise<boolean> | undefined;
  await runBatches(batches, threads, client.signal, (places, batch, signal) => {
    latest = run(places, batch, signal, isSummed ? latest : undefined);
    return latest;
  });

  const failures = [...request.failures, ...failed.flat()];
  if (onError) settleFailures(failures, seriesCount, onError, context);
  else if (failures.length > 0) throw seriesError(failures[0]);
  notes.report(Boolean(model.header.series), context);
}
