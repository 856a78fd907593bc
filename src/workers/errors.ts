import { messageOf, SqlError, SqlState } from '../common/errors.js';

export function shuttingDown(): SqlError {
  return new SqlError(SqlState.adminShutdown, 'pg-forecast is shutting down');
}

export function threadNotStarted(cause: unknown): SqlError {
  return new SqlError(SqlState.systemError, 'a worker thread could not be started', {
    detail: messageOf(cause),
    hint: "Nothing was changed. Check the machine's limits on threads and open files, or lower --threads.",
  });
}

export function threadDied(cause: unknown): SqlError {
  return new SqlError(SqlState.systemError, 'a worker thread died while it ran this statement', {
    detail: messageOf(cause),
    hint: 'Nothing was changed. Run the statement again; if it fails again, check that the machine has enough memory.',
  });
}
