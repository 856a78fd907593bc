import { type Failure, messageOf, SqlError } from '../../common/errors.js';
import { originOf, type SqlText, textOf } from '../../common/sql-text.js';
import { PostgresError } from '../../storage/connection.js';
import type { Report } from '../../wire/backend.js';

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

/** Postgres counts characters from 1; a JavaScript string counts UTF-16 units from 0. */
function indexOfPosition(text: string, position: number): number {
  let index = 0;
  for (let character = 1; character < position && index < text.length; character++) {
    index += (text.codePointAt(index) as number) > 0xffff ? 2 : 1;
  }
  return index;
}

/** What Postgres said of `sql`, pointing into the user's own text. */
export function postgresErrorIn(sql: SqlText, report: Report): PostgresError {
  if (report.P === undefined) return new PostgresError(report, undefined);
  return new PostgresError(report, originOf(sql, indexOfPosition(textOf(sql), Number(report.P))));
}

/** For the log. Only the frames: the message may hold a user's values. */
export function traceOf(error: unknown): { type: string; frames: string[] | undefined } {
  const frames = error instanceof Error ? error.stack?.split('\n').filter((line) => /^\s+at /.test(line)) : [];
  return { type: error instanceof Error ? error.name : typeof error, frames };
}
