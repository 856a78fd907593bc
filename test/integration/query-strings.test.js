// A string with a statement of ours in it must end as it does with an ordinary one in that place.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { logIn } from '../support/gateway.js';
import { useStack } from '../support/index.js';
import { fieldsOf } from '../support/raw-client.js';
import { create, SALES } from '../support/sales.js';

const stack = useStack({
  postgres: { settings: { max_prepared_transactions: 1 } },
  setup: ({ client }) =>
    client.query(`${SALES}; ${create('line')};
      CREATE TABLE log (n int UNIQUE DEFERRABLE INITIALLY DEFERRED);
      CREATE PROCEDURE commits() LANGUAGE plpgsql AS $$BEGIN INSERT INTO log VALUES (9); COMMIT; END$$`),
});

/** `ROWS` stands for three rows: a forecast through the proxy, and a series without it. */
const STATEMENTS = [
  'SELECT FROM ROWS',
  'INSERT INTO log VALUES (1)',
  'INSERT INTO log SELECT 2 FROM ROWS',
  'CALL commits()',
  'DO $$BEGIN COMMIT; END$$',
  'SELECT 1/0',
  'VACUUM log',
  'LOCK log',
  'SET LOCAL work_mem = 1000',
  'SET TRANSACTION READ ONLY',
  'BEGIN',
  'START TRANSACTION READ ONLY',
  'BEGIN WORK ISOLATION LEVEL SERIALIZABLE',
  'COMMIT',
  'END WORK AND NO CHAIN',
  'COMMIT AND CHAIN',
  'ROLLBACK',
  'SAVEPOINT s',
  'RELEASE s',
  'ROLLBACK TRANSACTION TO s',
  "COMMIT PREPARED 'none'",
  'NOTIFY c',
];

function summary({ type, body }) {
  return type + ('EN'.includes(type) ? fieldsOf({ body }).C : 'CZ'.includes(type) ? body : '');
}

async function comparer(t) {
  const [proxied, direct] = await Promise.all([logIn(stack.proxy), logIn(stack.postgres)]);
  t.after(() => [proxied, direct].map((client) => client.close()));
  async function outcome(client, sql) {
    await client.query('LISTEN c');
    const all = (await client.query(sql)).map(summary);
    // A notification may come at any time.
    const replies = [...all.filter((reply) => reply === 'A'), ...all.filter((reply) => reply !== 'A')];
    await client.query('ROLLBACK; UNLISTEN c');
    const { rows } = await stack.direct.query('DELETE FROM log RETURNING n');
    return { replies, kept: rows.map(({ n }) => n).sort() };
  }
  return async (sql) => {
    const expected = await outcome(direct, sql.replaceAll('ROWS', 'generate_series(1, 3)'));
    assert.deepEqual(await outcome(proxied, sql.replaceAll('ROWS', 'TABLE(line!FORECAST(3))')), expected, sql);
    return expected;
  };
}

test('a procedure cannot commit in a string', async (t) => {
  const compare = await comparer(t);
  const { replies, kept } = await compare('INSERT INTO log VALUES (1); CALL commits(); SELECT FROM ROWS; SELECT 1/0');
  assert.deepEqual([replies.at(-2), kept], ['E2D000', []]);
  await compare('CALL commits(); SELECT FROM ROWS');
});

test("a deferred constraint's failure takes the place of the last tag", async (t) => {
  const compare = await comparer(t);
  assert.deepEqual((await compare('INSERT INTO log SELECT 2 FROM ROWS')).replies, ['E23505', 'ZI']);
  await compare('SELECT 1; INSERT INTO log SELECT 2 FROM ROWS');
});

test('PREPARE TRANSACTION takes the statements before it', async () => {
  await stack.rows("INSERT INTO log VALUES (1); CALL line!FORECAST(1); PREPARE TRANSACTION 'p'; SELECT 1");
  await stack.direct.query("COMMIT PREPARED 'p'");
  assert.deepEqual((await stack.direct.query('DELETE FROM log RETURNING n')).rows, [{ n: 1 }]);
});

test('any mix of statements and transaction control gets the replies that Postgres gives', async (t) => {
  const compare = await comparer(t);
  const some = fc.array(fc.constantFrom(...STATEMENTS), { maxLength: 3 });
  const property = fc.asyncProperty(some, some, async (before, after) => {
    await compare([...before, STATEMENTS[0], ...after].join('; '));
  });
  await fc.assert(property, { seed: 1, numRuns: 150 * Number(process.env.FUZZ_FACTOR ?? 1) });
});
