import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import fc from 'fast-check';
import { startPostgres } from '../support/index.js';
import { FUZZ_FACTOR, isClaimed } from '../unit/syntax/helpers.js';
import { mangledSql } from '../unit/syntax/mangled-sql.js';
import { VALID_SQL_SETUP, validSql } from '../unit/syntax/valid-sql.js';

let postgres;

before(async () => {
  postgres = await startPostgres();
  await postgres.query(VALID_SQL_SETUP);
});
after(() => postgres.stop());

async function connect(context, standardConformingStrings) {
  const client = await postgres.connect();
  context.after(() => client.end());
  await client.query(`SET standard_conforming_strings = ${standardConformingStrings}`);
  return client;
}

for (const standard of [true, false]) {
  const setting = `standard_conforming_strings = ${standard}`;

  test(`Postgres runs the SQL that the parser's tests call valid (${setting})`, async (context) => {
    const client = await connect(context, standard);
    const property = fc.asyncProperty(validSql(standard), async (text) => {
      await client.query('ROLLBACK; BEGIN');
      await assert.doesNotReject(client.query(text));
    });
    await fc.assert(property, { seed: 7, numRuns: 300 * FUZZ_FACTOR });
  });

  test(`whatever we claim, Postgres's grammar refuses (${setting})`, async (context) => {
    const client = await connect(context, standard);
    // In a failed transaction Postgres parses the whole string, and runs none of it: valid text gets 25P02.
    await assert.rejects(client.query('BEGIN; SELECT 1 / 0'));
    const property = fc.asyncProperty(mangledSql, async (text) => {
      if (!isClaimed(text, standard)) return;
      await assert.rejects(client.query(`SELECT; ${text}`), (error) => error.code !== '25P02');
    });
    await fc.assert(property, { seed: 7, numRuns: 2000 * FUZZ_FACTOR });
  });
}
