/**
 * The messages that run SQL of ours on a client's connection. They are never followed by a Sync, and no simple Query
 * is among them: either would commit the client's unsynced pipeline.
 */
import { serialize } from 'pg-protocol';
import type { Parameter } from '../../storage/connection.js';
import { encodeBind, encodeParse, type Messages } from '../../wire/frontend.js';

const NAME = 'pg_forecast:internal';

export const CLOSE_PORTAL = serialize.close({ type: 'P', name: NAME });
export const DESCRIBE_PORTAL = serialize.describe({ type: 'P', name: NAME });
export const EXECUTE = serialize.execute({ portal: NAME });

/** A prepared statement that lives for one use. */
export class OwnStatement {
  private readonly close: Buffer;

  constructor(private readonly name: string) {
    this.close = serialize.close({ type: 'S', name });
  }

  describe(sql: Buffer, parameterTypes: readonly number[]): Messages {
    return [...this.parse(sql, parameterTypes), serialize.describe({ type: 'S', name: this.name }), this.close];
  }

  /** All that comes before Execute. The portal outlives the statement. */
  portal(sql: Buffer, parameters: readonly Parameter[], resultFormat: number): Messages {
    const types = parameters.map((parameter) => parameter.type);
    const bind = encodeBind({ portal: NAME, statement: this.name, values: parameters, resultFormats: [resultFormat] });
    return [CLOSE_PORTAL, ...this.parse(sql, types), bind, this.close];
  }

  /** A whole query, which leaves nothing open. */
  query(sql: Buffer, parameters: readonly Parameter[], resultFormat: number): Messages {
    return [...this.portal(sql, parameters, resultFormat), EXECUTE, CLOSE_PORTAL];
  }

  /** Closing first clears what an earlier failure left behind, when the backend skipped that statement's own Close. */
  private parse(sql: Buffer, parameterTypes: readonly number[]): Messages {
    return [this.close, encodeParse({ statement: this.name, sql, parameterTypes })];
  }
}

/** Leaves the client's unnamed statement alone. PgBouncer keeps it prepared by its text, so its result type must hold. */
export const NAMED = new OwnStatement(NAME);
/** For a client's simple Query, which does away with the unnamed statement in any case. No pooler keeps it. */
export const UNNAMED = new OwnStatement('');
