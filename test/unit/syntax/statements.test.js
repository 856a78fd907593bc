import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse } from '../../../dist/syntax/index.js';
import { assertFails, OPTIONS, parseOne, plainArguments, render } from './helpers.js';

const TRAIN = "(TABLE(t), 'ts', 'y')";

test('CREATE takes a qualified name, tags and a comment', () => {
  const text = `/* a */ create or replace Snowflake.ML.Forecast Shop.Ops."Bike ""A""" ${TRAIN}
    WITH TAG (Team = 'ops', __proto__ = 'x') COMMENT = 'weekly';`;
  const { model, orReplace, ifNotExists, tags, comment } = parseOne(text);
  const name = 'Bike "A"';
  assert.deepEqual(model, { database: 'shop', schema: 'ops', name, display: name, offset: text.indexOf('Shop') });
  assert.deepEqual([orReplace, ifNotExists, comment], [true, false, 'weekly']);
  assert.deepEqual(Object.entries(tags).flat(), ['team', 'ops', '__proto__', 'x']);
  assert.equal(parseOne(`CREATE FORECAST IF NOT EXISTS rides ${TRAIN}`).ifNotExists, true);
  assertFails(`CREATE OR REPLACE FORECAST ^IF NOT EXISTS m ${TRAIN}`, '42601');
  assertFails(`CREATE FORECAST m ${TRAIN} COMMENT ^'x'`, '42601');
  assertFails('CREATE FORECAST m^', '42601', /end of input/);
});

test('names are folded and cut as Postgres does it', () => {
  const nameOf = (text) => parseOne(`DROP FORECAST IF EXISTS ${text}`).model;
  assert.equal(nameOf('ÖlPreis').name, 'Ölpreis');
  assert.equal(nameOf('rides').display, 'RIDES');
  assert.equal(nameOf('U&"d\\0061y"').name, 'day');
  assert.equal(nameOf('é'.repeat(40)).name, 'é'.repeat(31));
  assertFails('DROP FORECAST a.b.c.^d', '42601');
  assertFails('DROP FORECAST ^""', '42601');
});

test('SHOW has a pattern and a scope', () => {
  for (const [clause, scope] of [
    ['', { kind: 'database', database: null }],
    ['IN ACCOUNT', { kind: 'database', database: null }],
    ['IN DATABASE d', { kind: 'database', database: 'd' }],
    ['IN SCHEMA', { kind: 'schema', database: null, schema: null }],
    ['IN SCHEMA d.s', { kind: 'schema', database: 'd', schema: 's' }],
    ['IN s', { kind: 'schema', database: null, schema: 's' }],
  ]) {
    assert.deepEqual(parseOne(`SHOW FORECAST INSTANCES LIKE 'r%' ${clause}`), {
      kind: 'showModels',
      modelClass: 'FORECAST',
      like: 'r%',
      scope,
    });
  }
  assert.equal(parseOne('show snowflake.ml.forecast').like, null);
  assert.equal(parseOne('SHOW WAREHOUSES').kind, 'showWarehouses');
});

test('privileges, with a role named role', () => {
  assert.deepEqual(parseOne('GRANT CREATE FORECAST ON SCHEMA d.s TO ROLE Ann, role, ROLE role'), {
    kind: 'privilege',
    modelClass: 'FORECAST',
    action: 'grant',
    on: { kind: 'schema', database: 'd', schema: 's' },
    roles: ['ann', 'role', 'role'],
  });
  const { action, on, roles } = parseOne('REVOKE SNOWFLAKE.ML.FORECAST ROLE s.m!USER FROM PUBLIC');
  assert.deepEqual([action, on.model.schema, on.model.name, roles], ['revoke', 's', 'm', ['public']]);
  assertFails('GRANT FORECAST ROLE m!^ADMIN TO r', '42601');
});

