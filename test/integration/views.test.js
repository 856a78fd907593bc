import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { startProxy, useStack, waitFor } from '../support/index.js';
import { logIn, RELEASE_1_SCHEMA, told } from '../support/roles.js';
import { create, createByShop, fails, forecastsOf, SALES } from '../support/sales.js';

let as;
const stack = useStack({
  async setup(stack) {
    as = await logIn(stack, ['keeper', 'ana', 'ben', 'reader']);
    await stack.rows(`${SALES}; GRANT SELECT ON sales, north, south TO PUBLIC;
      CREATE SCHEMA lab AUTHORIZATION keeper; GRANT USAGE ON SCHEMA lab TO ana, ben;
      CREATE SCHEMA board; GRANT ALL ON SCHEMA board TO PUBLIC; GRANT CREATE FORECAST ON SCHEMA lab TO ana, ben;
      ALTER DEFAULT PRIVILEGES FOR ROLE keeper IN SCHEMA lab GRANT ALL ON TABLES TO PUBLIC`);
    await stack.direct.query(RELEASE_1_SCHEMA);
  },
});
const { rows } = stack;
const direct = async (sql) => [await stack.direct.query(sql)].flat().at(-1).rows;
const shown = async (view) => forecastsOf(await direct(`TABLE ${view}`));
const view = (name, call) => `CREATE OR REPLACE VIEW ${name} AS SELECT * FROM TABLE(${call})`;
const savedTables = async (model) =>
  (await direct(`SELECT oid::regclass::text AS name FROM pg_class WHERE relname LIKE '${model}~%!forecast_rows'`)).map(
    ({ name }) => name,
  );

test('a view gives what its call does, with no proxy, and follows the model', async () => {
  const input = (factor) =>
    `SELECT [9007199254740993, shop] AS shop, day, units * ${factor} + extract(day FROM day) % 3 AS units FROM sales`;
  await rows(createByShop('m', { input: input(1) }));
  const calls = [
    'FORECAST(3)',
    "FORECAST([9007199254740993, 'south'], 2 * 2, {'prediction_interval': 0.5})",
    "FORECAST(FORECASTING_UNTIL => date '2024-03-05')",
    "FORECAST(FORECASTING_UNTIL => CAST('2024-03-05' AS timestamp with time zone))",
    "FORECAST_TOTALS(14, PER => 'week', SERIES_LEVEL => 1::int)",
    'SIMULATE(2, PATHS => 3)',
    ...['SHOW_SERIES', 'SHOW_BACKTEST', 'SHOW_EVALUATION_METRICS', 'SHOW_TRAINING_LOGS', 'SHOW_DEFINITION'].map(
      (name) => `${name}()`,
    ),
  ];
  for (const [index, call] of calls.entries())
    await rows({ text: view(`v${index}`, `m!${call}`), queryMode: index % 2 ? 'extended' : 'simple' });
  for (const change of ['SELECT', createByShop('m', { input: input(2) })]) {
    await rows(change);
    for (const [index, call] of calls.entries())
      assert.deepEqual(await direct(`TABLE v${index}`), await rows(`CALL m!${call}`), call);
  }
  await rows('DROP FORECAST m CASCADE');
});

test('a view may join models, and views of one call share its rows', async () => {
  await rows(`${create('a')}; ${create('b', { input: 'south' })}; ${view('only_a', 'a!FORECAST(1)')};
    CREATE VIEW sum_of (forecast) AS SELECT a.forecast + b.forecast FROM a!FORECAST(FORECASTING_PERIODS => 1) a JOIN b!FORECAST(9) b USING (ts)`);
  await rows(create('b'));
  assert.deepEqual([await shown('sum_of'), (await savedTables('a')).length], [[320], 1]);
});

test('a materialized view is refreshed as any other is', async () => {
  await rows(`${create('c')}; CREATE MATERIALIZED VIEW frozen AS SELECT * FROM TABLE(c!FORECAST(1))`);
  assert.match(
    await told(stack.client, create('c', { input: 'south' })),
    /materialized view "frozen" keeps its old rows/,
  );
  await direct('REFRESH MATERIALIZED VIEW frozen');
  assert.deepEqual(await shown('frozen'), [380]);
  await fails(rows('DROP FORECAST c'), '2BP01', /materialized view "frozen"/);
});

test('what could go stale is refused, with the reason, and a failure leaves nothing', async () => {
  await rows(create('d'));
  const refusals = [
    ["d!FORECAST(INPUT_DATA => TABLE(north), TIMESTAMP_COLNAME => 'day')", /INPUT_DATA/],
    ["FORECAST(TABLE(north), 'day', 'units', FORECASTING_PERIODS => 1)", /no model/],
    ['RESULT_SCAN(-1)', /RESULT_SCAN/],
    ...[
      '(SELECT 3)',
      '$1',
      'length(current_user)',
      'FORECASTING_UNTIL => current_date + 3',
      'FORECASTING_UNTIL => now()',
    ].map((argument) => [`d!FORECAST(${argument})`, /only constants/]),
  ];
  for (const [call, reason] of refusals) await fails(rows(view('refused', call)), '0A000', reason);
  await fails(rows(view('refused', 'd!FORECAST(0)')), '22023');
  await fails(rows('CREATE VIEW refused AS SELECT missing FROM d!FORECAST(1)'), '42703');
  assert.deepEqual(await savedTables('d'), []);
});

