import { type Failure, messageOf, SqlError } from '../../common/errors.js';
import { originOf, type SqlText, textOf } from '../../common/sql-text.js';
import { PostgresError } from '../../storage/connection.js';
import type { Report } from '../../wire/backend.js';
import { indexAfterCharacters } from '../../wire/encoding.js';

/** Between threads an error keeps its message and stack, but loses its class and all other fields. */
export type PackedError =
  | { readonly failure: Failure }
  | { readonly report: Report; readonly offset: number | undefined }
  | { readonly unexpected: Error };

export function packError(error: unknown): PackedError {
  if (error instanceof SqlError) return { failure: error.toFailure() };
  if (error instanceof PostgresError) return { report: error.report, offset: error.offset };
  // Without its cause, which may not be fit to send.
  return { unexpected: Object.assign(new Error(messageOf(error)), error instanceof Error && { stack: error.stack }) };
}

export function unpackError(packed: PackedError): Error {
  if ('failure' in packed) return SqlError.from(packed.failure);
  return 'report' in packed ? new PostgresError(packed.report, packed.offset) : packed.unexpected;
}

/** What Postgres said of `sql`, pointing into the user's own text. */
export function postgresErrorIn(sql: SqlText, report: Report): PostgresError {
  if (report.P === undefined) return new PostgresError(report, undefined);
  return new PostgresError(report, originOf(sql, indexAfterCharacters(textOf(sql), Number(report.P) - 1)));
}

/** For the log. Only the frames: the message may hold a user's values. */
export function traceOf(error: unknown): { type: string; frames: string[] | undefined } {
  const frames = error instanceof Error ? error.stack?.split('\n').filter((line) => /^\s+at /.test(line)) : [];
  return { type: error instanceof Error ? error.name : typeof error, frames };
}
