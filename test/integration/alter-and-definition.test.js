import assert from 'node:assert/strict';
import { test } from 'node:test';
import { amendedHeader } from '../../dist/storage/models/format.js';
import { useStack } from '../support/index.js';
import { logIn } from '../support/roles.js';
import { create, createByShop, fails, forecastsOf, SALES } from '../support/sales.js';

let as;
const stack = useStack({
  async setup(stack) {
    as = await logIn(stack, ['ben']);
    await stack.rows(SALES);
  },
});
const { rows } = stack;
const listed = async (like) => (await rows(`SHOW FORECAST LIKE '${like}'`)).map(({ name, comment }) => [name, comment]);
const definitionOf = async (model) => (await rows(`CALL ${model}!SHOW_DEFINITION()`))[0].definition;

test('grants and views follow a rename, to a long name and back', async () => {
  const long = 'long'.repeat(15);
  await rows(`${create('a')}; GRANT FORECAST ROLE a!USER TO ben; CREATE VIEW v AS SELECT * FROM a!FORECAST(1);
    CREATE VIEW how AS SELECT * FROM a!SHOW_DEFINITION(); ALTER SNOWFLAKE.ML.FORECAST a RENAME TO ${long}`);
  assert.deepEqual([await listed('a'), await listed('long%')], [[], [[long, null]]]);
  await rows(`ALTER FORECAST ${long} RENAME TO postgres.public."B"; ${create('a')}`);
  assert.match((await rows('TABLE how'))[0].definition, /public\."B"\(/);
  await rows(create('"B"', { input: 'south' }));
  assert.deepEqual(forecastsOf([...(await as.ben('CALL "B"!FORECAST(1)')), ...(await rows('TABLE v'))]), [380, 380]);
});

test('a comment is set and unset, in either protocol, and rolls back', async () => {
  const [{ status }] = await rows({ text: "ALTER FORECAST a SET COMMENT = 'it''s new'", queryMode: 'extended' });
  await rows('BEGIN; ALTER FORECAST a UNSET COMMENT; ALTER FORECAST a RENAME TO z; ROLLBACK');
  assert.deepEqual([status, await listed('a')], ['Statement executed successfully.', [['a', "it's new"]]]);
  await rows('ALTER FORECAST IF EXISTS a UNSET COMMENT; ALTER FORECAST IF EXISTS missing UNSET COMMENT');
  assert.deepEqual([await listed('a'), forecastsOf(await rows('CALL a!FORECAST(1)'))], [[['a', null]], [160]]);
});

test('ALTER says what is wrong', async () => {
  await fails(rows('ALTER FORECAST missing UNSET COMMENT'), '42704');
  await fails(rows('ALTER FORECAST a RENAME TO "B"'), '42710');
  await fails(rows('ALTER FORECAST a RENAME TO elsewhere.a'), '0A000', /another schema/);
  assert.match((await fails(rows('ALTER FORECAST a OWNER TO ben'), '42601')).hint, /RENAME TO/);
  await fails(as.ben('ALTER FORECAST "B" UNSET COMMENT'), '42501');
});

test('a definition trains the same model again, with its parameters written in', async () => {
  const input =
    "SELECT [shop, $1] AS shop, day, units * $2 AS units FROM sales -- all\n WHERE day <> ALL ($3) AND shop <> 'a\\b'";
  const tail = ` WITH TAG (cost.centre = 'x', "Odd key" = 'y') COMMENT = 'it''s \\ odd'`;
  await rows(createByShop('"Full"', { input, config: "{'method': $4, 'upper_bound': 800}", tail }), [
    "o'\\",
    2.5,
    ['2024-01-05'],
    'fast',
  ]);
  await rows("CREATE FORECAST deferred(TABLE($1), $2, 'units', CONFIG_OBJECT => $3)", [
    'south',
    'day',
    { evaluate: false },
  ]);
  await rows(`CREATE FORECAST stacked(TABLE(SELECT ts, forecast FROM TABLE(a!FORECAST(20))), 'ts', 'forecast')`);
  for (const model of ['"Full"', 'deferred', 'stacked']) {
    const state = async () => [await definitionOf(model), await rows(`CALL ${model}!FORECAST(2)`)];
    const before = await state();
    await rows(`DROP FORECAST ${model}; SET standard_conforming_strings = off`);
    await rows(before[0]);
    await rows('RESET standard_conforming_strings');
    assert.deepEqual(await state(), before);
  }
  assert.deepEqual(await listed('full'), [['Full', "it's \\ odd"]]);
  assert.match(
    await definitionOf('"Full"'),
    /^CREATE OR REPLACE SNOWFLAKE.ML.FORECAST public."Full"\(.*TAG \(cost.centre = 'x', "Odd key" = 'y'\)/s,
  );
});

test('a definition too long to keep does not stop training', async () => {
  await rows(create('big', { input: 'SELECT * FROM north WHERE $1::text IS NOT NULL' }), ['x'.repeat(5e5)]);
  await fails(definitionOf('big'), '54000', /too long/);
});

test('a planted definition is never more than one CREATE', async () => {
  const [{ data }] = await rows('SELECT data FROM "a!forecast" WHERE ordinal = 0');
  const planted = "TABLE(north), 'day', 'units'); DROP TABLE sales; CREATE FORECAST x(TABLE(north), 'day', 'units'";
  await rows('UPDATE "a!forecast" SET data = $1 WHERE ordinal = 0', [amendedHeader(data, 'a', { arguments: planted })]);
  await fails(definitionOf('a'), 'XX001', /not one CREATE/);
});
