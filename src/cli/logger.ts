import { destination, type Logger, pino, stdTimeFunctions } from 'pino';

const STDERR = 2;
/** If nobody reads the log, lines past this are dropped, so that they cannot fill the memory. */
const MAX_BUFFERED_BYTES = 16 * 1024 * 1024;

export function createLogger(level: string): Logger {
  return pino(
    { level, timestamp: stdTimeFunctions.isoTime, formatters: { level: (label: string) => ({ level: label }) } },
    destination({ dest: STDERR, sync: false, maxLength: MAX_BUFFERED_BYTES }),
  );
}