test('arguments go by position or by name', () => {
  const input = { query: 'SELECT * FROM "t"' };
  for (const [call, expected] of [
    ['FORECAST(3)', { periods: 3 }],
    ["FORECAST('a', 3)", { seriesValue: 'a', periods: 3 }],
    ["FORECAST(3, {'a':-0.5})", { periods: 3, config: { a: -0.5 } }],
    ["FORECAST(3, ' {}')", { periods: 3, config: ' {}' }],
    ['FORECAST(3, $1::jsonb)', { periods: 3, config: { expression: '$1::jsonb' } }],
    ['FORECAST(7, 3, $1)', { seriesValue: 7, periods: 3, config: { expression: '$1' } }],
    ['FORECAST(TO_VARIANT(NULL), Forecasting_Periods=>+2)', { seriesValue: null, periods: 2 }],
    ['FORECAST(9007199254740993, 1)', { seriesValue: { expression: '9007199254740993' }, periods: 1 }],
    ["FORECAST(TABLE(t), 'ts', 'k')", { input, timestampColumn: 'ts', seriesColumn: 'k' }],
    ['SHOW_EVALUATION_METRICS()', {}],
    [`SHOW_EVALUATION_METRICS${TRAIN}`, { input, timestampColumn: 'ts', targetColumn: 'y' }],
    [
      "SHOW_EVALUATION_METRICS(TABLE(t), 'k', 'ts', 'y', OBJECT_CONSTRUCT('a', {}, 'b', TRUE))",
      { input, seriesColumn: 'k', timestampColumn: 'ts', targetColumn: 'y', config: { a: {}, b: true } },
    ],
  ]) {
    assert.deepEqual(plainArguments(parseOne(`CALL m!${call}`).call.arguments), expected, call);
  }
});

test('a mistake in a call is named and pointed at', () => {
  assertFails('CALL m!^FORCAST(3)', '42883', /did you mean FORECAST\?/);
  assertFails('CALL m!FORECAST(^periods => 3)', '22023', /did you mean FORECASTING_PERIODS\?/);
  assertFails('CALL m!FORECAST(^)', '22023', /needs the argument FORECASTING_PERIODS/);
  assertFails('CALL m!FORECAST(SERIES_VALUE => 1, ^series_value => 2)', '22023', /twice/);
  assertFails('CALL m!FORECAST(INPUT_DATA => TABLE(t), ^FORECASTING_PERIODS => 2)', '22023', /with INPUT_DATA/);
  assertFails('CALL m!FORECAST(1, 2, 3, ^4)', '22023', /too many/);
  assertFails('CALL m!SHOW_SERIES(^a => 1)', '22023', /no arguments/);
  assertFails("CREATE FORECAST m(TABLE(t), 'ts'^)", '22023', /TARGET_COLNAME/);
  assertFails('CALL m!FORECAST(SERIES_VALUE => 1, ^2)', '42601', /positional/);
  assertFails('CALL m!FORECAST(SERIES_VALUE => 1 FORECASTING_PERIODS ^=> 2)', '42601');
  assertFails('CALL m!FORECAST(FORECASTING_PERIODS ^= 2)', '42601');
  assertFails('CALL m!FORECAST(1,^)', '42601');
  assertFails('CALL m!FORECAST(1^; SELECT 2)', '42601');
  assertFails("CALL m!FORECAST(1, {'a' ^1})", '42601');
  assertFails("CALL m!FORECAST(^'a, 1)", '42601', /unterminated/);
  assertFails("CALL m!FORECAST(^E'\\0', 1)", '42601', /escape/);
  assertFails('CALL m!FORECAST(1) ^x', '42601');
});

test('backslashes follow standard_conforming_strings', () => {
  const options = { ...OPTIONS, standardConformingStrings: false };
  assert.equal(parseOne("SHOW FORECAST LIKE 'a\\'\\tb'", options).like, "a'\tb");
  assert.equal(parseOne("SHOW FORECAST LIKE 'a\\'").like, 'a\\');
});

