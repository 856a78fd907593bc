import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ALGORITHM_VERSION } from '../../dist/engine/version.js';
import { startProxy, useStack } from '../support/index.js';
import { create, createByShop, fails, forecastsOf, noticesOf, SALES } from '../support/sales.js';

const stack = useStack({ setup: SALES });
const { rows } = stack;
const next = async (model, periods = 2) => forecastsOf(await rows(`CALL ${model}!FORECAST(${periods})`));

test('CREATE trains a model, and CALL continues the series', async () => {
  assert.deepEqual(await rows(create('line')), [{ status: 'Instance LINE successfully created.' }]);
  const result = await stack.client.query('CALL line!FORECAST(FORECASTING_PERIODS => 3)');
  const columns = result.fields.map((field) => `${field.name} ${field.dataTypeID}`);
  assert.deepEqual(columns, ['ts 1082', 'forecast 701', 'lower_bound 701', 'upper_bound 701']);
  assert.deepEqual(forecastsOf(result.rows), [160, 161, 162]);
  assert.deepEqual(await rows('SELECT min(ts)::text AS ts FROM TABLE(line!FORECAST(3))'), [{ ts: '2024-03-01' }]);
});

test('every form of input and config gives the same model', async () => {
  const inputs = [
    "TABLE('north')",
    "TABLE('SELECT * FROM north;')",
    'TABLE(public.north)',
    'TABLE(WITH n AS (SELECT * FROM north) SELECT * FROM n ORDER BY day DESC -- comment\n)',
    "SYSTEM$REFERENCE('TABLE', 'north')",
    "SYSTEM$REFERENCE('VIEW', 'north', 'SESSION', 'SELECT')",
    'SYSTEM$QUERY_REFERENCE($q$SELECT day, units FROM sales WHERE shop = $$north$$$q$, true)',
  ];
  const configs = [
    "{'METHOD': 'Fast'}",
    "OBJECT_CONSTRUCT('evaluate', 1 > 2)",
    `'{"evaluation_config": {"gap": 1}}'`,
    '{}',
  ];
  for (const [index, input] of inputs.entries()) {
    await rows(`CREATE OR REPLACE SNOWFLAKE.ML.FORECAST forms(${input}, 'DAY', 'un' || 'its', ${configs[index % 4]})`);
    assert.deepEqual(await next('forms'), [160, 161], input);
  }
});

test('IF NOT EXISTS keeps a model, OR REPLACE swaps it, and DROP removes it', async () => {
  await rows(create('life'));
  await fails(rows(create('life', { verb: 'CREATE FORECAST' })), '42710', /"life" already exists/);
  const [{ status }] = await rows(create('life', { verb: 'CREATE FORECAST IF NOT EXISTS', input: 'south' }));
  assert.match(status, /already exists/);
  assert.deepEqual(await next('life'), [160, 161]);
  await rows(create('life', { input: 'south' }));
  assert.deepEqual(await next('life'), [380, 378]);
  assert.deepEqual(await rows('DROP FORECAST life'), [{ status: 'Instance LIFE successfully dropped.' }]);
  await fails(next('life'), '42704', /"life" does not exist/);
  await fails(rows('DROP FORECAST life'), '42704');
  assert.match((await rows('DROP FORECAST IF EXISTS life'))[0].status, /already dropped/);
});

test('a failed OR REPLACE leaves the old model', async () => {
  await rows(create('old'));
  await fails(rows(create('old', { input: 'SELECT * FROM south WHERE false' })), '22023', /no rows/);
  await fails(rows(create('old', { input: 'SELECT day, 1 / (units - 450) AS units FROM south' })), '22012');
  assert.deepEqual(await next('old'), [160, 161]);
});

test('names fold and resolve as those of tables do, and never collide with them', async () => {
  const long = 'é'.repeat(30);
  await rows('CREATE SCHEMA other');
  for (const name of ['sales', '"Odd ""name""; $1\\"', `${long}a`, `${long}b`, 'postgres.other.sales']) {
    await rows(create(name, { input: name.endsWith('b') || name.includes('other') ? 'south' : 'north' }));
  }
  assert.deepEqual(await next('SALES'), [160, 161]);
  assert.deepEqual(await next('"Odd ""name""; $1\\"'), [160, 161]);
  assert.deepEqual([await next(`${long}a`, 1), await next(`${long}b`, 1)], [[160], [380]]);
  assert.deepEqual(forecastsOf(await rows('SET LOCAL search_path = other, public; CALL sales!FORECAST(1)')), [380]);
  assert.equal((await rows(`SHOW FORECAST LIKE '${long}_'`)).length, 2);
  await fails(next('elsewhere.other.sales'), '0A000', /cross-database/);
});

