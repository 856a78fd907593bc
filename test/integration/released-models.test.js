// Models that earlier releases stored must open, and answer as they did.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { ALGORITHM_VERSION } from '../../dist/engine/version.js';
import { FORMAT_VERSION } from '../../dist/storage/models/format.js';
import { useStack } from '../support/index.js';

const FOLDER = new URL('../fixtures/models/', import.meta.url);
const files = readdirSync(FOLDER);
const stack = useStack();

/** `Math.exp` and its kin may differ in the last digit from one version of Node to the next. */
function assertSame(actual, expected, where) {
  if (typeof expected === 'number') {
    assert.ok(
      Math.abs(actual - expected) <= 1e-9 * Math.max(1, Math.abs(expected)),
      `${where}: ${actual}, was ${expected}`,
    );
  } else if (typeof expected === 'object' && expected !== null) {
    assert.deepEqual(Object.keys(actual), Object.keys(expected), where);
    for (const key of Object.keys(expected)) assertSame(actual[key], expected[key], `${where}, ${key}`);
  } else {
    assert.equal(actual, expected, where);
  }
}

test('the current format and algorithm have a fixture', () => {
  assert.ok(files.includes(`format-${FORMAT_VERSION}-algorithm-${ALGORITHM_VERSION}.json.gz`));
});

for (const [index, file] of files.entries()) {
  test(`the models of ${file} answer as they did`, async () => {
    const { tables, answers } = JSON.parse(gunzipSync(readFileSync(new URL(file, FOLDER))));
    await stack.rows(`CREATE SCHEMA release${index}; SET search_path = release${index}; SET TimeZone = 'UTC'`);
    for (const [table, rows] of Object.entries(tables)) {
      await stack.rows(`CREATE TABLE "${table}" (ordinal int4 PRIMARY KEY, series bytea, data bytea NOT NULL)`);
      await stack.rows(`INSERT INTO "${table}" SELECT * FROM json_populate_recordset(NULL::"${table}", $1)`, [
        JSON.stringify(rows),
      ]);
    }
    for (const [sql, expected] of Object.entries(answers)) {
      assertSame(
        (await stack.rows(sql)).map(({ row }) => row),
        expected,
        sql,
      );
    }
  });
}
