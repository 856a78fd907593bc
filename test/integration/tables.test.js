import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { to as copyTo } from 'pg-copy-streams';
import { startProxy, useStack } from '../support/index.js';
import { create, createByShop, fails, forecastsOf, SALES } from '../support/sales.js';

const stack = useStack({
  setup: ({ client }) => client.query(`${SALES}; ${create('line')}; ${createByShop('shops')}`),
});
const { rows } = stack;

test('a method stands wherever a table may', async () => {
  const queries = [
    'SELECT * FROM TABLE(line!FORECAST(2))',
    'SELECT * FROM line!FORECAST(2) f',
    'SELECT * FROM (SELECT * FROM TABLE(public.line.FORECAST(5))) AS wrapped LIMIT 2',
    'WITH f AS (SELECT * FROM TABLE(line!FORECAST(2))) SELECT * FROM f',
    "SELECT s.forecast FROM TABLE(shops!FORECAST(2)) s JOIN TABLE(line!FORECAST(9)) l USING (ts) WHERE series = 'north' ORDER BY 1",
    'SELECT DISTINCT forecast FROM TABLE(line!FORECAST(2)) JOIN TABLE(line!FORECAST(3)) USING (forecast) ORDER BY 1',
    'CREATE TABLE saved AS SELECT * FROM TABLE(line!FORECAST(2)); TABLE saved',
    'INSERT INTO saved SELECT * FROM TABLE(line!FORECAST(2)) RETURNING *',
    'CALL line!FORECAST((SELECT count(*) FROM TABLE(shops!FORECAST(1))))',
    "CALL line!FORECAST(INPUT_DATA => TABLE(SELECT ts FROM TABLE(shops!FORECAST('south', 2))), TIMESTAMP_COLNAME => 'ts')",
  ];
  for (const query of queries) assert.deepEqual(forecastsOf(await rows(query)), [160, 161], query);
  assert.ok((await rows('EXPLAIN SELECT * FROM TABLE(line!FORECAST(2))')).length > 0);
});

test('COPY gives the rows that a query does, with keys intact', async () => {
  await rows(
    createByShop('odd', { input: `SELECT NULLIF(shop, 'south') || $$'\\{,"😀$$ AS shop, day, units FROM sales` }),
  );
  await rows('CREATE TABLE expected AS SELECT * FROM TABLE(odd!FORECAST(2))');
  const copy = (query) => text(stack.client.query(copyTo(`COPY (${query}) TO STDOUT (FORMAT csv)`)));
  for (const setting of ['off', 'on']) {
    await rows(`SET standard_conforming_strings = ${setting}`);
    assert.equal(await copy('SELECT * FROM TABLE(odd!FORECAST(2))'), await copy('TABLE expected'));
  }
  assert.equal((await rows('TABLE expected'))[0].series, `north'\\{,"😀`);
});

test('bind parameters work as arguments, in the input and around the call', async () => {
  const input = 'SELECT day, units * $1 AS units FROM sales WHERE shop = $2';
  await rows(`CREATE FORECAST bound(TABLE(${input}), $3, $4, CONFIG_OBJECT => $5)`, [
    2,
    'north',
    'day',
    'units',
    { method: 'fast' },
  ]);
  const query = "SELECT * FROM TABLE(bound!FORECAST($2 + 1, {'prediction_interval': $3})) WHERE forecast > $1";
  assert.deepEqual(forecastsOf(await rows(query, [321, 2, 0.5])), [322, 324]);
  assert.deepEqual(forecastsOf(await rows('CALL shops!FORECAST($1, $2)', ['south', 1])), [380]);
  await rows("CREATE FORECAST deferred(TABLE($1), 'day', 'units')", ['south']);
  assert.deepEqual(forecastsOf(await rows('CALL deferred!FORECAST($1)', [1])), [380]);
  await rows(createByShop('pairs', { input: 'SELECT [7, shop] AS shop, day, units FROM sales' }));
  assert.deepEqual(forecastsOf(await rows('CALL pairs!FORECAST([$1, $2], 1)', [7, 'south'])), [380]);
  const hostile = "x'; DROP TABLE sales; --\\";
  await fails(
    rows(create('safe', { input: 'SELECT day, units FROM sales WHERE shop = $1' }), [hostile]),
    '22023',
    /no rows/,
  );
});

test('a reused statement computes afresh, and sees a replaced model', async () => {
  await rows(create('reused'));
  const run = async (periods) =>
    forecastsOf(await rows({ name: 'reused', text: 'CALL reused!FORECAST($1)', values: [periods] }));
  for (let use = 1; use <= 7; use++) assert.equal((await run(use)).length, use);
  await rows(create('reused', { input: 'south' }));
  assert.deepEqual(await run(1), [380]);
  await rows(createByShop('reused'));
  await fails(run(1), '0A000', /must not change result type/);
});

