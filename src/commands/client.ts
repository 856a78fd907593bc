import type { SqlText } from '../common/sql-text.js';
import type { Connection, Parameter } from '../storage/connection.js';

/** The borrowed connection, together with the client at its other end. */
export interface Client extends Connection {
  /** These two are as Postgres last reported them. */
  readonly standardConformingStrings: boolean;
  readonly encoding: string;
  /** Runs `sql`, and returns its command tag. The client gets all that Postgres answers. */
  relay(sql: SqlText, parameters: readonly Parameter[]): Promise<string>;
  /** Runs `sql`, and returns its command tag. The client gets nothing. */
  run(sql: SqlText, parameters: readonly Parameter[]): Promise<string>;
  /** Whether the SQL that `relay` or `run` has just run returned any. */
  readonly hadRows: boolean;
  /** Answers the statement ourselves: with a tag, and one row if there is a status. */
  complete(tag: string, status?: string): void;
  notify(severity: 'NOTICE' | 'WARNING', message: string, hint?: string): void;
  /** Of text from the client, which may hold characters that only Postgres can read. */
  toUtf8(text: string): Promise<Buffer>;
  /**
   * Until it is given null, our pauses look like a running query: pg_stat_activity shows this text, and
   * pg_cancel_backend fires `signal`. Queries may go on meanwhile.
   */
  setActivity(description: string | null): void;
  /** Aborts the statement after this long, counted from now; 0 is never. */
  setTimeout(milliseconds: number): void;
}
