/** Jobs and their outcomes as payloads. Each side checks what it reads, since it came from another machine. */

import { z } from 'zod';
import { type Failure, SqlError } from '../../common/errors.js';
import { specSchema } from '../../engine/spec.js';
import { columnsOf, offsetsOf, seriesCount } from '../packing.js';
import type { LearningJob, Outcome, TrainingJob, TrainingOutcome } from '../types.js';
import { ChunkReader, damagedPayload, toChunks } from './chunks.js';

const count = z.int().nonnegative();
/** Postgres's protocol ends a string at a NUL. */
const text = z.string().transform((value) => value.replaceAll('\0', '\uFFFD'));

const rowsHeader = z.object({
  spec: specSchema,
  rowCounts: z.array(count),
  calendars: z.array(z.string()).optional(),
  keyWords: z.array(z.array(z.uint32())).optional(),
  maxGridSteps: count,
});
const jobHeader = z.union([
  rowsHeader.extend({ part: z.enum(['whole', 'folds']) }),
  rowsHeader.extend({ stopAtFailure: z.boolean(), lessonBytes: z.array(count) }),
]);

const failed = z.object({
  failure: z.object({
    code: z.string().regex(/^[0-9A-Z]{5}$/),
    message: text,
    hint: text.optional(),
    detail: text.optional(),
  }) satisfies z.ZodType<Failure>,
});
const repair = z.object({ severity: z.enum(['NOTICE', 'WARNING']), what: text, whatOfOne: text, count });
const trained = z.object({ modelBytes: count, repairs: z.array(repair) });
const resultHeader = z.union([failed, z.object({ series: z.array(z.union([trained, failed])) })]);
const lessonsHeader = z.union([failed, z.object({ lessonBytes: count })]);

export type RemoteJob = LearningJob | TrainingJob;

export function encodeJob({ rows, ...job }: RemoteJob): Iterable<Buffer> {
  const { offsets } = rows;
  const rowCounts = Array.from({ length: seriesCount(rows) }, (_, index) => offsets[index + 1] - offsets[index]);
  const columns = columnsOf(rows).map((column) => column.subarray(offsets[0], offsets[rowCounts.length]));
  const header = { ...job, rowCounts, calendars: rows.calendars, keyWords: rows.keyWords };
  if ('part' in job) return toChunks(header, columns);
  const lessonBytes = job.lessons.map(({ length }) => length);
  return toChunks({ ...header, lessons: undefined, lessonBytes }, [...columns, ...job.lessons]);
}

export function decodeJob(chunks: readonly Uint8Array[]): RemoteJob {
  const reader = new ChunkReader(chunks);
  const { rowCounts, calendars, keyWords, ...settings } = reader.header(jobHeader);
  const rowCount = rowCounts.reduce((sum, rows) => sum + rows, 0);
  const readColumn = (nullable: boolean): Float64Array => {
    const column = new Float64Array(reader.take(rowCount * Float64Array.BYTES_PER_ELEMENT));
    if (!allFinite(column, nullable)) throw damagedPayload('It holds a number that is not finite.');
    return column;
  };
  const times = readColumn(false);
  const target = readColumn(true);
  const features = settings.spec.features.map(() => readColumn(true));
  const rows = {
    offsets: offsetsOf(rowCounts),
    times,
    target,
    features,
    ...(calendars && { calendars }),
    ...(keyWords && { keyWords }),
  };
  if ('part' in settings) {
    reader.expectEnd();
    return { ...settings, rows };
  }
  const { lessonBytes, ...training } = settings;
  const lessons = lessonBytes.map((size) => new Uint8Array(reader.take(size)));
  reader.expectEnd();
  return { ...training, rows, lessons };
}

function allFinite(column: Float64Array, nullable: boolean): boolean {
  for (let row = 0; row < column.length; row++) {
    if (!Number.isFinite(column[row]) && !(nullable && Number.isNaN(column[row]))) return false;
  }
  return true;
}

/** Encoded lessons, or an outcome for each series. */
export type RemoteResult = Outcome<Uint8Array | readonly TrainingOutcome[]>;

export function encodeResult(result: RemoteResult): Iterable<Buffer> {
  if ('failure' in result) return toChunks(result, []);
  if (result.value instanceof Uint8Array) return toChunks({ lessonBytes: result.value.length }, [result.value]);
  const series = result.value.map((outcome) =>
    'value' in outcome ? { modelBytes: outcome.value.model.length, repairs: outcome.value.repairs } : outcome,
  );
  const models = result.value.flatMap((outcome) => ('value' in outcome ? [outcome.value.model] : []));
  return toChunks({ series }, models);
}

/** Throws the worker's error if the job failed. The lessons are checked by the workers that use them. */
export function decodeLearned(chunks: readonly Uint8Array[]): Uint8Array {
  const reader = new ChunkReader(chunks);
  const header = reader.header(lessonsHeader);
  if ('failure' in header) throw SqlError.from(header.failure);
  const lessons = new Uint8Array(reader.take(header.lessonBytes));
  reader.expectEnd();
  return lessons;
}

/** Throws the worker's error if the job failed as a whole. */
export function decodeResult(chunks: readonly Uint8Array[], job: TrainingJob): TrainingOutcome[] {
  const reader = new ChunkReader(chunks);
  const header = reader.header(resultHeader);
  if ('failure' in header) throw SqlError.from(header.failure);
  const outcomes = header.series.map((series): TrainingOutcome => {
    if ('failure' in series) return series;
    return { value: { model: new Uint8Array(reader.take(series.modelBytes)), repairs: series.repairs } };
  });
  reader.expectEnd();

  const stoppedAfter = job.stopAtFailure ? outcomes.findIndex((outcome) => 'failure' in outcome) + 1 : 0;
  const expected = Math.min(stoppedAfter || Number.POSITIVE_INFINITY, seriesCount(job.rows));
  if (outcomes.length !== expected) throw damagedPayload(`It has ${outcomes.length} series in place of ${expected}.`);
  return outcomes;
}
