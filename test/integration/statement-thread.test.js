// Forecast statements run on a thread of their own. Whatever befalls it, the relay goes on.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { getPriority } from 'node:os';
import { afterEach, test } from 'node:test';
import { logIn } from '../support/gateway.js';
import { useStack, waitFor } from '../support/index.js';
import { fieldsOf, frontend, rowsOf, typesOf } from '../support/raw-client.js';
import { create, fails, forecastsOf, SALES } from '../support/sales.js';
import { threadFaults } from '../support/thread-faults.js';

const faults = threadFaults();
const stack = useStack({ env: faults.env, setup: ({ client }) => client.query(`${SALES}; ${create('line')}`) });
afterEach(() => faults.release());

/** Too long for the relay to parse by itself. */
const LONG = `/* ${'x'.repeat(40_000)} */`;
const exists = async (table) => (await stack.direct.query('SELECT to_regclass($1) AS id', [table])).rows[0].id !== null;

test('while it is stuck, other clients log in and query', async () => {
  faults.hangBefore('start');
  const forecast = stack.rows('CALL line!FORECAST(1)');
  await faults.untilHanging();
  assert.deepEqual(await stack.proxy.query('CREATE TEMP TABLE t AS SELECT 1 AS n; TABLE t'), [{ n: 1 }]);
  faults.release();
  assert.deepEqual(forecastsOf(await forecast), [160]);
});

test('while it falls behind, Postgres is held back, and a cancel still ends the statement', async (t) => {
  const client = await logIn(stack.proxy);
  t.after(() => client.close());
  faults.hangBefore('consumed');
  const replies = client.query(
    create('never', { input: 'SELECT now() AS day, generate_series(1, 1e9::int) AS units' }),
  );
  await faults.untilHanging();
  const copied = [];
  await waitFor(async () => {
    const { rows } = await stack.direct.query('TABLE pg_stat_progress_copy');
    assert.equal(rows.length, 1, 'the COPY should be running');
    copied.unshift(Number(rows[0].bytes_processed));
    assert.ok(copied[0] < 100e6, 'the proxy took in more than the sockets hold');
    return copied[0] === copied[20];
  }, 'Postgres to stand still');
  await client.cancel();
  faults.release();
  assert.equal(fieldsOf((await replies).find(({ type }) => type === 'E')).C, '57014');
  assert.deepEqual(rowsOf(await client.query('SELECT 1')), [['1']]);
});

test('a statement that is cancelled before it gets to Postgres is not run', async (t) => {
  const client = await logIn(stack.proxy);
  t.after(() => client.close());
  await stack.direct.query('CREATE SEQUENCE runs');
  faults.hangBefore('start');
  const replies = client.query(`SELECT nextval('runs') ${LONG.repeat(10)}; CALL line!FORECAST(1)`);
  await faults.untilHanging();
  await client.cancel();
  faults.release();
  assert.equal(typesOf(await replies), 'EZ');
  assert.deepEqual(rowsOf(await client.query("SELECT nextval('runs')")), [['1']]);
});

test('its death in mid-write ends that connection alone, and leaves the old model', async (t) => {
  const [writer, other] = [await logIn(stack.proxy), await logIn(stack.proxy)];
  t.after(() => other.close());
  await other.query('BEGIN; CALL line!FORECAST(1)');
  faults.exitBefore('endCopy');
  writer.send(frontend.query(create('line', { input: 'south' })));
  const { S, C, M } = fieldsOf((await writer.until('E')).at(-1));
  assert.equal((await writer.rest()).length, 0);
  assert.deepEqual([S, C], ['FATAL', '58000']);
  assert.match(M, /statement thread died/);
  await stack.proxy.waitForOutput(/the statement thread died/);

  const replies = await other.query('SELECT round(forecast) FROM TABLE(line!FORECAST(1))');
  assert.match(fieldsOf(replies[0]).H, /kept results/);
  assert.deepEqual(rowsOf(replies), [['160']]);
  assert.equal(typesOf(await other.query('CALL line!FORECAST(1); COMMIT')), 'TDCCZ');
});

test('a prepared statement outlives it', async () => {
  const call = { name: 'next', text: 'CALL line!FORECAST($1)', values: [2] };
  await stack.client.query(call);
  faults.exitBefore('start');
  await fails(stack.proxy.query('CALL line!FORECAST(1)'), '58000', /statement thread died/);
  assert.deepEqual(forecastsOf((await stack.client.query(call)).rows), [160, 161]);
});

