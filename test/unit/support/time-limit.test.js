import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { startProcess, temporaryFolder } from '../../support/index.js';

const RUN = fileURLToPath(new URL('../../support/run.js', import.meta.url));
const FOREVER = '() => new Promise(() => setInterval(() => {}, 1000))';

const HANGS = {
  'a test that waits for ever': [`describe('suite', () => test('stuck', ${FOREVER}))`, 'in "stuck"'],
  'an endless loop': ["test('spins', () => { for (;;); })", 'in "spins"'],
  'a hook': [`describe('suite', () => { before(${FOREVER}); test('never', () => {}); })`, 'before its first test'],
  'a file that does not exit': ["test('leaks', () => void setInterval(() => {}, 1000))", 'after "leaks"'],
};

describe('the time limit fails', { concurrency: true }, () => {
  for (const [name, [source, stage]] of Object.entries(HANGS)) {
    test(name, async (t) => {
      const folder = temporaryFolder();
      t.after(() => folder.remove());
      const imports = "const { before, describe, test } = require('node:test');";
      writeFileSync(join(folder.path, 'hang.test.js'), `${imports}\n${source}`);
      const env = { TEST_TIME_LIMIT: '4', FUZZ_FACTOR: '1', NODE_TEST_CONTEXT: undefined };
      const { code, stdout } = await startProcess(process.execPath, [RUN, folder.path], { env }).exited;
      assert.equal(code, 1);
      assert.ok(stdout.includes(`hang.test.js passed the time limit of 4 s ${stage}`), stdout);
    });
  }
});
