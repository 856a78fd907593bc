/** Spreads a statement's series over the workers. */
import { setMaxListeners } from 'node:events';
import { type Failure, SqlError } from '../common/errors.js';
import { forEachInSlices, sumInSlices } from '../common/slices.js';
import { describeKey, type SeriesKey } from '../storage/series-key.js';
import type { Context } from './context.js';

/** Large enough that a job's overhead vanishes, small enough that statements take turns. */
const BATCH_ROWS = 50_000;
const BATCH_SERIES = 64;
/** With several batches per worker, none sits idle long at the end. */
const BATCHES_PER_WORKER = 8;
const LAST_BATCH_DIVISOR = 8;

export async function planBatches<Series>(
  allSeries: readonly Series[],
  rowsOf: (series: Series) => number,
  workers: number,
  signal: AbortSignal,
): Promise<Series[][]> {
  const totalRows = await sumInSlices(allSeries, signal, rowsOf);
  const usualRows = Math.min(BATCH_ROWS, totalRows / (workers * BATCHES_PER_WORKER));
  let rowsLeft = totalRows;
  const batches: Series[][] = [];
  let rows = Number.POSITIVE_INFINITY;
  await forEachInSlices(allSeries, signal, (series) => {
    // The last batches dwindle, so that the workers finish together.
    const wantedRows = Math.min(usualRows, Math.max(usualRows / LAST_BATCH_DIVISOR, rowsLeft / workers));
    if (rows >= wantedRows || batches[batches.length - 1].length === BATCH_SERIES) {
      batches.push([]);
      rows = 0;
    }
    batches[batches.length - 1].push(series);
    rows += rowsOf(series);
    rowsLeft -= rowsOf(series);
  });
  return batches;
}

/**
 * Starts batches in order, `inFlight` at a time, until `run` returns false. Those already started still finish, so the
 * first series to fail is the same however many workers there are. If one throws, the others are stopped.
 */
export async function runBatches<Batch>(
  batches: readonly Batch[],
  inFlight: number,
  outer: AbortSignal,
  run: (batch: Batch, index: number, signal: AbortSignal) => Promise<boolean>,
): Promise<void> {
  outer.throwIfAborted();
  let next = 0;
  // The workers share their threads between signals, so all of a statement's jobs carry the same one.
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const abort = (reason: unknown): void => {
    next = batches.length;
    controller.abort(reason);
  };
  const runInTurn = async (): Promise<void> => {
    while (next < batches.length) {
      const index = next++;
      if (!(await run(batches[index], index, signal))) next = batches.length;
    }
  };
  const onOuterAbort = (): void => abort(outer.reason);
  outer.addEventListener('abort', onOuterAbort);
  await Promise.all(Array.from({ length: Math.min(inFlight, batches.length) }, () => runInTurn().catch(abort)));
  outer.removeEventListener('abort', onOuterAbort);
  signal.throwIfAborted();
}

export interface SeriesFailure {
  /** Undefined in a model without a series column. */
  readonly key: SeriesKey | undefined;
  readonly failure: Failure;
}

function describeFailure({ key, failure }: SeriesFailure): string {
  return key === undefined ? failure.message : `${describeKey(key)}: ${failure.message}`;
}

const SKIP_HINT = "To leave such series out, set CONFIG_OBJECT => {'on_error': 'skip'}.";

export function seriesError(failed: SeriesFailure, extraHint?: string): SqlError {
  const hint = [failed.failure.hint, extraHint].filter(Boolean).join(' ') || undefined;
  return SqlError.from({ ...failed.failure, message: describeFailure(failed), hint });
}

/** Carries out `on_error`, given the failures in series order. Skipping every series is a failure too. */
export function settleFailures(
  failures: readonly SeriesFailure[],
  seriesCount: number,
  onError: 'abort' | 'skip',
  context: Context,
  hint?: string,
): void {
  if (failures.length === 0) return;
  const [first] = failures;
  if (seriesCount === 1) throw seriesError(first);
  if (onError === 'abort') throw seriesError(first, SKIP_HINT);
  if (failures.length === seriesCount) throw seriesError(first, `All ${seriesCount} series failed.`);
  context.client.notify(
    'WARNING',
    `skipped ${failures.length} of ${seriesCount} series; ${describeFailure(first)}`,
    hint,
  );
}