test('forecasts work in a read-only transaction and on a hot standby', async () => {
  const query = 'CALL line!FORECAST(1); SHOW FORECAST; SELECT * FROM TABLE(RESULT_SCAN(-2))';
  await rows('BEGIN READ ONLY');
  assert.deepEqual(forecastsOf(await rows(query)), [160]);
  await fails(rows(create('no')), '25006');
  await rows('ROLLBACK');

  const standby = await stack.postgres.startStandby();
  const proxy = await startProxy(standby.upstreamUrl);
  try {
    const client = await proxy.connect();
    assert.deepEqual(forecastsOf((await client.query(query)).at(-1).rows), [160]);
    await fails(client.query('CALL line!FORECAST(0)'), '22023');
    await fails(client.query(create('no')), '25006');
    await client.end();
  } finally {
    await proxy.stop();
    await standby.stop();
  }
});

test('RESULT_SCAN gives rows as they were returned, counting forecast statements alone', async () => {
  const client = await stack.connect();
  const scan = async (which) => (await client.query(`SELECT * FROM TABLE(RESULT_SCAN(${which}))`)).rows;
  await fails(scan(''), '55000', /no forecast statement/);
  await client.query(create('brief'));
  const returned = (await client.query('CALL brief!FORECAST($1)', [2])).rows;
  await client.query('SELECT 1');
  for (const which of ['', '-1', 'LAST_QUERY_ID()', '2']) assert.deepEqual(await scan(which), returned);
  const [{ id }] = (await client.query('SELECT LAST_QUERY_ID() AS id FROM TABLE(RESULT_SCAN()) LIMIT 1')).rows;
  await client.query('DROP FORECAST brief');
  for (const which of ['-2', 'LAST_QUERY_ID(-2)', `'${id}'`]) assert.deepEqual(await scan(which), returned);
  await client.query('DISCARD ALL');
  await fails(scan(`'${id}'`), '22023');
});

test('RESULT_SCAN never falls back on an older result', async () => {
  for (const later of ['SELECT * FROM TABLE(line!FORECAST(1))', 'CALL line!FORECAST(0)', 'CALL line!FORECAST(']) {
    await rows('CALL line!FORECAST(1)');
    await rows(later).catch(() => {});
    await fails(rows('SELECT * FROM TABLE(RESULT_SCAN(-1))'), '55000', /not kept/);
  }
});

test('a block is one transaction, whole or split at its semicolons', async () => {
  const parts = (table) => [
    'BEGIN\n CALL line!FORECAST(2);',
    'LET q := SQLID;',
    'CALL shops!FORECAST(1);',
    `CREATE TABLE ${table} AS SELECT * FROM TABLE(RESULT_SCAN(:q));`,
    'END;',
  ];
  for (const queryMode of ['simple', 'extended']) {
    await rows({ text: parts(`whole_${queryMode}`).join('\n'), queryMode });
    for (const part of parts(`split_${queryMode}`)) {
      assert.equal((await stack.direct.query('SELECT to_regclass($1) AS t', [`split_${queryMode}`])).rows[0].t, null);
      await rows({ text: part, queryMode });
    }
    for (const table of [`whole_${queryMode}`, `split_${queryMode}`]) {
      assert.deepEqual(forecastsOf((await stack.direct.query(`TABLE ${table}`)).rows), [160, 161]);
    }
    await fails(rows({ text: 'BEGIN CREATE TABLE half (); CALL line!FORECAST(0); END;', queryMode }), '22023');
    await fails(rows('TABLE half'), '42P01');
  }
});

test('CREATE OR REPLACE TABLE swaps atomically, and never cascades', async () => {
  await rows('CREATE OR REPLACE TABLE swapped (n int); INSERT INTO swapped VALUES (1)');
  await rows('CREATE OR REPLACE TABLE swapped AS SELECT n + $1 AS n FROM swapped', [1]);
  await fails(rows('CREATE OR REPLACE TABLE swapped AS SELECT n / 0 AS n FROM swapped'), '22012');
  await fails(rows('CREATE OR REPLACE TABLE swapped (n no_such_type)'), '42704');
  await rows('CREATE VIEW dependent AS TABLE swapped');
  await fails(rows('CREATE OR REPLACE TABLE swapped (n text)'), '2BP01', /view "dependent"/);
  await rows(
    'CREATE SCHEMA first; SET LOCAL search_path = first, public; CREATE OR REPLACE TABLE swapped (other text)',
  );
  await rows(
    'CREATE OR REPLACE TEMP TABLE swapped AS SELECT 5 AS n; CREATE OR REPLACE TEMP TABLE swapped AS SELECT 6 AS n',
  );
  assert.deepEqual([await rows('TABLE dependent'), await rows('TABLE swapped')], [[{ n: 2 }], [{ n: 6 }]]);
});