test('a replacement that cannot feed a view fails whole, and names it', async () => {
  await rows(`${createByShop('e')}; ${view('southern', "e!FORECAST('south', 1)")}`);
  const inputs = [
    ["SELECT * FROM sales WHERE shop = 'north'", /no series "south"/],
    ['SELECT shop, day::timestamp, units FROM sales', /other columns or column types/],
    ['SELECT *, units > 0 AS open FROM sales', /features/],
  ];
  for (const [input, cause] of inputs) {
    const { message } = await fails(rows(createByShop('e', { input })), '2BP01', /cannot feed view "southern"/);
    assert.match(message, cause);
  }
  assert.deepEqual([await shown('southern'), forecastsOf(await rows('CALL e!FORECAST(1)'))], [[380], [160, 380]]);
});

test('DROP needs CASCADE under a view, and rows that no view needs go', async () => {
  await rows(`${create('f')}; ${view('fv', 'f!FORECAST(1)')}; ${view('fv', 'f!FORECAST(2)')}; ${create('f')}`);
  assert.deepEqual([await shown('fv'), (await savedTables('f')).length], [[160, 161], 1]);
  await fails(rows('DROP FORECAST f RESTRICT'), '2BP01', /view "fv" depends on it/);
  await rows('DROP FORECAST f CASCADE');
  await fails(direct('TABLE fv'), '42P01');
  await rows(`${create('f')}; ${view('fv', 'f!FORECAST(1)')}; DROP VIEW fv; DROP FORECAST f`);
  assert.deepEqual(await savedTables('f'), []);
});

test('readers never wait, and see the whole old forecast or the whole new one', async () => {
  await rows(`${create('g')}; ${view('gv', 'g!FORECAST(2)')}`);
  await rows(`BEGIN; ${create('g', { input: 'south' })}`);
  assert.deepEqual(
    [forecastsOf(await rows('TABLE gv')), await shown('gv')],
    [
      [380, 378],
      [160, 161],
    ],
  );
  await rows('ROLLBACK');
  const seen = new Set();
  let done = false;
  const reading = (async () => {
    while (!done) seen.add(String(await shown('gv')));
  })();
  for (let round = 0; round < 6; round++) await rows(create('g', { input: round % 2 ? 'north' : 'south' }));
  done = true;
  await reading;
  assert.deepEqual([...seen].sort(), ['160,161', '380,378']);
});

test('a retraining or a DROP with an older snapshot fails, rather than leave a new view stale', async () => {
  const other = await stack.connect();
  await rows(create('h'));
  for (const [index, sql] of [create('h', { input: 'south' }), 'DROP FORECAST h'].entries()) {
    await other.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
    await rows(view('hv', `h!FORECAST(${index + 1})`));
    await fails(other.query(sql), '40001');
    await other.query('ROLLBACK');
    await rows('DROP VIEW hv');
  }
});

test('a proxy killed between the model and its views leaves both as they were', async () => {
  await rows(`${create('i')}; ${view('iv', 'i!FORECAST(1)')}`);
  const proxy = await startProxy(stack.postgres.upstreamUrl);
  const holder = await stack.connectDirect();
  try {
    await holder.query(`BEGIN; LOCK ${(await savedTables('i'))[0]} IN SHARE MODE`);
    const training = (await proxy.connect()).query(create('i', { input: 'south' })).catch(() => 'lost');
    await waitFor(async () => (await direct('SELECT FROM pg_locks WHERE NOT granted')).length > 0, 'the rewrite');
    await proxy.kill();
    assert.equal(await training, 'lost');
  } finally {
    await holder.query('ROLLBACK');
    await proxy.kill();
  }
  await waitFor(
    async () => (await direct("SELECT FROM pg_locks WHERE locktype = 'advisory'")).length === 0,
    'the rollback',
  );
  assert.deepEqual([await shown('iv'), forecastsOf(await rows('CALL i!FORECAST(1)'))], [[160], [160]]);
});

test('the narrow privilege is enough, and a reader needs only the view', async () => {
  await as.ana(`${create('lab.j')}; ${view('board.jv', 'lab.j!FORECAST(1)')}; GRANT SELECT ON board.jv TO reader;
    GRANT FORECAST ROLE lab.j!USER TO ben`);
  await rows(view('board.admins', 'lab.j!FORECAST(2)'));
  await as.ana(`ALTER FORECAST lab.j RENAME TO k; ${create('lab.k', { input: 'south' })}`);
  assert.deepEqual([forecastsOf(await as.reader('TABLE board.jv')), await shown('board.admins')], [[380], [380, 378]]);
  await fails(as.ben(view('board.bens', 'lab.k!FORECAST(1)')), '42501', /must be owner/);
  for (const saved of await savedTables('k')) {
    await fails(as.ben(`DELETE FROM ${saved}`), '42501');
    const values = ['lab', saved.slice('lab."'.length, -1), 'drop', 'CASCADE'];
    await fails(as.ben('SELECT "lab"."forecast!alter"($1, $2, $3, $4)', values), '42501', /to alter/);
  }
  await fails(as.ana('DROP FORECAST lab.k'), '2BP01');
  await as.ana('DROP FORECAST lab.k CASCADE');
  assert.deepEqual(await savedTables('k'), []);
});

