/** Runs a job series by series, and gathers what comes of each. */
import { messageOf, SqlError, SqlState } from '../../common/errors.js';
import { sharingSlabs } from '../../engine/numeric/arrays.js';
import type { ModelSpec, Repair, SeriesRows } from '../../engine/types.js';
import type { AnswerRows, Labels, ModelJob, Outcome, Remarks } from '../jobs.js';
import { offsetsOf, seriesAt } from '../packing.js';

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

/** One series of a job. */
export interface Asked {
  /** Its place in the job. */
  readonly index: number;
  readonly spec: ModelSpec;
  readonly model: Uint8Array;
  /** None unless the question comes with input. */
  readonly rows: SeriesRows;
  readonly maxGridSteps: number;
  /** What is added here reaches the client, summed over the statement's series. */
  readonly notes: Repair[];
}

const NO_ROWS: SeriesRows = { times: new Float64Array(0), target: new Float64Array(0), features: [] };

export function eachSeries(job: ModelJob<unknown>, checkpoint: Checkpoint, work: (series: Asked) => void): Remarks {
  const { spec, rows, maxGridSteps } = job;
  const allNotes: Repair[] = [];
  const failures = job.models.flatMap((model, index) => {
    checkpoint();
    const notes: Repair[] = [];
    const series = { index, spec, model, rows: rows ? seriesAt(rows, index) : NO_ROWS, maxGridSteps, notes };
    const outcome = attempt(() => work(series));
    if ('failure' in outcome) return [{ series: index, failure: outcome.failure }];
    allNotes.push(...notes);
    return [];
  });
  return { failures, notes: allNotes };
}

/** One column of one series' rows. NaN is NULL. */
type Values = Float64Array | readonly (string | null)[];

function joined(pieces: readonly (Values | undefined)[], offsets: Uint32Array): Float64Array | Labels {
  const length = offsets[pieces.length];
  if (pieces.some((piece) => piece instanceof Float64Array)) {
    const numbers = new Float64Array(length);
    for (const [series, piece] of pieces.entries()) numbers.set((piece ?? []) as Float64Array, offsets[series]);
    return numbers;
  }
  const known = new Map<string | null, number>();
  const codes = new Uint32Array(length);
  let row = 0;
  for (const piece of pieces) {
    for (const label of (piece ?? []) as readonly (string | null)[]) {
      if (!known.has(label)) known.set(label, known.size);
      codes[row++] = known.get(label) as number;
    }
  }
  return { labels: [...known.keys()], codes };
}

/** An operation that gives each series some rows, as columns of one length. Joining copies them out of the slabs. */
export function rowsPerSeries<Ask, Name extends string>(
  rowsOf: (series: Asked, ask: Ask) => Readonly<Record<Name, Values>>,
): (job: ModelJob<Ask>, checkpoint: Checkpoint) => AnswerRows<Name> {
  return (job, checkpoint) => {
    const tables: (Readonly<Record<Name, Values>> | undefined)[] = job.models.map(() => undefined);
    const remarks = eachSeries(job, checkpoint, (series) => {
      tables[series.index] = sharingSlabs(() => rowsOf(series, job.ask));
    });
    const names = Object.keys(tables.find(Boolean) ?? {}) as Name[];
    const offsets = offsetsOf(tables.map((table) => table?.[names[0]].length ?? 0));
    const columns: { [Column in Name]?: Float64Array | Labels } = {};
    for (const name of names)
      columns[name] = joined(
        tables.map((table) => table?.[name]),
        offsets,
      );
    return { offsets, columns, ...remarks };
  };
}
