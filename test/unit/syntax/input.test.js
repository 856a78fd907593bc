import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseInputText } from '../../../dist/syntax/index.js';
import { assertFails, OPTIONS, parseOne, plainArguments, render } from './helpers.js';

const create = (input) => `CREATE FORECAST m(${input}, 'ts', 'y')`;

test('every form of input gives a query, now or at run time', () => {
  for (const [input, expected] of [
    ['TABLE(Shop."Order Lines")', { query: 'SELECT * FROM "shop"."Order Lines"' }],
    ["TABLE('user')", { query: 'SELECT * FROM "user"' }],
    ['TABLE(SELECT a FROM t WHERE b = $2 -- note\n)', { query: 'SELECT a FROM t WHERE b = $2' }],
    ['TABLE((SELECT 1) UNION (SELECT 2))', { query: '(SELECT 1) UNION (SELECT 2)' }],
    ["TABLE('VALUES (''a''); -- note')", { query: "VALUES ('a')" }],
    ["SYSTEM$REFERENCE('view', 's.v', 'SESSION', 'SELECT')", { query: 'SELECT * FROM "s"."v"' }],
    ['system$query_reference($$SELECT * FROM n!FORECAST(2) f$$, true)', { query: 'SELECT * FROM <n FORECAST> f' }],
    ['TABLE(n!FORECAST(2))', { query: 'SELECT * FROM <n FORECAST>*' }],
    ['TABLE($1)', { deferred: { expression: '$1' } }],
    ["SYSTEM$REFERENCE('TABLE', 'sales_' || $1)", { deferred: { expression: "'sales_' || $1" } }],
  ]) {
    assert.deepEqual(plainArguments(parseOne(create(input)).arguments).input, expected, input);
  }
});

test('a query in a string keeps its positions, past escapes and into an inner string', () => {
  const text = create("TABLE('SELECT ''x'', oops FROM t')");
  const last = parseOne(text).arguments.input.sql.at(-1);
  assert.equal(last.offset + last.text.indexOf('oops'), text.indexOf('oops'));
  assertFails(create("TABLE('SELECT * FROM n!FORECAST(TABLE(''SELECT * FROM o!^NOPE()''), ''ts'')')"), '42883');
});

test('a query is one statement that cannot leave its parentheses', () => {
  for (const query of [
    'SELECT 1^; DROP TABLE t',
    'SELECT (1^; DROP TABLE t)',
    'SELECT 1^) AS x) TO STDOUT --',
    'SELECT 1^) a, (SELECT 2',
    'SELECT (1^',
    'SELECT 1 ^/* open',
    'SELECT ^"open',
    'SELECT ^$1',
    '^DELETE FROM t',
  ]) {
    assertFails(create(`SYSTEM$QUERY_REFERENCE($q$${query}$q$)`), '42601');
    const deferred = () => parseInputText(query.replace('^', ''), 12, OPTIONS);
    assert.throws(deferred, (error) => error.code === '42601' && error.details.offset === 12, query);
  }
});

test('input of the wrong shape is refused', () => {
  assertFails("CREATE FORECAST m(INPUT_DATA => ^'sales')", '42601');
  assertFails(create("SYSTEM$REFERENCE(^'STAGE', 't')"), '22023');
  assertFails(create("SYSTEM$REFERENCE('TABLE', '^SELECT 1')"), '42601', /name of a table/);
  assertFails(create('TABLE(^)'), '42601');
  assertFails(create("TABLE(^'')"), '42601');
});

test('text known at run time is a name or a query', () => {
  assert.equal(render(parseInputText(' S.t ', 0, OPTIONS)), 'SELECT * FROM "s"."t"');
  assert.equal(render(parseInputText('SELECT [a];', 0, OPTIONS)), 'SELECT (pg_catalog.jsonb_build_array(a))');
});
