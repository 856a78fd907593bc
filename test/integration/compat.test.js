import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, before, test } from 'node:test';
import { parse } from '../../dist/syntax/index.js';
import { startPostgres } from '../support/index.js';
import { OPTIONS, render } from '../unit/syntax/helpers.js';

const COMPAT = readFileSync(new URL('../../sql/compat.sql', import.meta.url), 'utf8');

let postgres;
let client;

before(async () => {
  postgres = await startPostgres();
  await postgres.query(
    'CREATE ROLE planner LOGIN; CREATE SCHEMA tools AUTHORIZATION planner; CREATE SCHEMA "it\'s $$"',
  );
  client = await postgres.connect({ user: 'planner' });
  await client.query("SET search_path = tools; SET TimeZone = 'Europe/Berlin'");
  await client.query(COMPAT);
});

after(async () => {
  await client.end();
  await postgres.stop();
});

/** The first column, in Postgres's own text, of one statement after our rewriting. */
async function column(text, connection = client) {
  const statements = parse(text, OPTIONS);
  const { rows } = await connection.query({
    text: statements ? render(statements[0].sql) : text,
    rowMode: 'array',
    types: { getTypeParser: () => String },
  });
  return rows.map(([first]) => first);
}

test('installing again keeps what depends on it', async () => {
  await client.query(`CREATE TABLE rides (n NUMBER, at TIMESTAMP_NTZ);
    INSERT INTO rides VALUES (2.5, TO_TIMESTAMP_NTZ('2031-05-06'));
    CREATE VIEW later AS SELECT concat_ws(' ', n, DATEADD('day', 1, at)) FROM rides`);
  await client.query(COMPAT);
  assert.deepEqual(await column('TABLE later'), ['2.5 2031-05-07 00:00:00']);
});

test('dates and times', async () => {
  for (const [expression, expected] of [
    ["TO_TIMESTAMP_NTZ('2031-05-06 07:08')", '2031-05-06 07:08:00'],
    ['TO_TIMESTAMP_NTZ(86400)', '1970-01-02 00:00:00'],
    ["DATEADD('hour', 2, '2024-03-31')", '2024-03-31 02:00:00'],
    ["DATEADD('Months', 1::bigint, date '2024-01-31')", '2024-02-29 00:00:00'],
    ["DATEADD('quarter', -1, '2024-05-15'::TIMESTAMP_NTZ)", '2024-02-15 00:00:00'],
    ["DATEADD('day', 1, timestamptz '2024-03-30 12:00')", '2024-03-31 12:00:00+02'],
    ["TIME_SLICE(timestamp '2024-05-15 10:44', 15, 'MINUTE')", '2024-05-15 10:30:00'],
    ["TIME_SLICE(timestamp '2024-05-15 10:45', 15, 'minute', 'END')", '2024-05-15 11:00:00'],
    ["TIME_SLICE(date '2024-05-15', 1, 'week')", '2024-05-13'],
    ["TIME_SLICE(date '1969-11-15', 1, 'quarter')", '1969-10-01'],
    ["TIME_SLICE(date '2024-05-15', 5, 'year', 'end')", '2025-01-01'],
    ["TIME_SLICE(timestamptz '2024-05-15 00:30', 1, 'day')", '2024-05-15 00:00:00+02'],
    ["DATEDIFF('year', '2023-12-31', '2024-01-01')", '1'],
    ["DATEDIFF('quarter', date '2024-04-01', date '2023-12-31')", '-2'],
    ["DATEDIFF('week', date '2024-05-12', '2024-05-13')", '1'],
    ["DATEDIFF('day', date '1969-01-01', timestamp '1969-01-02 23:59')", '1'],
    ["DATEDIFF('hour', date '2024-03-31', date '2024-04-01')", '24'],
    ["DATEDIFF('hour', timestamptz '2024-03-31', timestamptz '2024-04-01')", '23'],
    ["DATEDIFF('day', timestamptz '2024-03-31', timestamptz '2024-04-01')", '1'],
  ]) {
    assert.deepEqual(await column(`SELECT ${expression}`), [expected], expression);
  }
  await assert.rejects(column("SELECT DATEADD('fortnight', 1, now())"), { code: '22023', message: /fortnight/ });
  await assert.rejects(column("SELECT TIME_SLICE(now(), 0, 'day')"), { code: '22023' });
});

