import assert from 'node:assert/strict';
import { test } from 'node:test';
import { to as copyTo } from 'pg-copy-streams';
import { useStack } from '../support/index.js';
import { create, createByShop, fails, forecastsOf, SALES } from '../support/sales.js';

const stack = useStack({
  setup: `${SALES}
    CREATE SCHEMA tools; CREATE EXTENSION citext SCHEMA tools;
    CREATE COLLATION tools.loose (provider = icu, locale = '@colStrength=secondary', deterministic = false);
    CREATE TABLE tools.north ();
    CREATE VIEW spelled AS
      SELECT CASE WHEN units::int % 4 = 0 THEN initcap(shop) ELSE shop END AS shop, day, units FROM sales`,
});

const keyed = (key, from = 'sales') => createByShop('m', { input: `SELECT ${key} AS shop, day, units FROM ${from}` });
const next = async (args) => forecastsOf(await stack.rows(`CALL m!FORECAST(${args})`));
const future = (key) =>
  `TABLE(SELECT ${key} AS shop, date '2024-03-01' + n AS day FROM generate_series(0, 1) n), 'day'`;
const EITHER = "(ARRAY['NORTH', 'north'])[n + 1]";

async function under(settings, work) {
  await stack.rows(settings);
  try {
    return await work();
  } finally {
    await stack.rows('RESET ALL');
  }
}

for (const typed of ['COLLATE tools.loose', '::tools.citext']) {
  test(`keys that are equal under ${typed} are one series, however they are asked for`, async () => {
    await stack.rows(keyed(`shop ${typed}`, 'spelled'));
    assert.deepEqual(await stack.rows('SELECT series::text, row_count FROM m!SHOW_SERIES()'), [
      { series: 'North', row_count: 60 },
      { series: 'South', row_count: 60 },
    ]);
    assert.deepEqual(await next("'NORTH', 1"), [160]);
    for (const key of [EITHER, `${EITHER} ${typed}`, `${EITHER} COLLATE "C"`]) {
      assert.deepEqual(await next(future(key)), [160, 161], key);
      assert.deepEqual(await next(`${future(key)}, SERIES_VALUE => 'nOrth'`), [160, 161], key);
    }
    const filtered = "SELECT forecast FROM m!FORECAST(1) WHERE series = 'NORTH'";
    assert.deepEqual(forecastsOf(await under('SET search_path = public, tools', () => stack.rows(filtered))), [160]);
  });
}

test('a model that holds two spellings as two series keeps them apart, whatever the future rows collate by', async () => {
  await stack.rows(keyed("CASE shop WHEN 'north' THEN shop ELSE 'NORTH' END"));
  const rows = `TABLE(SELECT shop COLLATE tools.loose, date '2024-03-01' AS day FROM unnest('{north,NORTH}'::text[]) shop), 'day'`;
  assert.deepEqual((await next(rows)).sort(), [160, 380]);
  assert.deepEqual(await next(`${rows}, SERIES_VALUE => 'NORTH'`), [380]);
});

test('a model outlives its collation, and then answers to the exact spelling', async () => {
  await stack.rows('CREATE COLLATION brief FROM tools.loose');
  await stack.rows(keyed('shop COLLATE brief'));
  await stack.rows('DROP COLLATION brief');
  assert.deepEqual(await next("'north', 1"), [160]);
  await fails(next("'NORTH', 1"), '22023', /has no series "NORTH"/);
});

test('a regclass key names the same table on every search_path', async () => {
  await stack.rows(keyed('shop::regclass'));
  await under('SET search_path = tools, public', async () => {
    const series = await stack.rows('SELECT series::text FROM m!FORECAST(1)');
    assert.deepEqual(series, [{ series: 'public.north' }, { series: 'south' }]);
    assert.deepEqual(await next("'south'::regclass, 1"), [380]);
    assert.deepEqual(await next(future("'south'::regclass")), [380, 378]);
    await fails(next("'north'::regclass, 1"), '22023', /has no series/);
  });
});

const ODD_SETTINGS = `SET array_nulls = off; SET DateStyle = 'SQL, DMY'; SET IntervalStyle = sql_standard;
  SET extra_float_digits = -14; SET bytea_output = escape; SET TimeZone = 'Asia/Kolkata';
  SET standard_conforming_strings = off`;

