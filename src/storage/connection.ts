import type { SqlText } from '../common/sql-text.js';
import type { ColumnDescription, Report } from '../wire/backend.js';
import { BINARY_FORMAT } from '../wire/codes.js';
import type { TextCodec } from '../wire/encoding.js';
import type { BoundValue } from '../wire/frontend.js';

export interface Parameter extends BoundValue {
  readonly type: number;
}

export function binaryParameter(type: number, bytes: Buffer | null): Parameter {
  return { type, format: BINARY_FORMAT, bytes };
}

export type BinaryRow = readonly (Buffer | null)[];
export type TextRow = readonly (string | null)[];

export interface Description {
  readonly parameterTypes: readonly number[];
  readonly columns: readonly ColumnDescription[];
}

/** An error that Postgres raised. The transaction has failed, so the statement cannot go on. */
export class PostgresError extends Error {
  constructor(
    readonly report: Report,
    /** Where it points in the user's text. */
    readonly offset: number | undefined,
  ) {
    super(report.M);
  }

  get code(): string | undefined {
    return this.report.C;
  }
}

/**
 * The client's own backend connection, lent to us for one statement. All of it runs in the client's transaction.
 * It does one thing at a time, except that queries started together share a round trip, and succeed or fail together.
 */
export interface Connection {
  readonly codec: TextCodec;
  /** Fires on cancel, timeout and disconnection. Every method then rejects with its reason. */
  readonly signal: AbortSignal;
  /** A string parameter has the type text. */
  query(sql: SqlText, parameters?: readonly (Parameter | string | null)[]): Promise<TextRow[]>;
  /** If `onRow` throws, the query is cancelled and that error is the result. */
  queryBinary(sql: SqlText, parameters: readonly Parameter[], onRow: (row: BinaryRow) => void): Promise<void>;
  /** Runs nothing. A type of 0 is for Postgres to infer. */
  describe(sql: SqlText, parameterTypes: readonly number[]): Promise<Description>;
  /** If `onData` throws, the COPY is cancelled and that error is the result. */
  copyOut(sql: SqlText, onData: (chunk: Buffer) => void): Promise<void>;
  copyIn(sql: SqlText, chunks: Iterable<Buffer>): Promise<void>;
}