test('SHOW lists models, by pattern and by schema', async () => {
  await rows('CREATE SCHEMA shown');
  await rows(createByShop('shown.by_shop', { tail: " WITH TAG (team = 'a') COMMENT = 'it''s \\ $$ fine'" }));
  const [model, ...rest] = await rows('SHOW SNOWFLAKE.ML.FORECAST INSTANCES IN SCHEMA shown');
  assert.deepEqual(rest, []);
  const { created_on: createdOn, size_bytes: size, ...facts } = model;
  assert.deepEqual(facts, {
    name: 'by_shop',
    database_name: 'postgres',
    schema_name: 'shown',
    current_version: ALGORITHM_VERSION,
    comment: "it's \\ $$ fine",
    owner: 'postgres',
    series_count: 2,
  });
  assert.ok(Math.abs(createdOn - Date.now()) < 600_000 && Number(size) > 0);
  assert.equal((await rows("SHOW FORECAST LIKE 'BY%' IN ACCOUNT")).length, 1);
  await fails(rows('SHOW FORECAST IN nowhere'), '3F000');
});

test('series keep their own type, come in its order, and can be asked for alone', async () => {
  const keys = [
    ['CASE shop WHEN $$north$$ THEN 10 ELSE 9 END', '10', 23, [380, 160]],
    ['(CASE shop WHEN $$north$$ THEN 7 ELSE 8.5 END)::numeric(6, 2)', '7', 1700, [160, 380]],
    ['shop::char(8)', "TO_VARIANT('north')", 1042, [160, 380]],
    ['[7, shop]', "[7, 'north']", 3802, [160, 380]],
    ['to_jsonb(shop)', "'north'", 3802, [160, 380]],
    ['ARRAY[shop, $$a,"b$$]', `['north', 'a,"b']`, 1009, [160, 380]],
    ['ARRAY[ascii(shop), 1]', 'ARRAY[110, 1]', 1007, [160, 380]],
    ["date '2020-01-01' - ascii(shop)", "'2019-09-13'", 1082, [380, 160]],
    ['NULLIF(shop, $$north$$)', 'NULL', 25, [380, 160]],
  ];
  for (const [key, north, type, ordered] of keys) {
    await rows(createByShop('keyed', { input: `SELECT ${key} AS shop, day, units FROM sales` }));
    const all = await stack.client.query('CALL keyed!FORECAST(1)');
    assert.deepEqual([all.fields[0].name, all.fields[0].dataTypeID, forecastsOf(all.rows)], ['series', type, ordered]);
    const one = await rows(`CALL keyed!FORECAST(SERIES_VALUE => ${north}, FORECASTING_PERIODS => 1)`);
    assert.deepEqual(forecastsOf(one), [160], key);
  }
  await fails(rows("CALL keyed!FORECAST('west', 1)"), '22023', /no series "west"/);
});

test('an enum key sorts as the enum does, and equal keys with two spellings are one series', async () => {
  await rows("CREATE TYPE compass AS ENUM ('south', 'north')");
  await rows(createByShop('by_enum', { input: 'SELECT shop::compass AS shop, day, units FROM sales' }));
  assert.deepEqual(await next('by_enum', 1), [380, 160]);
  const input = 'SELECT CASE WHEN units < 130 THEN 1.0 ELSE 1.00 END AS shop, day, units FROM north';
  await rows(createByShop('spelled', { input }));
  assert.deepEqual(await next('spelled', 1), [160]);
});

test("a key means the same whatever the training session's styles, which stay as they were", async () => {
  const cases = [
    ['DateStyle', 'SQL, DMY', "daterange('2024-01-02', '2024-03-04')"],
    ['IntervalStyle', 'sql_standard', "-interval '1 day 2 hours'"],
    ['extra_float_digits', '-10', '1.23456789::float8'],
  ];
  for (const [setting, value, key] of cases) {
    const train = createByShop('styled', { input: `SELECT ${key} AS shop, * FROM north` });
    const after = await stack.rows(`SET LOCAL ${setting} = '${value}'; ${train}; SHOW ${setting}`);
    assert.deepEqual(after, [{ [setting]: value }]);
    const same = await stack.rows(`SELECT series = ${key} AS same FROM TABLE(styled!FORECAST(1))`);
    assert.deepEqual(same, [{ same: true }], setting);
  }
  await stack.rows('DROP FORECAST styled');
});