test('a string with one statement of ours is split where Postgres would split it', () => {
  const routine = 'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 1 end; END';
  const rule = 'CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2)';
  const statements = parse(`;BEGIN;; ${routine}; ${rule}; (SELECT ';'); USE WAREHOUSE Big; -- done`, OPTIONS);
  assert.deepEqual(statements.pop(), { kind: 'useWarehouse', name: 'big' });
  assert.deepEqual(
    statements.map(({ verb, sql }) => `${verb}: ${render(sql)}`),
    ['begin: BEGIN', `create: ${routine}`, `create: ${rule}`, "select: (SELECT ';')"],
  );
  assertFails("SHOW FORECAST; SELECT ^'a", '42601', /unterminated/);
});

test('a block arrives whole, or in the parts that psql sends', () => {
  const [block, after] = parse('BEGIN CALL m!FORECAST(1); LET r := SQLID; SELECT 1; END; SELECT 2', OPTIONS);
  assert.deepEqual([block.closed, ...block.statements.map(({ kind }) => kind)], [true, 'call', 'let', 'postgres']);
  assert.equal(after.kind, 'postgres');
  assert.equal(parseOne('BEGIN\n CALL m!FORECAST(1);').closed, false);
  assert.deepEqual(parseOne('LET R := LAST_QUERY_ID(-2);'), { kind: 'let', name: 'r', position: -2 });
  assert.equal(parse('END;', OPTIONS), null);
  assertFails('LET r := ^5', '42601');
  assertFails('BEGIN SELECT 1; ^BEGIN SELECT 2; END; END', '0A000');
});

test('CREATE OR REPLACE TABLE is taken apart at the name', () => {
  const summary = (text) => {
    const { table, temporary, head, rest, fromQuery } = parseOne(text);
    return [render(head), table.name, render(rest), temporary, fromQuery];
  };
  const columns = '(a int GENERATED ALWAYS AS IDENTITY)';
  assert.deepEqual(summary(`CREATE OR REPLACE TABLE s.t${columns}`), [
    'CREATE TABLE ',
    't',
    ` ${columns}`,
    false,
    false,
  ]);
  assert.deepEqual(summary('create or replace temp table t AS SELECT * FROM m!FORECAST(1)'), [
    'CREATE TEMP TABLE ',
    't',
    ' AS SELECT * FROM <m FORECAST>*',
    true,
    true,
  ]);
});

test('broken SQL that is not recognisably ours is left to Postgres', () => {
  for (const text of ['', 'SELEC 1', "SELECT 'a", 'SELECT [1', 'SELECT 5!', 'BEGIN TRANSACTON', 'USE d', 'LET it be']) {
    assert.equal(parse(text, OPTIONS), null, text);
  }
});

test('common slips get a message that says what to write', () => {
  assertFails(
    "CREATE FORECAST m(TABLE(t), TIMESTAMP_COLNAME => ^day, TARGET_COLNAME => 'y')",
    '42601',
    /single quotes/,
  );
  assertFails(`CREATE FORECAST m(TABLE(t), ^"day", 'y')`, '42601', /single quotes/);
  assertFails('CALL m!FORECAST(3, {^"method": "fast"})', '42601', /single quotes/);
  assertFails(`CALL m!FORECAST(3, {'method': ^"fast"})`, '42601', /single quotes/);
  assertFails('SELECT ^m!FORECAST(3);', '42601', /returns a table/);
  assertFails('CREATE ^SNOWFLAKE.ML.FORCAST m(1)', '0A000', /classes are SNOWFLAKE.ML.FORECAST/);
  assertFails('DROP ^snowflake.ml.classification m', '0A000', /CLASSIFICATION is not supported/);
  assertFails('GRANT FORECAST ROLE m!USER TO ann, ^current_user', '42601', /CURRENT_USER cannot/);
});

test('what only looks like such a slip is left alone', () => {
  assert.equal(parseOne('CALL m!FORECAST(current_user, 3)').call.arguments.seriesValue.kind, 'expression');
  assert.deepEqual(parseOne('GRANT FORECAST ROLE m!USER TO "current_user"').roles, ['current_user']);
  const valid = [
    'SELECT m!forecast(3) FROM t',
    'SELECT user!forecast(3)',
    'SELECT 1!forecast(3)',
    'SHOW snowflake.ml.x',
  ];
  for (const text of valid) assert.equal(parse(text, OPTIONS), null, text);
});
