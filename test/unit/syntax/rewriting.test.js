import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse } from '../../../dist/syntax/index.js';
import { assertFails, OPTIONS, parseOne, render } from './helpers.js';

const rewritten = (text) => render(parseOne(text).sql);

test('a method stands wherever a table may, in every spelling', () => {
  for (const template of [
    'SELECT * FROM @*',
    'SELECT * FROM @* WHERE a IS DISTINCT FROM b',
    'SELECT * FROM t, @ AS f, LATERAL @ "g"',
    'SELECT * FROM t LEFT JOIN @ f USING (ts) JOIN u ON CASE WHEN u.order THEN true END, @*',
    'SELECT * FROM ((@ f (a) NATURAL JOIN @*) CROSS JOIN t)',
    'WITH c AS (SELECT extract(day FROM ts) FROM @*) SELECT (SELECT 1 FROM @* LIMIT 1) FROM c',
    'INSERT INTO t SELECT * FROM @* ON CONFLICT DO NOTHING',
    'UPDATE t SET a = 1 FROM @* RETURNING a',
    'DELETE FROM t USING @ f, @ g',
    'MERGE INTO t USING @* ON true WHEN MATCHED THEN DELETE',
    'CREATE TEMP TABLE t AS SELECT * FROM @* WITH NO DATA',
    'DECLARE c CURSOR WITH HOLD FOR SELECT * FROM @*',
    'EXPLAIN (ANALYZE) SELECT * FROM @*',
    'COPY (SELECT * FROM @*) TO STDOUT',
  ]) {
    for (const call of [
      'TABLE(m!FORECAST(1))',
      'd.s.m ! forecast(1)',
      'table (s."m".forecast(1))',
      'TABLE(m.FORECAST(1))',
    ]) {
      const statement = parseOne(template.replace(/@\*?/g, call));
      assert.equal(render(statement.sql), template.replaceAll('@', '<m FORECAST>'));
      assert.equal(statement.takesParameters, statement.verb !== 'copy', template);
    }
  }
});

test('RESULT_SCAN takes a position, a variable or a value', () => {
  const target = (inside) => parseOne(`SELECT * FROM TABLE(RESULT_SCAN(${inside}))`).sql[1].source.target;
  for (const latest of ['', '-1', 'SQLID', 'LAST_QUERY_ID()']) assert.equal(target(latest).position, -1);
  assert.deepEqual(target('LAST_QUERY_ID(-3)'), { kind: 'position', position: -3 });
  assert.deepEqual(target(':Run'), { kind: 'variable', name: 'run' });
  assert.equal(target("'abc'").value.value, 'abc');
  assert.equal(render(target('LAST_QUERY_ID($1)').value.sql), '$1');
  assertFails('SELECT * FROM TABLE(RESULT_SCAN(^0))', '22023');
});

test('LAST_QUERY_ID is read only in a statement that is ours anyway', () => {
  assert.equal(parse('SELECT LAST_QUERY_ID()', OPTIONS), null);
  assert.equal(
    rewritten('SELECT LAST_QUERY_ID(2), sqlid FROM TABLE(RESULT_SCAN()) r'),
    'SELECT <id 2>, sqlid FROM <scan> r',
  );
});

test('SQL that is stored for later cannot hold a call', () => {
  for (const marked of [
    'CREATE OR REPLACE TEMP VIEW v AS SELECT * FROM ^m!FORECAST(TABLE(t), $$day$$)',
    'EXPLAIN CREATE MATERIALIZED VIEW v AS SELECT * FROM ^TABLE(RESULT_SCAN(-1))',
    'CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT * FROM ^m!FORECAST(1))',
    'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; SELECT 1 FROM ^m!FORECAST(1); END',
    'CREATE FUNCTION f() RETURNS int RETURN (SELECT 1 FROM ^TABLE(m.FORECAST(1)))',
    'ALTER POLICY p ON t USING (EXISTS (SELECT FROM ^m!FORECAST(1)))',
    'PREPARE p AS SELECT * FROM ^m!FORECAST($1)',
  ]) {
    assertFails(marked, '0A000', /cannot hold/);
  }
  assert.equal(parse('CREATE FUNCTION f() RETURNS int AS $$SELECT 1 FROM m!FORECAST(1)$$', OPTIONS), null);
});

test('brackets make a list only where an expression starts', () => {
  for (const template of [
    'SELECT«a, «1», b[1], ARRAY[[1], [2]]::int[]» AS k, f(«»)',
    'SELECT DISTINCT ON (a) «a» FROM t WHERE k = «1» OR k IS DISTINCT FROM «2» GROUP BY «a» ORDER BY «b»',
    'SELECT CASE WHEN a THEN «1» ELSE «2» END, sum(a) OVER (PARTITION BY «a, b»)',
    'CREATE VIEW v AS SELECT «a, t.select[1]» FROM t',
    'PREPARE p(int) AS SELECT «$1»',
  ]) {
    const expected = template.replaceAll('«', '(pg_catalog.jsonb_build_array(').replaceAll('»', '))');
    assert.equal(rewritten(template.replaceAll('«', '[').replaceAll('»', ']')), expected);
  }
  assert.match(
    rewritten('SELECT [$1, $2::int, f(1, $3, 2), $4]'),
    /\(\$1::text, \$2::int, f\(1, \$3, 2\), \$4::text\)/,
  );
});

test('ROLE and the database are dropped from grants and schema statements', () => {
  for (const [text, expected, databases] of [
    ['GRANT USAGE ON SCHEMA d.s, e.t TO ROLE a, ROLE role', 'GRANT USAGE ON SCHEMA s, t TO a, role', ['d', 'e']],
    ['REVOKE ALL ON ALL TABLES IN SCHEMA d.s FROM ROLE a', 'REVOKE ALL ON ALL TABLES IN SCHEMA s FROM a', ['d']],
    ['CREATE SCHEMA IF NOT EXISTS D."S"', 'CREATE SCHEMA IF NOT EXISTS "S"', ['d']],
    ['DROP SCHEMA d.s CASCADE', 'DROP SCHEMA s CASCADE', ['d']],
    ['GRANT USAGE ON DATABASE d TO ROLE a', 'GRANT CONNECT ON DATABASE d TO a', []],
    ['USE ROLE Planner', 'SET ROLE "planner"', []],
  ]) {
    const statement = parseOne(text);
    assert.deepEqual([render(statement.sql).replace(/ +/g, ' '), statement.databases], [expected, databases]);
  }
  assert.deepEqual(parseOne('USE DATABASE Shop').databases, ['shop']);
});

test('GENERATOR needs a row count and nothing else', () => {
  assertFails('SELECT 1 FROM TABLE(GENERATOR(^TIMELIMIT => 1))', '42601');
  assertFails('SELECT 1 FROM TABLE(GENERATOR(ROWCOUNT => 1^, TIMELIMIT => 1))', '42601');
});
