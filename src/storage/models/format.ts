/**
 * The bytes of a model table's `data` column. Users can write to their own tables, so nothing here is trusted.
 *
 *   header (ordinal 0)   "PGFC", format version (uint16), JSON, checksum
 *   series (ordinal 1..) 0 and the engine's model, or 1 and the JSON of why it was skipped; then a checksum
 *
 * A checksum is the first 16 bytes of a SHA-256. A series' also covers the model's id, its ordinal and its key, so a
 * row that was moved, renamed or left over from another model is caught.
 */
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { SqlError, SqlState } from '../../common/errors.js';
import { MODEL_CLASSES, type ModelClass } from '../../common/model-class.js';
import { specSchema } from '../../engine/spec.js';
import { int32, uint16 } from '../../wire/fields.js';
import type { Outcome } from '../../workers/types.js';
import type { SeriesKey } from '../series-key.js';

export const FORMAT_VERSION = 1;
/** JSON is parsed in one go, on the thread that everyone's forecast statements share. */
export const LARGEST_JSON_BYTES = 2 * 1024 * 1024;
const MAGIC = Buffer.from('PGFC');
const PREFIX_SIZE = MAGIC.length + 2;
const CHECKSUM_SIZE = 16;
const TRAINED = 0;
const SKIPPED = 1;

const count = z
  .int()
  .min(0)
  .max(2 ** 31 - 1);
const name = z.string().refine((text) => !text.includes('\0'));

const headerSchema = z.object({
  /** New for each training. */
  id: z.string().max(64),
  name,
  /** Milliseconds since 1970. */
  createdOn: z.number().min(0).max(1e14),
  comment: name.nullable(),
  tags: z.record(z.string(), z.string()),
  /** Release 1 had only FORECAST, and kept no arguments. */
  modelClass: z.enum(MODEL_CLASSES).optional(),
  /** CREATE's, as SQL that is only ever shown; null if they were too long. */
  arguments: name.nullable().optional(),
  algorithmVersion: count,
  spec: specSchema,
  /** By feature: the codes that training saw, unless it is numeric or has many. */
  categories: z.array(z.object({ codes: z.array(z.number()), isBoolean: z.boolean() }).nullable()),
  series: z
    .object({
      column: name,
      type: z.object({
        schema: name,
        name,
        modifier: z.string().regex(/^(\(\d+(,-?\d+)?\))?$/),
        collation: z.object({ schema: name, name }).optional(),
      }),
    })
    .nullable(),
  /** The rows after the header, skipped series included. */
  seriesCount: count.min(1),
  skippedCount: count,
  sizeBytes: z.int().min(0),
});

const failureSchema = z.object({ code: z.string(), message: z.string(), hint: z.string().optional() });

export type ModelHeader = z.infer<typeof headerSchema>;

export interface StoredSeries {
  readonly ordinal: number;
  readonly key: SeriesKey;
  readonly outcome: Outcome<Uint8Array>;
}

export function classOf(header: ModelHeader): ModelClass {
  return header.modelClass ?? 'FORECAST';
}

export function damaged(model: string, cause: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, `model "${model}" is damaged: ${cause}`, {
    hint: 'Train it again with CREATE OR REPLACE, or restore its table from a backup.',
  });
}

function checksum(parts: readonly Uint8Array[]): Buffer {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest().subarray(0, CHECKSUM_SIZE);
}

/** What comes before the checksum, if that matches. */
function verified(bytes: Buffer, context: readonly Uint8Array[]): Buffer | null {
  if (bytes.length <= CHECKSUM_SIZE) return null;
  const body = bytes.subarray(0, -CHECKSUM_SIZE);
  return checksum([...context, body]).equals(bytes.subarray(-CHECKSUM_SIZE)) ? body : null;
}

function parseJson<T>(schema: z.ZodType<T>, bytes: Buffer): T | undefined {
  if (bytes.length > LARGEST_JSON_BYTES) return undefined;
  try {
    return schema.parse(JSON.parse(bytes.toString()));
  } catch {
    return undefined;
  }
}

export function encodeHeader(header: ModelHeader): Buffer {
  const parts = [MAGIC, uint16(FORMAT_VERSION), Buffer.from(JSON.stringify(header))];
  const bytes = Buffer.concat([...parts, checksum(parts)]);
  if (bytes.length <= LARGEST_JSON_BYTES) return bytes;
  throw new SqlError(SqlState.programLimitExceeded, `the comment and tags of model "${header.name}" are too long`, {
    hint: `A model's header holds ${LARGEST_JSON_BYTES} bytes at most.`,
  });
}

export function decodeHeader(bytes: Buffer, model: string): ModelHeader {
  if (bytes.length < PREFIX_SIZE || !MAGIC.equals(bytes.subarray(0, MAGIC.length))) {
    throw damaged(model, 'its header is not that of a model');
  }
  const version = bytes.readUInt16BE(MAGIC.length);
  if (version > FORMAT_VERSION) {
    const message = `model "${model}" has format version ${version}, newer than this pg-forecast reads (${FORMAT_VERSION})`;
    throw new SqlError(SqlState.featureNotSupported, message, { hint: 'Upgrade pg-forecast, or train it again.' });
  }
  const body = verified(bytes, []);
  if (body === null) throw damaged(model, 'its header fails its checksum');
  const header = version === FORMAT_VERSION ? parseJson(headerSchema, body.subarray(PREFIX_SIZE)) : undefined;
  if (header === undefined) throw damaged(model, 'its header is not valid');
  return header;
}

/** From the stored JSON, so that fields which this release does not know are kept. */
export function amendedHeader(bytes: Buffer, model: string, changes: Partial<ModelHeader>): Buffer {
  decodeHeader(bytes, model);
  return encodeHeader({ ...JSON.parse(bytes.subarray(PREFIX_SIZE, -CHECKSUM_SIZE).toString()), ...changes });
}

function identity(id: string, ordinal: number, key: SeriesKey): Buffer[] {
  return [Buffer.concat([Buffer.from(id), int32(ordinal), int32(key?.length ?? -1), ...(key ? [key] : [])])];
}

function payloadOf(outcome: Outcome<Uint8Array>): Uint8Array {
  if ('value' in outcome) return outcome.value;
  const { code, message, hint } = outcome.failure;
  return Buffer.from(JSON.stringify({ code, message, hint }));
}

export function encodedSize({ key, outcome }: StoredSeries): number {
  return (key?.length ?? 0) + 1 + payloadOf(outcome).length + CHECKSUM_SIZE;
}

export function encodeSeries(id: string, { ordinal, key, outcome }: StoredSeries): Buffer {
  const parts = [Buffer.of('value' in outcome ? TRAINED : SKIPPED), payloadOf(outcome)];
  return Buffer.concat([...parts, checksum([...identity(id, ordinal, key), ...parts])]);
}

/** Null if the row does not belong to this model, whole. */
export function decodeSeries(id: string, ordinal: number, keyView: SeriesKey, bytes: Buffer): StoredSeries | null {
  // A result kept for RESULT_SCAN holds the keys, and a view would keep the whole model in memory with them.
  const key = keyView && Buffer.from(keyView);
  const body = verified(bytes, identity(id, ordinal, key));
  if (body === null) return null;
  if (body[0] === TRAINED) return { ordinal, key, outcome: { value: body.subarray(1) } };
  const failure = body[0] === SKIPPED ? parseJson(failureSchema, body.subarray(1)) : undefined;
  return failure ? { ordinal, key, outcome: { failure } } : null;
}
