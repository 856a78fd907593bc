import type { Logger } from 'pino';
import { messageOf, SqlError, SqlState } from '../../common/errors.js';
import { PostgresError } from '../../storage/connection.js';
import { encodeReport, type Report } from '../../wire/backend.js';
import { Backend, TEXT_FORMAT } from '../../wire/codes.js';
import { characterCount } from '../../wire/encoding.js';
import { traceOf } from '../borrower/errors.js';
import { EXECUTE, NAMED } from '../borrower/own-messages.js';
import { IGNORE_REPLIES } from './exchange.js';
import type { Loan } from './loan.js';

/** Postgres counts characters from 1. */
function positionOf(text: string, offset: number | undefined): string | undefined {
  return offset === undefined ? undefined : String(characterCount(text.slice(0, offset)) + 1);
}

export function logUnexpected(logger: Logger, error: unknown): void {
  logger.error(traceOf(error), 'internal error');
}

function reportOf(error: unknown, text: string, logger: Logger): Report {
  if (error instanceof PostgresError) return { ...error.report, P: positionOf(text, error.offset) };
  if (error instanceof SqlError) {
    const { hint, detail, offset } = error.details;
    // A stored model or a remote worker may have supplied the code.
    const code = /^[0-9A-Z]{5}$/.test(error.code) ? error.code : SqlState.internalError;
    return { S: 'ERROR', V: 'ERROR', C: code, M: error.message, D: detail, H: hint, P: positionOf(text, offset) };
  }
  logUnexpected(logger, error);
  return reportOf(
    new SqlError(SqlState.internalError, `internal error in pg-forecast: ${messageOf(error)}`),
    text,
    logger,
  );
}

/**
 * Fails the statement whose text is `text`. Postgres raises an error too, so that the transaction's state and the
 * skipping until Sync are its own; but the client gets ours, and the server's log gets none of the user's values.
 */
export async function failStatement(loan: Loan, error: unknown, text: string, logger: Logger): Promise<void> {
  const { relay } = loan;
  const report = reportOf(error, text, logger);
  if (!relay.replies.skipping) {
    const raise = `DO $$BEGIN RAISE 'a pg-forecast statement failed' USING ERRCODE = '${report.C}'; END$$`;
    const messages = [...NAMED.portal(Buffer.from(raise), [], TEXT_FORMAT), EXECUTE];
    await loan.outlast(loan.start(messages, '', IGNORE_REPLIES));
  }
  relay.toClient(encodeReport(Backend.error, report, relay.codec));
}