test('ROUND takes a float, and still keeps every digit of a whole number; IFF computes one branch', async () => {
  for (const [query, ...expected] of [
    ['SELECT ROUND(2.345::float8, 2)', '2.35'],
    ['SELECT ROUND(9007199254740993, 0)', '9007199254740993'],
    ['SELECT ROUND(7, 2)', '7.00'],
    ["SELECT IFF(NULL, 'yes', 'no')", 'no'],
    ['SELECT IFF(n = 0, 0.5, 4 / n) FROM generate_series(0, 1) n', '0.5', '4'],
  ]) {
    assert.deepEqual(await column(query), expected, query);
  }
});

test('RANDOM(seed) differs by row and by seed, repeats by transaction, and leaves random() alone', async () => {
  const draw = (seed) => column(`SELECT RANDOM(${seed}) FROM TABLE(GENERATOR(ROWCOUNT => 200))`);
  await client.query('SELECT setseed(0.5)');
  const undisturbed = await column('SELECT random()');
  await client.query('SELECT setseed(0.5)');
  const first = await draw(1);
  assert.deepEqual(await draw(1), first);
  assert.equal(new Set([...first, ...(await draw(2))]).size, 400);
  assert.deepEqual(await column('SELECT random()'), undisturbed);
});

test('UNIFORM is even over whole bounds, ends included, and fractional otherwise', async () => {
  const rows = 'FROM TABLE(GENERATOR(ROWCOUNT => 4000))';
  const draws = await column(`SELECT UNIFORM(-1, 2, RANDOM(3)) ${rows}`);
  assert.deepEqual([...new Set(draws)].sort(), ['-1', '0', '1', '2']);
  assert.ok(Math.abs(draws.filter((value) => value === '2').length - 1000) < 100);
  const fractions = (await column(`SELECT UNIFORM(5, 6.0, RANDOM()) ${rows}`)).map(Number);
  assert.ok(fractions.every((value) => value >= 5 && value <= 6) && new Set(fractions).size > 3900);
});

test('GENERATOR and SEQ number rows from zero', async () => {
  const three = 'TABLE(GENERATOR(ROWCOUNT => 1 + 2))';
  for (const [query, expected] of [
    [`SELECT SEQ1() FROM ${three} WHERE SEQ8() > 0`, '1 2'],
    [`SELECT ROW_NUMBER() OVER (ORDER BY SEQ4() DESC) FROM ${three} g ORDER BY SEQ4()`, '3 2 1'],
    [`SELECT SEQ2() FROM ${three}, ${three}`, '0 1 2 3 4 5 6 7 8'],
    [`WITH g AS (SELECT 1 FROM ${three}) SELECT [SEQ4(), 'a'] FROM g`, '[0, "a"] [1, "a"] [2, "a"]'],
    ['SELECT 1 FROM TABLE(GENERATOR(ROWCOUNT => 0))', ''],
  ]) {
    assert.equal((await column(query)).join(' '), expected, query);
  }
});

test('USE SCHEMA needs the schema to exist, and keeps public on the path', async (context) => {
  const admin = await postgres.connect();
  context.after(() => admin.end());
  await assert.rejects(column('USE SCHEMA nowhere', admin), { code: '3F000' });
  await column('USE SCHEMA postgres."it\'s $$"', admin);
  assert.deepEqual(await column('SELECT unnest(current_schemas(false))', admin), ["it's $$", 'public']);
  await column('USE ROLE planner', admin);
  assert.deepEqual(await column('SELECT current_user', admin), ['planner']);
});
