// Runs every `sql` block of the manual. Each page starts from what `npm start` gives, and runs on one connection.
// Blocks that are not meant to run are marked `sql-syntax` or `text`.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readPackageFile } from '../../dist/cli/package-files.js';
import { runSample } from '../../dist/cli/serve/sample.js';
import { useStack } from '../support/index.js';
import { codeBlocks, manualPages } from '../support/markdown.js';
import { runScript } from '../support/psql-script.js';
import { OUTCOMES } from './docs-outcomes.js';

const stack = useStack({
  async setup({ direct, proxy }) {
    await direct.query('CREATE DATABASE sample');
    const client = await proxy.connect({ database: 'sample' });
    await client.query(readPackageFile('sql/compat.sql'));
    await runSample(client);
    await client.end();
  },
});

/** Roles belong to the server, so those that a page made would outlive its database. */
async function cleanUp() {
  await stack.direct.query('DROP DATABASE page WITH (FORCE)');
  const { rows } = await stack.direct.query(
    "SELECT oid::regrole::text AS role FROM pg_roles WHERE rolname !~ '^pg_' AND rolname <> current_user",
  );
  for (const { role } of rows) await stack.direct.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
}

const pages = manualPages()
  .map((page) => ({ page, examples: codeBlocks(page).filter(({ language }) => language === 'sql') }))
  .filter(({ examples }) => examples.length > 0);
assert.ok(pages.length > 0, 'no SQL examples were found');

for (const { page, examples } of pages) {
  test(`the SQL examples of ${page} run`, async (t) => {
    await stack.direct.query('CREATE DATABASE page TEMPLATE sample');
    t.after(cleanUp);
    const client = await stack.connect({ database: 'page' });
    const unchecked = new Map(Object.entries(OUTCOMES[page] ?? {}));
    for (const heading of new Set(examples.map((example) => example.heading))) {
      const results = [];
      for (const { code, line } of examples.filter((example) => example.heading === heading)) {
        const failed = (error) => assert.fail(`${page}:${line}: ${error.code} ${error.message}`);
        results.push(await runScript(client, code).catch(failed));
      }
      await unchecked.get(heading)?.(results, client);
      unchecked.delete(heading);
    }
    assert.deepEqual([...unchecked.keys()], [], 'these headings have checks, but no examples');
  });
}
