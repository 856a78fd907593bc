import { type Logger, pino, stdTimeFunctions } from 'pino';

/** If nobody reads the log, lines past this are dropped, so that they cannot fill the memory. */
const MAX_BUFFERED_BYTES = 16 * 1024 * 1024;

/** pino's own destination will not do: it throws when the disk is full, and at exit it retries a write for ever. */
export function createLogger(level: string): Logger {
  const { stderr } = process;
  stderr.on('error', () => {});
  return pino(
    { level, timestamp: stdTimeFunctions.isoTime, formatters: { level: (label: string) => ({ level: label }) } },
    {
      write(line: string): void {
        if (stderr.writableLength < MAX_BUFFERED_BYTES) stderr.write(line);
      },
    },
  );
}
