import assert from 'node:assert/strict';
import { test } from 'node:test';
import { to as copyTo } from 'pg-copy-streams';
import { useStack } from '../support/index.js';
import { create, fails, forecastsOf, SALES } from '../support/sales.js';

const stack = useStack({ setup: ({ rows }) => rows(`${SALES}; ${create('m')}`) });

test('a CALL works in a cursor, a subquery, COPY and CREATE TABLE AS', async () => {
  await stack.rows('BEGIN');
  await stack.rows('DECLARE c NO SCROLL CURSOR WITHOUT HOLD FOR CALL m!FORECAST($1)', [3]);
  assert.deepEqual(forecastsOf(await stack.rows('FETCH 2 FROM c')), [160, 161]);
  assert.deepEqual(forecastsOf(await stack.rows('FETCH 2 FROM c')), [162]);
  await stack.rows('COMMIT');
  for (const sql of [
    'SELECT * FROM (CALL m!FORECAST(3)) AS wrapped LIMIT 1',
    'WITH f AS (CALL m!FORECAST(1)) TABLE f',
    'CREATE TEMP TABLE kept AS CALL m!FORECAST(1); TABLE kept',
  ]) {
    assert.deepEqual(forecastsOf(await stack.rows(sql)), [160], sql);
  }
  const copied = await stack.client.query(copyTo('COPY (CALL m!FORECAST(1)) TO STDOUT')).toArray();
  assert.match(copied.join(''), /^2024-03-01\t/);
});

test('a clause after CALL is told what to write', async () => {
  const { hint, position } = await fails(stack.rows('CALL m!FORECAST(1) WHERE forecast > 1'), '42601');
  assert.match(hint, /SELECT \* FROM TABLE\(model!FORECAST/);
  assert.equal(position, '20');
});

test('an argument in the wrong place is told where it goes', async () => {
  await stack.rows("CREATE FORECAST shops(TABLE(sales), 'shop', 'day', 'units')");
  for (const [sql, expected] of [
    ["CREATE FORECAST x(TABLE(north), 'day', 'units', HOLIDAY_REGION => 'US')", /=> \{'holiday_region': \.\.\.\}/],
    ['CALL m!FORECAST(1, prediction_interval => 0.8)', /=> \{'prediction_interval': \.\.\.\}/],
    ['CALL m!FORECAST(1, PATHS => 5)', /^(?!.*config key)/],
    ["CALL shops!DETECT_ANOMALIES(TABLE(sales), 'shop', 'day', 'units')", /^Check which column is which/],
    ["CREATE ANOMALY_DETECTION x(TABLE(sales), 'shop', 'day', 'units')", /^For no label, give '' after the target/],
    ['CALL shops!SIMULATE(7, 1000)', /give PATHS or SERIES_LEVEL by name/],
  ]) {
    assert.match((await fails(stack.rows(sql), '22023')).hint, expected, sql);
  }
});

test('our forms inside DO, which Postgres refuses, are told what to write', async () => {
  for (const body of [
    'CALL m!FORECAST(1)',
    'PERFORM * FROM TABLE(m!FORECAST(1))',
    'IF true THEN INSERT INTO t SELECT * FROM m!FORECAST(1); END IF',
    create('other'),
    'DROP FORECAST m',
  ]) {
    const sql = `DO $$ BEGIN ${body}; END $$`;
    await fails(stack.direct.query(sql), '42601');
    assert.match((await fails(stack.rows(sql), '0A000', /a DO block cannot hold/)).hint, /before the block/);
  }
  await stack.rows(`CREATE TABLE t (forecast int, x text);
    DO $$ BEGIN ALTER TABLE t DROP forecast; INSERT INTO t VALUES ('CALL m!FORECAST(1);'); END $$`);
  assert.deepEqual(await stack.rows('TABLE t'), [{ x: 'CALL m!FORECAST(1);' }]);
});

test('a // comment is skipped before a statement, and is an operator anywhere else', async () => {
  for (const sql of [
    "// it's next\nCALL m!FORECAST(1); // done",
    '// one; two\n// three\nSELECT 160 AS forecast',
    'BEGIN\n  // first\n  CALL m!FORECAST(1);\nEND;',
  ]) {
    assert.deepEqual(forecastsOf(await stack.rows(sql)), [160], sql);
  }
  assert.deepEqual(await stack.rows('// bound\nSELECT $1::int AS n', [7]), [{ n: 7 }]);
  assert.deepEqual(await stack.rows('// nothing else'), []);
  assert.deepEqual((await stack.client.query({ text: '// nothing else', name: 'empty' })).rows, []);
  await stack.rows('// by itself, as it must be\nVACUUM sales');
  await stack.rows('CREATE OPERATOR // (FUNCTION = int4div, LEFTARG = int, RIGHTARG = int)');
  assert.deepEqual(await stack.rows('// halve\nSELECT begin\n// 2 AS n FROM (SELECT 7 AS begin) t'), [{ n: 3 }]);
});