test('long statements, ours and ordinary, are answered in order', async (t) => {
  const client = await logIn(stack.proxy);
  t.after(() => client.close());
  const texts = [
    `CREATE TEMP TABLE t ${LONG} AS SELECT 1 AS n`,
    `CREATE TEMP TABLE u ${LONG.repeat(50)} AS SELECT 2 AS n`,
    `SELECT round(forecast) ${LONG} FROM TABLE(line!FORECAST(1))`,
    `CALL line!FORECAST(1) ${LONG.repeat(50)}`,
    `CALL line!FORECAST( ${LONG}`,
    'TABLE t UNION ALL TABLE u',
  ];
  client.send(...texts.map(frontend.query));
  const outcomes = [];
  for (const _ of texts) {
    const replies = await client.until('Z');
    outcomes.push(replies[0].type === 'E' ? fieldsOf(replies[0]).C : rowsOf(replies).join());
  }
  assert.deepEqual(outcomes, ['', '', '160', '54000', '42601', '1,2']);
});

test('a long ordinary statement runs although the thread dies as it looks at it', async () => {
  faults.exitBefore('done');
  await stack.client.query(`CREATE TABLE despite_death ${LONG} ()`);
  assert.ok(await exists('despite_death'));
});

test('a long ordinary statement runs although its client hangs up meanwhile', async () => {
  for (const leave of ['end', 'resetAndDestroy']) {
    const client = await logIn(stack.proxy);
    faults.hangBefore('done');
    client.send(frontend.query(`CREATE TABLE despite_${leave} ${LONG} ()`));
    await faults.untilHanging();
    client.socket[leave]();
    await stack.rows('SELECT 1');
    faults.release();
    await waitFor(() => exists(`despite_${leave}`), 'the table');
  }
});

test('a cancel stops a long statement that the thread is still looking at', async (t) => {
  const client = await logIn(stack.proxy);
  t.after(() => client.close());
  const cancelled = async (...messages) => {
    faults.hangBefore('done');
    client.send(...messages);
    await faults.untilHanging();
    await client.cancel();
    faults.release();
    const replies = await client.until('Z');
    assert.equal(typesOf(replies), 'EZ');
    assert.equal(fieldsOf(replies[0]).C, '57014');
  };
  const scan = 'SELECT round(forecast) FROM TABLE(RESULT_SCAN(-1))';
  await client.query('CALL line!FORECAST(1)');
  await cancelled(frontend.query(`CREATE TABLE unwanted ${LONG} ()`));
  await cancelled(frontend.query(`CREATE TABLE unwanted ${LONG.repeat(50)} ()`));
  const { parse, bind, execute, sync } = frontend;
  await cancelled(parse({ text: `CREATE TABLE unwanted ${LONG} ()` }), bind(), execute(), sync());
  assert.ok(!(await exists('unwanted')));
  assert.deepEqual(rowsOf(await client.query(scan)), [['160']]);
  await cancelled(frontend.query(`CALL line!FORECAST(2) ${LONG}`));
  assert.equal(fieldsOf((await client.query(scan))[0]).C, '55000');
});

test('a long statement is read under the settings that the one before it made', async (t) => {
  const client = await logIn(stack.proxy);
  t.after(() => client.close());
  faults.hangBefore('done');
  // With the setting on, the string would end at the backslash, and the rest be a call of ours.
  const text = `SELECT '\\'; CALL line!FORECAST(1); --' ${LONG}`;
  client.send(frontend.query('SET standard_conforming_strings = off'), frontend.query(text));
  await Promise.all([client.until('Z'), faults.untilHanging()]);
  faults.release();
  assert.deepEqual(rowsOf(await client.until('Z')), [["'; CALL line!FORECAST(1); --"]]);
});

test('on Linux, every other thread ranks behind the relay', { skip: process.platform !== 'linux' }, async () => {
  const { pid } = stack.proxy;
  const niceness = (thread) => {
    try {
      return getPriority(Number(thread));
    } catch {
      // The thread has just ended.
      return Number.POSITIVE_INFINITY;
    }
  };
  const peers = readdirSync(`/proc/${pid}/task`).filter((thread) => niceness(thread) <= niceness(pid));
  assert.deepEqual(peers, [String(pid)]);
});
