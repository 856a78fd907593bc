import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { devNull } from 'node:os';
import { test } from 'node:test';

const LOGGER = new URL('../../dist/cli/logger.js', import.meta.url);

/** Logs more than a pipe holds, lives on for a moment, then exits as the command line does. */
const SCRIPT = `
  const logger = (await import(${JSON.stringify(LOGGER)})).createLogger('info');
  for (let line = 0; line < 2000; line++) logger.info('x'.repeat(1000));
  setTimeout(() => process.exit(0), 100);`;

async function exitCodeWith(stderr) {
  const options = { stdio: ['ignore', 'ignore', stderr], timeout: 30_000, killSignal: 'SIGKILL' };
  const [code] = await once(spawn(process.execPath, ['--input-type=module', '-e', SCRIPT], options), 'exit');
  return code;
}

test('a log that cannot be written, as on a full disk, neither ends nor hangs the process', async (t) => {
  const readOnly = openSync(devNull, 'r');
  t.after(() => closeSync(readOnly));
  assert.equal(await exitCodeWith(readOnly), 0);
});

test('a log that nobody reads does not keep the process from exiting', async () => {
  assert.equal(await exitCodeWith('pipe'), 0);
});
