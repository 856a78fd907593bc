/**
 * The messages that run SQL of ours on a client's connection. They are named, and never followed by a Sync: a simple
 * Query would destroy the client's unnamed statement and commit its unsynced pipeline.
 */
import { serialize } from 'pg-protocol';
import type { Parameter } from '../../storage/connection.js';
import { encodeBind, encodeParse, type Messages } from '../../wire/frontend.js';

const NAME = 'pg_forecast:internal';

export const CLOSE_STATEMENT = serialize.close({ type: 'S', name: NAME });
export const CLOSE_PORTAL = serialize.close({ type: 'P', name: NAME });
export const DESCRIBE_STATEMENT = serialize.describe({ type: 'S', name: NAME });
export const DESCRIBE_PORTAL = serialize.describe({ type: 'P', name: NAME });
export const EXECUTE = serialize.execute({ portal: NAME });

/** Closing first clears what an earlier failure left behind, when the backend skipped that statement's own Close. */
export function parseMessages(sql: Buffer, parameterTypes: readonly number[]): Messages {
  return [CLOSE_STATEMENT, encodeParse({ statement: NAME, sql, parameterTypes })];
}

/** All that comes before Execute. The portal outlives the statement. */
export function portalMessages(sql: Buffer, parameters: readonly Parameter[], resultFormat: number): Messages {
  const types = parameters.map((parameter) => parameter.type);
  const bind = encodeBind({ portal: NAME, statement: NAME, values: parameters, resultFormats: [resultFormat] });
  return [CLOSE_PORTAL, ...parseMessages(sql, types), bind, CLOSE_STATEMENT];
}

/** A whole query, which leaves nothing open. */
export function queryMessages(sql: Buffer, parameters: readonly Parameter[], resultFormat: number): Messages {
  return [...portalMessages(sql, parameters, resultFormat), EXECUTE, CLOSE_PORTAL];
}
