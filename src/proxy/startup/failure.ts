// What the client and the log are told when start-up fails.
import type { Logger } from 'pino';
import { SqlError, SqlState } from '../../common/errors.js';
import { encodeFatal } from '../../wire/startup-messages.js';
import { BadPacketLength } from '../../wire/startup-packets.js';
import { ClientGone } from './client.js';
import { BackendRefusal } from './login.js';

/** Picks fields for a log. A whole error object may hold a certificate, or bytes from the wire. */
export function describeFailure(error: unknown): { sqlState?: string; reason: string; cause?: string } {
  const { message, cause } = error as Error;
  const sqlState = error instanceof SqlError || error instanceof BackendRefusal ? error.code : undefined;
  return { sqlState, reason: message, cause: describeCause(cause) };
}

function describeCause(cause: unknown): string | undefined {
  // Connecting to a name with several addresses fails with one error for each.
  if (cause instanceof AggregateError) return cause.errors.map(describeCause).join('; ');
  if (!(cause instanceof Error)) return undefined;
  return describeCause(cause.cause) ?? cause.message;
}

/** Logs the failure, and returns the last message for the client. */
export function reportFailure(error: unknown, logger: Logger): Buffer | undefined {
  if (error instanceof ClientGone) {
    logger.debug(error.message);
    return undefined;
  }
  if (error instanceof BackendRefusal || error instanceof SqlError) {
    logger.warn(describeFailure(error), 'connection refused');
    if (error instanceof BadPacketLength) return undefined;
    return error instanceof SqlError ? encodeFatal(error) : error.response.raw;
  }
  logger.error({ stack: (error as Error).stack }, 'start-up failed');
  return encodeFatal(new SqlError(SqlState.internalError, 'internal error in pg-forecast during start-up'));
}