test('on_error aborts and names the series, or skips it and logs why', async () => {
  const input = "SELECT * FROM sales UNION ALL SELECT 'kiosk', day, 1 FROM sales";
  const error = await fails(rows(createByShop('partial', { input })), '22023', /series "kiosk": Frequency cannot be/);
  assert.match(error.hint, /on_error/);
  const sql = createByShop('partial', { input, config: "{'on_error': 'skip'}" });
  const [warning] = await noticesOf(stack.client, () => rows(sql));
  assert.match(warning.message, /skipped 1 of 3 series/);
  assert.deepEqual(await rows('CALL partial!SHOW_TRAINING_LOGS()'), [
    { series: 'kiosk', logs: { Errors: ['Frequency cannot be inferred when duplicate timestamps are present.'] } },
    { series: 'north', logs: null },
    { series: 'south', logs: null },
  ]);
  assert.deepEqual(await next('partial', 1), [160, 380]);
  await fails(rows("CALL partial!FORECAST('kiosk', 1)"), '22023', /duplicate timestamps/);
  const hopeless = { input: 'SELECT * FROM sales, generate_series(1, 2)', config: "{'on_error': 'skip'}" };
  await fails(rows(createByShop('none', hopeless)), '22023');
});

test('a model with features takes future rows, for some series or one', async () => {
  await rows(createByShop('featured', { input: 'SELECT *, 1.5 AS price, NULL::text AS note FROM sales' }));
  await fails(next('featured'), '22023', /features: "price", "note"/);
  const future = (shops) => `TABLE(SELECT s AS store, date '2024-03-01' + n AS d, 2 AS "PRICE", NULL AS note, 0 AS extra
    FROM unnest(ARRAY[${shops}]) AS s, generate_series(1, 0, -1) AS n)`;
  const call = (shops, more = '') =>
    rows(
      `CALL featured!FORECAST(INPUT_DATA => ${future(shops)}, TIMESTAMP_COLNAME => 'd', SERIES_COLNAME => 'store'${more})`,
    );
  assert.deepEqual(forecastsOf(await call("'south', 'north'")), [160, 161, 380, 378]);
  assert.deepEqual(forecastsOf(await call("'south', 'north'", ", SERIES_VALUE => 'south'")), [380, 378]);
  await fails(call("'north', 'west'"), '22023', /series "west"/);
  assert.deepEqual(forecastsOf(await call("'north', 'west'", ", CONFIG_OBJECT => {'on_error': 'skip'}")), [160, 161]);
  const unpriced = "CALL featured!FORECAST(INPUT_DATA => TABLE(sales), TIMESTAMP_COLNAME => 'day')";
  await fails(rows(unpriced), '42703', /no column "price"/);
});

test('the reports have their columns, and later data can be scored', async () => {
  await rows(createByShop('reported', { input: "SELECT * FROM sales WHERE day < '2024-02-20'" }));
  const columns = async (method) =>
    (await stack.client.query(`CALL reported!${method}()`)).fields.map((f) => f.name).join();
  assert.equal(await columns('EXPLAIN_FEATURE_IMPORTANCE'), 'series,rank,feature_name,score,feature_type');
  assert.equal(await columns('SHOW_EVALUATION_METRICS'), 'series,error_metric,metric_value,standard_deviation,logs');
  assert.equal(
    await columns('SHOW_SERIES'),
    'series,frequency,first_ts,last_ts,row_count,filled_count,seasons,members',
  );
  const scored = await rows(`SELECT series, metric_value FROM TABLE(reported!SHOW_EVALUATION_METRICS(
      TABLE(SELECT shop, day, units + 3 AS units FROM sales WHERE day >= '2024-02-20'), 'shop', 'day', 'units'))
    WHERE error_metric = 'MAE'`);
  assert.deepEqual(
    scored.map((row) => `${row.series} ${row.metric_value.toFixed(6)}`),
    ['north 3.000000', 'south 3.000000'],
  );
});

