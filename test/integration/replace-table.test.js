import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { logIn } from '../support/roles.js';
import { fails } from '../support/sales.js';

let as;
useStack({
  async setup(stack) {
    as = { ...(await logIn(stack, ['ana', 'ben', 'guest'])), admin: stack.rows };
    await stack.rows('GRANT CREATE ON SCHEMA public TO ana, ben');
  },
});

test('views keep working, with their options, grants and the views over them', async () => {
  await as.ana(`CREATE OR REPLACE TABLE nightly AS SELECT 1 AS n, 'a'::varchar(5) COLLATE "C" AS label;
    CREATE VIEW latest (total, label) WITH (security_barrier) AS SELECT n, label FROM nightly WHERE n > 0 WITH CHECK OPTION;
    CREATE VIEW above AS SELECT total FROM latest; GRANT SELECT ON latest TO guest`);
  const options = "SELECT reloptions FROM pg_class WHERE relname = 'latest'";
  const before = await as.ana(options);
  await as.ana('CREATE OR REPLACE TABLE nightly AS SELECT true AS added, label, total + 1 AS n FROM latest');
  assert.deepEqual(await as.guest('TABLE latest'), [{ total: 2, label: 'a' }]);
  for (const _ of ['first', 'second']) {
    await as.ana('CREATE OR REPLACE TABLE nightly (n int CONSTRAINT one PRIMARY KEY, label varchar(5) COLLATE "C")');
  }
  await as.ana('INSERT INTO latest VALUES (7)');
  assert.deepEqual([await as.ana('TABLE above'), await as.ana(options)], [[{ total: 7 }], before]);
});

test('a table that no longer fits a view fails whole, and names it', async () => {
  for (const query of ['SELECT 1 AS n', "SELECT 1.5 AS n, 'a'::varchar(5) AS label"]) {
    await fails(as.ana(`CREATE OR REPLACE TABLE nightly AS ${query}`), '2BP01', /view "latest" depends on it/);
  }
  assert.deepEqual(await as.ana('TABLE above'), [{ total: 7 }]);
});

test("another role's view, and a materialized one, keep working while the columns are the same", async () => {
  await as.ana('CREATE TABLE shared AS SELECT 1 AS n; GRANT SELECT ON shared TO ben');
  await as.ben('CREATE VIEW bens AS TABLE shared');
  await as.admin(
    'CREATE OR REPLACE TABLE shared COPY GRANTS AS SELECT 2 AS n, 0 AS more; ALTER TABLE shared OWNER TO ana',
  );
  await as.admin('CREATE OR REPLACE TABLE shared AS SELECT 3 AS n; ALTER TABLE shared OWNER TO ana');
  await as.ben('CREATE MATERIALIZED VIEW kept AS TABLE shared');
  assert.match(await as.ana.told('CREATE OR REPLACE TABLE shared AS SELECT n + 1 AS n FROM shared'), /filled again/);
  assert.deepEqual(await as.ben('REFRESH MATERIALIZED VIEW kept; TABLE kept UNION ALL TABLE bens'), [
    { n: 4 },
    { n: 4 },
  ]);
  await fails(as.ana('CREATE OR REPLACE TABLE shared AS SELECT 5 AS other'), '2BP01', /view "bens"/);
  await fails(as.ben('CREATE OR REPLACE TABLE shared AS SELECT 5 AS n'), '42501');
});

test('COPY GRANTS keeps grants, and a notice says when some are lost', async () => {
  await as.ana(`CREATE TABLE plan AS SELECT 1 AS a, 2 AS b;
    GRANT SELECT ON plan TO ben WITH GRANT OPTION; GRANT SELECT (a), UPDATE (b) ON plan TO guest`);
  assert.equal(await as.ana.told('CREATE OR REPLACE TABLE plan (a int, b int) COPY GRANTS'), '');
  const notice = await as.ana.told('CREATE OR REPLACE TABLE plan COPY GRANTS AS SELECT 3 AS a');
  assert.equal(notice, 'NOTICE: role "guest" lost privileges on table "plan"');
  assert.deepEqual(await as.guest('SELECT a FROM plan'), [{ a: 3 }]);
  assert.deepEqual(await as.ben("SELECT has_table_privilege('plan', 'SELECT WITH GRANT OPTION') AS has"), [
    { has: true },
  ]);
  assert.match(await as.ana.told('CREATE OR REPLACE TABLE plan AS SELECT 4 AS a'), /roles "ben", "guest" lost/);
  await fails(as.ben('TABLE plan'), '42501');
});

test('copied grants do not show rows that row security hid', async () => {
  await as.ana('GRANT SELECT ON plan TO ben; ALTER TABLE plan ENABLE ROW LEVEL SECURITY');
  assert.match(
    await as.ana.told('CREATE OR REPLACE TABLE plan COPY GRANTS AS SELECT 5 AS a'),
    /^WARNING: .*no policies/,
  );
  assert.deepEqual(await as.ben('TABLE plan'), []);
});

test('a TRANSIENT table is an ordinary one', async () => {
  await as.ana('CREATE TRANSIENT TABLE brief AS SELECT $1::int AS n', [1]);
  await as.ana('CREATE OR REPLACE TRANSIENT TABLE brief AS SELECT n + 1 AS n FROM brief');
  const kind = "SELECT n, relpersistence FROM brief, pg_class WHERE relname = 'brief'";
  assert.deepEqual(await as.ana(kind), [{ n: 2, relpersistence: 'p' }]);
});
