// The messages that BI tools are known to send, replayed. The tools themselves are not run.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PASSWORD, useStack } from '../support/index.js';
import { fieldsOf, frontend, int32, RawClient, rowsOf, typesOf } from '../support/raw-client.js';
import { create, createByShop, SALES } from '../support/sales.js';

const { parse, bind, describe, execute, flush, sync } = frontend;
const INT4 = 23;
const QUERY = "SELECT forecast FROM TABLE(shops!FORECAST(SERIES_VALUE => 'north', FORECASTING_PERIODS => 3))";

const stack = useStack({ setup: ({ client }) => client.query(SALES + createByShop('shops')) });

async function open(t) {
  const client = await RawClient.connect({ port: stack.proxy.port, user: 'postgres', password: PASSWORD });
  t.after(() => client.close());
  return client;
}

const numbersOf = (replies) => rowsOf(replies).map((row) => Number(row.at(-1)));
const find = (replies, wanted) => replies.find(({ type }) => type === wanted);

test('Tableau: a probe for the columns, then an aggregate over the custom query', async (t) => {
  const client = await open(t);
  const wrapped = `FROM (\n  ${QUERY}\n) "Custom SQL Query"`;
  assert.equal(typesOf(await client.query(`SELECT *\n${wrapped}\nLIMIT 0`)), 'TCZ');
  const total = `SELECT SUM("Custom SQL Query"."forecast") AS "sum:forecast:ok"\n${wrapped}\nHAVING (COUNT(1) > 0)`;
  assert.deepEqual(numbersOf(await client.query(total)), [483]);
});

test('ODBC: BEGIN, a held cursor and its first fetch in one string', async (t) => {
  const client = await open(t);
  const first = await client.query(`BEGIN;declare "SQL_CUR4" cursor with hold for ${QUERY};fetch 2 in "SQL_CUR4"`);
  assert.equal(typesOf(first), 'CCTDDCZ');
  assert.deepEqual(numbersOf(first), [160, 161]);
  await client.query('COMMIT');
  assert.deepEqual(numbersOf(await client.query('fetch 2 in "SQL_CUR4";close "SQL_CUR4"')), [162]);
});

test('Power BI: a subquery with a LIMIT, read in binary', async (t) => {
  const client = await open(t);
  const text = `select "_"."forecast" from (${QUERY}) "_" limit 2`;
  client.send(parse({ text }), bind({ binary: true }), describe({ type: 'P' }), execute(), sync());
  const replies = await client.until('Z');
  assert.equal(typesOf(replies), '12TDDCZ');
  const values = replies.filter(({ type }) => type === 'D').map(({ body }) => body.readDoubleBE(6));
  assert.deepEqual(values, [160, 161]);
});

test('Superset: the spelling without "!", as a virtual data set', async (t) => {
  const client = await open(t);
  const dataSet = 'SELECT * FROM TABLE(shops.FORECAST(FORECASTING_PERIODS => 3))';
  const chart = `SELECT series AS series, max(forecast) AS "MAX(forecast)" \nFROM (${dataSet}\n) AS virtual_table
    GROUP BY series ORDER BY "MAX(forecast)" DESC \n LIMIT 10000`;
  assert.deepEqual(numbersOf(await client.query(chart)), [380, 162]);
});

test('Metabase: a comment first, a row limit, and rows from every statement', async (t) => {
  const client = await open(t);
  const run = (sql) => {
    const text = `-- Metabase:: userID: 1 queryType: native\n${sql}`;
    client.send(parse({ text }), bind(), describe({ type: 'P' }), execute({ rows: 2 }), sync());
    return client.until('Z');
  };
  assert.equal(typesOf(await run(create('asked'))), '12TDCZ');
  assert.equal(typesOf(await run('CALL asked!FORECAST(FORECASTING_PERIODS => 5)')), '12TDDsZ');
  assert.deepEqual(numbersOf(await run(QUERY)), [160, 161]);
  assert.equal(typesOf(await run('DROP FORECAST asked')), '12TDCZ');
});

test('DBeaver: Describe before Bind, waiting after each Flush, with a binary parameter', async (t) => {
  const client = await open(t);
  const text = `/* a comment */ ${QUERY.replace('3', '$1')}`;
  client.send(parse({ name: 'S_1', text, types: [INT4] }), describe({ type: 'S', name: 'S_1' }), flush());
  const description = await client.until('T');
  assert.deepEqual(find(description, 't').body, Buffer.concat([Buffer.of(0, 1), int32(INT4)]));
  client.send(
    bind({ statement: 'S_1', portal: 'C_1', values: [int32(3)] }),
    execute({ portal: 'C_1', rows: 2 }),
    flush(),
  );
  assert.deepEqual(numbersOf(await client.until('s')), [160, 161]);
  client.send(execute({ portal: 'C_1', rows: 2 }), sync());
  assert.deepEqual(numbersOf(await client.until('Z')), [162]);
});

test('Grafana: several statements in one string are one transaction', async (t) => {
  const client = await open(t);
  const panel = `${create('panel')}; SELECT ts AS "time", forecast FROM TABLE(panel!FORECAST(FORECASTING_PERIODS => 2))`;
  assert.equal(fieldsOf(find(await client.query(`${panel}; SELECT 1 / 0`), 'E')).C, '22012');
  assert.deepEqual(await stack.rows("SHOW FORECAST LIKE 'panel'"), []);
  assert.deepEqual(numbersOf(await client.query(panel)).slice(1), [160, 161]);
});