test('bad arguments are errors that name the cause', async () => {
  await rows(create('plain'));
  const cases = [
    [create('bad', { config: "{'methd': 'fast'}" }), '22023', /"methd"; did you mean "method"/],
    [create('bad', { config: "{'method': 'slow'}" }), '22023', /"method" must be one of best, fast, not "slow"/],
    [create('bad', { config: "{'evaluation_config': {'n_splits': 0}}" }), '22023', /evaluation_config.n_splits/],
    [create('bad', { config: "{'frequency': 'often'}" }), '22023', /"frequency" must be/],
    [create('bad', { config: "{'lower_bound': 2, 'upper_bound': 1}" }), '22023', /above upper_bound/],
    [create('bad', { config: "{'aggregation_column': {'x': 'SUM'}}" }), '42703', /"x"/],
    [create('bad', { config: "'not json'" }), '22023', /CONFIG_OBJECT must be an object/],
    [create('bad', { input: 'SELECT day, units AS unit FROM north' }), '42703', /no column "units"/],
    [create('bad', { input: 'SELECT day, units, units FROM north' }), '42702', /more than one/],
    [create('bad', { input: 'missing' }), '42P01', /"missing"/],
    [create('bad', { input: "'SELECT * FROM north; DROP VIEW north'" }), '42601', /./],
    [createByShop('bad', { input: 'SELECT (shop, 1) AS shop, day, units FROM sales' }), '22023', /series key/],
    ['CALL plain!FORECAST(0)', '22023', /FORECASTING_PERIODS/],
    ['CALL plain!FORECAST(1.5)', '22023', /whole number/],
    ['CALL plain!FORECAST($1)', '42P02', /no parameter \$1/],
    ["CALL plain!FORECAST(1, {'prediction_interval': 1})", '22023', /prediction_interval/],
    ["CALL plain!FORECAST('a', 1)", '22023', /no series column/],
  ];
  for (const [sql, code, pattern] of cases) await fails(rows(sql), code, pattern);
  assert.deepEqual(await rows("SHOW FORECAST LIKE 'bad'"), []);
});

test("an error's position is in the user's own text", async () => {
  const statements = [
    "SELECT '😀'; CALL plain!FORECAST(FORECASTING_PERIODS => 1) nope",
    "SELECT '😀', [1, 2], forecast FROM TABLE(plain!FORECAST(2)) WHERE nope > 1",
    'CALL plain!FORECAST(1 + nope)',
    create('bad', { input: 'SELECT [1], day, nope FROM north' }),
    'COPY (SELECT * FROM TABLE(plain!FORECAST(50)) ORDER BY nope) TO STDOUT',
  ];
  for (const text of statements) {
    for (const queryMode of text.includes(';') ? [undefined] : [undefined, 'extended']) {
      const error = await stack.client.query({ text, queryMode }).catch((caught) => caught);
      assert.equal([...text].slice(error.position - 1, error.position - 1 + 4).join(''), 'nope', text);
    }
  }
});

test('models are transactional, and see what the transaction sees', async () => {
  await rows('BEGIN; CREATE TEMP TABLE mine AS SELECT * FROM south');
  await rows(create('uncommitted', { input: 'mine' }));
  assert.deepEqual(await next('uncommitted'), [380, 378]);
  await rows('SAVEPOINT before');
  await fails(next('uncommitted', 0), '22023');
  await fails(next('uncommitted'), '25P02');
  assert.deepEqual(forecastsOf(await rows('ROLLBACK TO before; CALL uncommitted!FORECAST(1)')), [380]);
  await rows('ROLLBACK');
  await fails(next('uncommitted'), '42704');
});

test('the statements of one string are one transaction, each with its own result', async () => {
  const results = await stack.client.query(`SELECT 1 AS one; ${create('multi')}; CALL multi!FORECAST(2); SET a.b = 1`);
  assert.deepEqual(
    results.map((result) => `${result.command} ${result.rows.length}`),
    ['SELECT 1', 'SELECT 1', 'SELECT 2', 'SET 0'],
  );
  await fails(rows(`${create('undone')}; SELECT 1 / 0`), '22012');
  await fails(rows(`LOCK sales; ${create('undone')}; CALL undone!FORECAST(0)`), '22023');
  await fails(next('undone'), '42704');
  const fetched = await rows('DECLARE c CURSOR FOR SELECT * FROM TABLE(multi!FORECAST(9)); FETCH 2 FROM c');
  assert.deepEqual(forecastsOf(fetched), [160, 161]);
  assert.deepEqual(await rows('SELECT count(*)::int AS open FROM pg_cursors'), [{ open: 0 }]);
});

test('a model survives a restart, and a second proxy sees it at once', async () => {
  const second = await startProxy(stack.postgres.upstreamUrl);
  try {
    await rows(create('shared'));
    assert.deepEqual(forecastsOf(await second.query('CALL shared!FORECAST(1)')), [160]);
    await rows(create('shared', { input: 'south' }));
    assert.deepEqual(forecastsOf(await second.query('CALL shared!FORECAST(1)')), [380]);
    await stack.postgres.restart();
    assert.deepEqual(forecastsOf(await second.query('CALL shared!FORECAST(1)')), [380]);
  } finally {
    await second.stop();
  }
});