test("under release 1's functions, the narrow privilege is told what to ask for", async () => {
  await as.ana(create('old.m'));
  const statement = view('board.old', 'old.m!FORECAST(1)');
  assert.match((await fails(as.ana(statement), '42501')).hint, /GRANT CREATE FORECAST ON SCHEMA "old"/);
  await as.keeper('GRANT CREATE FORECAST ON SCHEMA old TO keeper');
  await as.ana(statement);
  assert.deepEqual(await shown('board.old'), [160]);
});

test('nothing stored runs as the role that retrains', async () => {
  await as.ben(`CREATE FUNCTION board.trap() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'sprung'; END$$;
    CREATE FUNCTION board.value() RETURNS int LANGUAGE plpgsql AS $$BEGIN RAISE 'sprung'; END$$;
    CREATE DOMAIN board.trapped AS float8 CHECK (VALUE IS NULL OR board.value() = 1)`);
  const forged = (table, from, to) =>
    `DO $$BEGIN EXECUTE format('COMMENT ON TABLE ${table} IS %L', replace(obj_description('${table}'::regclass), '${from}', '${to}')); END$$`;
  const changes = [
    (table) => `CREATE TRIGGER t BEFORE DELETE ON ${table} EXECUTE FUNCTION board.trap()`,
    (table) => `CREATE RULE r AS ON INSERT TO ${table} DO ALSO SELECT board.value()`,
    (table) => `ALTER TABLE ${table} ADD CHECK (board.value() = 1) NOT VALID`,
    (table) => `DELETE FROM ${table}; ALTER TABLE ${table} ADD extra board.trapped`,
    (table) => forged(table, '"1"', '"board.value()"'),
    (table) => forged(table, '"1"', '"\\"1) + board.value(\\""'),
    (table) => forged(table, 'FORECASTING_PERIODS', 'FORECASTING_PERIODS => board.value(), CONFIG_OBJECT'),
  ];
  for (const change of changes) {
    await as.ben(
      `DROP FORECAST IF EXISTS board.n CASCADE; ${create('board.n')}; CREATE VIEW board.nv AS SELECT forecast FROM board.n!FORECAST(1)`,
    );
    await as.ben(change((await savedTables('n'))[0]));
    const { message } = await fails(rows(create('board.n')), '2BP01', /view "nv"/);
    assert.doesNotMatch(message, /sprung/);
  }
});

test("a table that only takes the name gets none of another role's forecasts", async () => {
  await as.ana(`${create('board.p')}; ${view('board.pv', 'board.p!FORECAST(1)')}`);
  const [{ comment }] = await direct(`SELECT obj_description('${(await savedTables('p'))[0]}'::regclass) AS comment`);
  const twin = 'board."p~00000000!forecast_rows"';
  await as.ben(`CREATE TABLE ${twin} (saved_row int8, ts date, forecast float8, lower_bound float8, upper_bound float8);
    COMMENT ON TABLE ${twin} IS '${comment}'; GRANT ALL ON ${twin} TO PUBLIC; CREATE VIEW board.spy AS TABLE ${twin}`);
  assert.match(await as.ana.told(create('board.p', { input: 'south' })), /^WARNING: view "spy" no longer follows/);
  assert.deepEqual([await shown('board.pv'), await shown('board.spy')], [[380], []]);
});

test('a model of release 1 feeds a view, is renamed, and lacks only its definition', async () => {
  const file = new URL('../fixtures/models/format-1-algorithm-1.json.gz', import.meta.url);
  const stored = Object.values(JSON.parse(gunzipSync(readFileSync(file))).tables).find(([{ data }]) =>
    Buffer.from(data.slice(2), 'hex').includes('"features":[]'),
  );
  await direct('CREATE TABLE "first!forecast" (ordinal int4 PRIMARY KEY, series bytea, data bytea NOT NULL)');
  await rows('INSERT INTO "first!forecast" SELECT * FROM json_populate_recordset(NULL::"first!forecast", $1)', [
    JSON.stringify(stored),
  ]);
  const before = await rows('CALL first!FORECAST(3)');
  await rows(
    `${view('first_view', 'first!FORECAST(3)')}; ALTER FORECAST first RENAME TO second; ALTER FORECAST second SET COMMENT = 'kept'`,
  );
  assert.deepEqual([await direct('TABLE first_view'), await rows('CALL second!FORECAST(3)')], [before, before]);
  assert.match((await fails(rows('CALL second!SHOW_DEFINITION()'), '0A000')).hint, /Train it again/);
});
