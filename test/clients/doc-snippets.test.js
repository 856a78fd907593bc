// Runs the programs of docs/clients.md, with only the port and the password changed.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { runSample } from '../../dist/cli/serve/sample.js';
import { JAVA_FLAGS, PYTHON } from '../support/clients/bridge.js';
import { outputOf, PASSWORD, temporaryFolder, useStack } from '../support/index.js';
import { codeBlocks } from '../support/markdown.js';

/** From here Node finds both this folder's packages and the project's. */
const PACKAGES = fileURLToPath(new URL('npm', import.meta.url));

const stack = useStack({
  postgres: { hba: 'host all all 127.0.0.1/32 scram-sha-256' },
  setup: ({ client }) => runSample(client),
});
const folder = temporaryFolder();
after(() => folder.remove());

const COMMANDS = {
  sh: (code) => ['sh', '-c', code],
  js: (code) => [process.execPath, '--input-type=module', '--eval', code],
  python: (code) => [PYTHON, '-c', code],
  java(code) {
    const file = join(folder.path, 'Snippet.java');
    writeFileSync(file, code);
    return ['java', ...JAVA_FLAGS, file];
  },
};

const snippets = codeBlocks('docs/clients.md').filter(({ language }) => !/^(sql|sql-syntax|text)$/.test(language));
assert.ok(snippets.length > 0, 'no snippets were found');

for (const { heading, language, code } of snippets) {
  test(`the snippet for ${heading} prints a week's forecast`, async () => {
    const local = code.replace('6543', stack.proxy.port).replace(/PASSWORD(?!":)/, PASSWORD);
    const [command, ...args] = COMMANDS[language](local);
    const stdout = await outputOf(command, args, { cwd: PACKAGES });
    const printed = stdout.match(/\d+(\.\d+)?/g).map(Number);
    const week = await stack.rows("CALL sample_model!FORECAST(SERIES_VALUE => 'seaside', FORECASTING_PERIODS => 7)");
    const missing = week.filter(({ forecast }) => !printed.some((number) => Math.abs(number - forecast) < 1e-9));
    assert.deepEqual([week.length, missing], [7, []], stdout);
  });
}
