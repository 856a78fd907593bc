import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { logIn, told } from '../support/roles.js';
import { create, fails, forecastsOf, SALES } from '../support/sales.js';

let as;
const stack = useStack({
  async setup(stack) {
    as = await logIn(stack, ['ana', 'ben']);
    await stack.rows(`${SALES}; GRANT SELECT ON north TO PUBLIC; CREATE SCHEMA lab; GRANT USAGE ON SCHEMA lab TO PUBLIC;
      CREATE VIEW marked AS
        SELECT day, CASE WHEN odd THEN 9000 ELSE units END AS units, NULLIF(odd, false) AS odd
          FROM north, LATERAL (SELECT day BETWEEN '2024-01-20' AND '2024-01-29' OR day > '2024-02-24' AS odd) AS known`);
  },
});
const { rows } = stack;
const detector = (name, options) => create(name, { verb: 'CREATE OR REPLACE ANOMALY_DETECTION', ...options });
const names = async (modelClass) => (await rows(`SHOW ${modelClass} IN public`)).map(({ name }) => name);
const detect = (model, values) =>
  rows(
    `CALL ${model}!DETECT_ANOMALIES(TABLE(SELECT day::date, units FROM (VALUES ${values}) AS v (day, units)), 'day', 'units')`,
  );

test('each class has its own statements, and a name is unique across both', async () => {
  await rows(
    `${create('line')}; CREATE SNOWFLAKE.ML.ANOMALY_DETECTION watch(TABLE(north), 'day', 'units', LABEL_COLNAME => '')`,
  );
  assert.deepEqual([await names('FORECAST'), await names('SNOWFLAKE.ML.ANOMALY_DETECTION')], [['line'], ['watch']]);
  for (const sql of [
    create('watch'),
    detector('line'),
    detector('line', { verb: 'CREATE ANOMALY_DETECTION IF NOT EXISTS' }),
  ]) {
    await fails(rows(sql), '42710', /in the class/);
  }
  await fails(rows('ALTER ANOMALY_DETECTION watch RENAME TO line'), '42710');
  for (const sql of [
    'DROP FORECAST watch',
    'ALTER FORECAST watch UNSET COMMENT',
    'GRANT FORECAST ROLE watch!USER TO ben',
    'DROP ANOMALY_DETECTION IF EXISTS line',
  ]) {
    await fails(rows(sql), '42809', /is of the class/);
  }
  await rows('GRANT ANOMALY_DETECTION ROLE watch!USER TO ben; ALTER ANOMALY_DETECTION watch RENAME TO guard');
  const [{ definition }] = await as.ben('CALL guard!SHOW_DEFINITION()');
  await rows(`REVOKE ANOMALY_DETECTION ROLE guard!USER FROM ben; DROP ANOMALY_DETECTION guard; ${definition}`);
  assert.deepEqual(await names('ANOMALY_DETECTION'), ['guard']);
});

test('each class has its own privilege to create', async () => {
  await rows(
    'GRANT CREATE FORECAST ON SCHEMA lab TO ana; GRANT CREATE SNOWFLAKE.ML.ANOMALY_DETECTION ON SCHEMA lab TO ben',
  );
  assert.match((await fails(as.ana(detector('lab.x')), '42501')).hint, /CREATE SNOWFLAKE.ML.ANOMALY_DETECTION/);
  await fails(as.ben(create('lab.x')), '42501');
  await rows('REVOKE CREATE FORECAST ON SCHEMA lab FROM ana');
  await as.ben(`${detector('lab.x')}; ${detector('lab.x')}; DROP ANOMALY_DETECTION lab.x`);
  await rows('REVOKE CREATE ANOMALY_DETECTION ON SCHEMA lab FROM ben; DROP SCHEMA lab RESTRICT');
});

test('labelled rows are not learned from, and are history all the same', async () => {
  for (const values of ["'day', 'units', 'odd'", "NULL, 'day', 'units', 'odd', {'method': 'fast'}"]) {
    await rows(`CREATE OR REPLACE ANOMALY_DETECTION taught(TABLE(marked), ${values})`);
    const judged = await detect('taught', "('2024-03-01', 160), ('2024-03-02', 9000)");
    assert.deepEqual(
      [forecastsOf(judged), judged.map((row) => row.is_anomaly)],
      [
        [160, 161],
        [false, true],
      ],
    );
    assert.deepEqual(forecastsOf(await rows('CALL taught!FORECAST(1)')), [160]);
    await fails(detect('taught', "('2024-02-29', 159)"), '22023', /inside the history/);
  }
});

test('a labelled last reading that comes a little early is still history', async () => {
  const input = `SELECT day - CASE WHEN odd THEN interval '1 minute' ELSE '0' END AS day, units, odd
                   FROM north, LATERAL (SELECT day = '2024-02-29' AS odd) AS known`;
  await rows(`CREATE ANOMALY_DETECTION early(TABLE(${input}), 'day', 'units', 'odd')`);
  assert.deepEqual(await rows('SELECT ts::text, round(forecast) AS units FROM TABLE(early!FORECAST(1))'), [
    { ts: '2024-03-01 00:00:00', units: 160 },
  ]);
});

test('labelled last rows bring no notice about aligning series', async () => {
  const input = "SELECT *, shop = 'north' AND day > '2024-02-24' AS odd FROM sales";
  const sql = `CREATE ANOMALY_DETECTION shops(TABLE(${input}), 'shop', 'day', 'units', 'odd')`;
  assert.equal(await told(stack.client, sql), 'NOTICE: 5 rows after the last known target were left out, in 1 series');
});

test('a label must be a boolean column of its own', async () => {
  const train = (input, label) =>
    rows(`CREATE ANOMALY_DETECTION bad(TABLE(${input}), 'day', 'units', LABEL_COLNAME => ${label})`);
  await fails(train('marked', "'missing'"), '42703');
  await fails(train('marked', "'units'"), '22023');
  await fails(train('SELECT *, 0 AS odd FROM north', "'odd'"), '22023', /must be boolean/);
  await fails(rows("CREATE FORECAST bad(TABLE(marked), 'day', 'units', LABEL_COLNAME => 'odd')"), '22023');
});

test('under 12 rows it repeats the last value', async () => {
  await rows(detector('short', { input: 'SELECT * FROM north ORDER BY day LIMIT 5' }));
  assert.deepEqual(forecastsOf(await detect('short', "('2024-01-06', 1), ('2024-01-07', 1)")), [104, 104]);
});
