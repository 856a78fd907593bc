import { join } from 'node:path';
import { outputOf } from './processes.js';

/** pg_dump and pg_basebackup refuse a server newer than themselves, so the server that they read is Debian's too. */
export const DEBIAN_BIN = '/usr/lib/postgresql/15/bin';

/** Runs one of Debian's Postgres programs, which must succeed, and gives its output. */
export function runTool(tool, ...args) {
  return outputOf(join(DEBIAN_BIN, tool), args);
}
