// Follows docs/migrations.md. The application's code has `sample_sales`, and a new table `notes` that a tool must find.
import assert from 'node:assert/strict';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { PYTHON } from '../support/clients/bridge.js';
import { outputOf, queryOnce, startProcess, temporaryFolder, useStack } from '../support/index.js';
import { codeBlocks } from '../support/markdown.js';
import { SMALL_SAMPLE } from '../support/sales.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const manual = Object.fromEntries(codeBlocks('docs/migrations.md').map(({ language, code }) => [language, code]));

const stack = useStack();
let databases = 0;

/** A new database with the manual's model in `schema`. */
async function databaseWithModel(schema) {
  const database = `app${databases++}`;
  await stack.direct.query(`CREATE DATABASE ${database}`);
  const url = stack.proxy.urlFor({ database });
  await queryOnce(url, SMALL_SAMPLE);
  const forecast = await queryOnce(url, manual.sql.replaceAll('forecasts.', `${schema}.`));
  assert.equal(forecast.length, 21);
  return { url, forecast, forecastNow: () => queryOnce(url, `CALL ${schema}.sales!FORECAST(7)`) };
}

describe('drizzle-kit', () => {
  const SCHEMA = `import { date, integer, pgTable, text } from 'drizzle-orm/pg-core';
    export const sales = pgTable('sample_sales', { store: text(), day: date(), sales: integer() });
    export const notes = pgTable('notes', { body: text() });`;
  const unfiltered = manual.ts.replace(/.*tablesFilter.*/, '');

  /** Pulls, loads the file that was pulled, and then pushes, agreeing to whatever that proposes. */
  async function pullAndPush(t, url, config, schema = SCHEMA) {
    const folder = temporaryFolder();
    t.after(() => folder.remove());
    symlinkSync(here('npm/node_modules'), join(folder.path, 'node_modules'));
    writeFileSync(join(folder.path, 'drizzle.config.ts'), config);
    writeFileSync(join(folder.path, 'schema.ts'), schema);
    const options = { cwd: folder.path, env: { DATABASE_URL: url } };
    const kit = (...args) => outputOf(here('npm/node_modules/.bin/drizzle-kit'), args, options);
    await kit('pull');
    const pulled = readFileSync(join(folder.path, 'drizzle/schema.ts'), 'utf8');
    const loading = await startProcess(process.execPath, ['--input-type=module', '--eval', pulled], options).exited;
    await kit('push', '--force');
    return { pulled, loading };
  }

  test('left to itself pulls a broken file, and drops a model', async (t) => {
    const { url, forecastNow } = await databaseWithModel('public');
    // Without the new table, which it would ask about as a possible rename.
    const { loading } = await pullAndPush(t, url, unfiltered, SCHEMA.replace(/.*notes.*/, ''));
    assert.notEqual(loading.code, 0);
    await assert.rejects(forecastNow(), { code: '42704' });
  });

  for (const [way, schema, config] of [
    ['in a schema of their own', 'forecasts', unfiltered],
    ['under tablesFilter', 'public', manual.ts],
  ]) {
    test(`leaves models alone ${way}`, async (t) => {
      const { url, forecast, forecastNow } = await databaseWithModel(schema);
      const { pulled, loading } = await pullAndPush(t, url, config);
      assert.equal(loading.code, 0, loading.stderr);
      assert.deepEqual(pulled.match(/(?<=pgTable\(")[^"]+/g), ['sample_sales']);
      assert.deepEqual(await queryOnce(url, 'TABLE notes'), []);
      assert.deepEqual(await forecastNow(), forecast);
    });
  }
});

describe('Alembic', () => {
  const proposals = async (url, options) => JSON.parse(await outputOf(PYTHON, [here('alembic_diff.py'), url, options]));

  test('proposes to drop a model, but not under include_name', async () => {
    const { url } = await databaseWithModel('public');
    assert.ok((await proposals(url, '')).includes('remove_table sales!forecast'));
    assert.deepEqual(await proposals(url, manual.python), ['add_table notes']);
  });

  test('leaves models alone in a schema of their own', async () => {
    const { url } = await databaseWithModel('forecasts');
    assert.deepEqual(await proposals(url, ''), ['add_table notes']);
    assert.deepEqual(await proposals(url, `include_schemas = True\n${manual.python}`), ['add_table notes']);
  });
});
