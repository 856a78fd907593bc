import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startProcess } from './processes.js';

/** pg_dump and pg_basebackup refuse a server newer than themselves, so the server that they read is Debian's too. */
export const DEBIAN_BIN = '/usr/lib/postgresql/15/bin';

/** Runs one of Debian's Postgres programs, which must succeed, and gives its output. */
export async function runTool(tool, ...args) {
  const { code, stdout, stderr } = await startProcess(join(DEBIAN_BIN, tool), args).exited;
  assert.equal(code, 0, stderr);
  return stdout;
}