test('no setting of the trainer or the caller changes a key', async () => {
  for (const [north, south] of [
    ['NULL::text', "'NULL'"],
    ["ARRAY['a,NULL,b', NULL]", "ARRAY['a,NULL,b', 'NULL']"],
    ['ARRAY[[1, NULL], [NULL, 2]]', "'{}'"],
    ['0.1::float8 + 0.2', '0.3'],
    ['make_interval(days => -1, hours => 2)', 'make_interval(days => -1, hours => -2)'],
    ["date '2024-01-02'", "'2024-02-01'"],
    ["timestamptz '2024-01-02 00:00Z'", "'2024-01-02 03:30Z'"],
    ["daterange('2024-01-02', NULL)", "daterange('2024-02-01', NULL)"],
    ["decode('5c00ff', 'hex')", "'a'"],
  ]) {
    for (const [training, calling] of [
      [ODD_SETTINGS, 'RESET ALL'],
      ['RESET ALL', ODD_SETTINGS],
    ]) {
      await under(training, () => stack.rows(keyed(`CASE shop WHEN 'north' THEN ${north} ELSE ${south} END`)));
      await under(calling, async () => {
        const chosen = `SELECT forecast::int FROM m!FORECAST(1) WHERE series IS NOT DISTINCT FROM ${north}`;
        assert.deepEqual(await stack.rows(chosen), [{ forecast: 160 }], north);
        const copied = await stack.client.query(copyTo(`COPY (${chosen}) TO STDOUT`)).toArray();
        assert.equal(copied.join(''), '160\n', north);
        for (const args of [`${north}, 2`, future(north), `${future(north)}, SERIES_VALUE => ${north}`]) {
          const rows = await stack.rows(`SELECT forecast::int FROM m!FORECAST(${args})`);
          assert.deepEqual(forecastsOf(rows), [160, 161], args);
        }
      });
    }
  }
});

test('no setting changes an argument or a missing number', async () => {
  await stack.rows(create('m', { input: 'SELECT day, units + hashint4(units::int) % 9 AS units FROM north' }));
  const bound =
    "SELECT encode(float8send(upper_bound), 'hex') FROM m!FORECAST(1, {'prediction_interval': 0.875::float8})";
  const expected = await stack.rows(bound);
  await under(ODD_SETTINGS, async () => {
    assert.deepEqual(await stack.rows(bound), expected);
    await stack.rows(create('m', { config: "{'frequency': interval '1 day', 'evaluation_config': {'n_splits': 1}}" }));
    const copy = copyTo('COPY (SELECT DISTINCT standard_deviation FROM m!SHOW_EVALUATION_METRICS()) TO STDOUT');
    assert.equal((await stack.client.query(copy).toArray()).join(''), '\\N\n');
    assert.deepEqual(await stack.rows('SHOW extra_float_digits'), [{ extra_float_digits: '-14' }]);
  });
});

test("a numeric past float8's range fails only its own series", async () => {
  const input = `SELECT shop, day, CASE units WHEN 130 THEN 1e400 WHEN 490 THEN 1e-400 ELSE units::numeric END AS units FROM sales`;
  await fails(stack.rows(createByShop('m', { input })), '22023', /series "north": column "units" holds Infinity/);
  await stack.rows(createByShop('m', { input, config: "{'on_error': 'skip'}" }));
  assert.deepEqual(await stack.rows('SELECT series FROM m!FORECAST(1)'), [{ series: 'south' }]);
});

test('a model is found in a schema whose name needs quoting, and the first on the path wins', async () => {
  const schemas = ['"select"', '"A ""b"".c"', '"""quoted"""', 'plain'];
  for (const [place, schema] of schemas.entries()) {
    await stack.rows(
      `CREATE SCHEMA ${schema}; ${createByShop(`${schema}.twin`, { input: `SELECT shop || ${place} AS shop, day, units FROM sales` })}`,
    );
  }
  const firstKey = async (model) => (await stack.rows(`CALL ${model}!FORECAST(1)`))[0].series;
  for (const quoting of ['off', 'on']) {
    for (const [place, schema] of schemas.entries()) {
      await under(`SET quote_all_identifiers = ${quoting}; SET search_path = ${schema}, ${schemas}`, async () => {
        assert.equal(await firstKey('twin'), `north${place}`);
        assert.equal(await firstKey(`${schemas[1]}.twin`), 'north1');
      });
    }
  }
});
