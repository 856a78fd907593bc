// The borrowed connection, message by message: the client must see what Postgres itself would have sent.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PASSWORD, useStack } from '../support/index.js';
import { fieldsOf, frontend, int32, message, RawClient, rowsOf, typesOf } from '../support/raw-client.js';
import { create, SALES } from '../support/sales.js';

const stack = useStack({
  setup: ({ client }) => client.query(`${SALES}; ${create('line')}; CREATE TABLE log (n int)`),
});
const { parse, bind, describe, execute, close, flush, sync, query, copyData, copyDone } = frontend;
const run = (text, values) => [parse({ text }), bind({ values }), execute()];
const forecasts = (messages) => rowsOf(messages).map((row) => Number(row[1]));
const codeOf = (messages) => fieldsOf(messages.find(({ type }) => type === 'E')).C;
const logged = async () => (await stack.direct.query('DELETE FROM log RETURNING n')).rows.map(({ n }) => n);

async function connect(t, parameters) {
  const client = await RawClient.connect({ port: stack.proxy.port, user: 'postgres', password: PASSWORD, parameters });
  t.after(() => client.close());
  client.ask = (...messages) => {
    client.send(...messages.flat(), sync());
    return client.until('Z');
  };
  return client;
}

test("Describe shows the user's parameters alone, and Parse and Bind train nothing", async (t) => {
  const client = await connect(t);
  const replies = await client.ask(parse({ text: 'CALL line!FORECAST($1)' }), describe({ type: 'S' }));
  assert.equal(typesOf(replies), '1tTZ');
  assert.deepEqual(replies[1].body, Buffer.concat([Buffer.of(0, 1), int32(23)]));
  const prepared = await client.ask(
    parse({ text: create('lazy') }),
    describe({ type: 'S' }),
    bind(),
    describe({ type: 'P' }),
  );
  assert.equal(typesOf(prepared), '1tT2TZ');
  assert.deepEqual(await stack.rows("SHOW FORECAST LIKE 'lazy'"), []);
  assert.equal(typesOf(await client.ask(bind(), execute(), execute())), '2DCCZ');
  assert.equal((await stack.rows("SHOW FORECAST LIKE 'lazy'")).length, 1);
  assert.equal(
    typesOf(await client.ask(parse({ text: 'USE WAREHOUSE local' }), describe({ type: 'S' }), bind(), execute())),
    '1tn2CZ',
  );
});

test('row limits, binary values and Flush without Sync are served', async (t) => {
  const client = await connect(t);
  const text = 'SELECT forecast FROM TABLE(line!FORECAST($1))';
  client.send(parse({ text }), bind({ values: [int32(3)], binary: true }), execute({ rows: 2 }), flush());
  const first = await client.until('s');
  assert.equal(typesOf(first), '12DDs');
  assert.equal(first[2].body.readDoubleBE(6), 160);
  assert.equal(typesOf(await client.ask(execute({ rows: 2 }))), 'DCZ');
});

test('our statements neither commit nor reorder a pipeline', async (t) => {
  const client = await connect(t);
  const before = run('INSERT INTO log SELECT 1 FROM pg_sleep(0.05)');
  const replies = await client.ask(before, run(create('piped')), run('CALL piped!FORECAST(1)'), run('SELECT 1 / 0'));
  assert.equal(typesOf(replies), '12C12DC12DC1EZ');
  assert.deepEqual([await logged(), await stack.rows("SHOW FORECAST LIKE 'piped'")], [[], []]);
});

test('after an error, ours or not, all is skipped until Sync', async (t) => {
  const client = await connect(t);
  const insert = run('INSERT INTO log VALUES (2)');
  assert.equal(typesOf(await client.ask(run('SELEC'), run(create('skipped')), query('CALL line!FORECAST(1)'))), 'EZ');
  assert.equal(
    typesOf(await client.ask(insert, run('CALL line!FORECAST(0)'), insert, run('CALL line!FORECAST(1)'))),
    '12C1EZ',
  );
  client.send(...run('SELEC'), sync(), ...run('CALL line!FORECAST(1)'), sync());
  assert.equal(typesOf([...(await client.until('Z')), ...(await client.until('Z'))]), 'EZ12DCZ');
  assert.deepEqual([await logged(), await stack.rows("SHOW FORECAST LIKE 'skipped'")], [[], []]);
});

test("the client's unnamed statement and portal outlive ours, and names can be reused", async (t) => {
  const client = await connect(t);
  const ours = [
    parse({ name: 's', text: 'CALL line!FORECAST(1)' }),
    bind({ portal: 'p', statement: 's' }),
    execute({ portal: 'p' }),
  ];
  const replies = await client.ask(parse({ text: 'SELECT 0, 7' }), bind(), ours, execute(), bind(), execute());
  assert.deepEqual(forecasts(replies), [160, 7, 7]);
  const again = [bind({ statement: 's' }), execute()];
  assert.equal(codeOf(await client.ask(parse({ name: 's', text: 'SELECT 0, 8' }))), '42P05');
  assert.deepEqual(forecasts(await client.ask(again)), [160]);
  assert.deepEqual(
    forecasts(await client.ask(close({ type: 'S', name: 's' }), parse({ name: 's', text: 'SELECT 0, 8' }), again)),
    [8],
  );
  assert.deepEqual(forecasts(await client.ask(run('CALL line!FORECAST(1)'), run('SELECT 0, 9'))), [160, 9]);
  assert.deepEqual(rowsOf(await client.query('SELECT name FROM pg_prepared_statements')), [['s']]);
});

test('wrong use of a prepared statement fails as it does in Postgres', async (t) => {
  const client = await connect(t);
  assert.equal(codeOf(await client.ask(run('CALL line!FORECAST(1); SELECT 1'))), '42601');
  assert.equal(codeOf(await client.ask(run('CALL line!FORECAST($1)', ['1', '2']))), '08P01');
  assert.equal(codeOf(await client.ask(message('B', '\0\0\0'))), '08P01');
  await client.ask(parse({ name: 'gone', text: create('never') }), bind({ portal: 'p', statement: 'gone' }));
  assert.equal(codeOf(await client.ask(execute({ portal: 'p' }))), '34000');
  await client.query('DEALLOCATE gone');
  assert.equal(codeOf(await client.ask(bind({ statement: 'gone' }), execute())), '26000');
  assert.deepEqual(await stack.rows("SHOW FORECAST LIKE 'never'"), []);
});

test('a Sync that COPY swallowed does not put us out of step', async (t) => {
  const client = await connect(t);
  const copy = [...run('COPY log FROM STDIN'), sync()];
  client.send(...copy);
  await client.until('G');
  assert.equal(typesOf(await client.ask(copyData(Buffer.from('1\n')), copyDone())), 'CZ');
  assert.deepEqual(forecasts(await client.query('CALL line!FORECAST(1)')), [160]);
  const replies = await client.ask(copy, copyData(Buffer.from('2\n')), copyDone(), run('CALL line!FORECAST(1)'));
  assert.equal(typesOf(replies), '12GC12DCZ');
  assert.deepEqual(await logged(), [1, 2]);
});

test('COPY FROM STDIN works in a string with a statement of ours', async (t) => {
  const client = await connect(t);
  for (const [data, expected] of [
    ['3\n', 'CTDCZ'],
    ['bad\n', 'EZ'],
  ]) {
    client.send(query('COPY log FROM STDIN; CALL line!FORECAST(1)'));
    await client.until('G');
    client.send(copyData(Buffer.from(data)), copyDone());
    assert.equal(typesOf(await client.until('Z')), expected);
  }
  assert.deepEqual(await logged(), [3]);
  assert.equal(typesOf(await client.ask(run('COPY (SELECT * FROM TABLE(line!FORECAST(2))) TO STDOUT'))), '12HddcCZ');
});

test('notices, notifications and settings reach the client while we hold the connection', async (t) => {
  await stack.direct.query(`CREATE FUNCTION loud() RETURNS bool LANGUAGE plpgsql AS $$BEGIN
    RAISE NOTICE 'reading'; PERFORM pg_notify('c', 'x'), set_config('application_name', 'changed', false); RETURN true; END$$`);
  const client = await connect(t);
  await client.query('LISTEN c');
  const replies = await client.query(create('loud', { input: 'SELECT * FROM north WHERE (SELECT loud())' }));
  assert.equal(typesOf(replies), 'NTDCASZ');
});

test('bytes may come one at a time, and statements back to back', async (t) => {
  const client = await connect(t);
  await client.trickle(query('CALL line!FORECAST(1)'), ...run('CALL line!FORECAST($1)', ['2']), sync());
  assert.deepEqual(forecasts([...(await client.until('Z')), ...(await client.until('Z'))]), [160, 160, 161]);
  client.send(...Array.from({ length: 40 }, (_, n) => query(n % 2 ? `SELECT 0, ${n}` : 'CALL line!FORECAST(1)')));
  for (let n = 0; n < 40; n++) assert.deepEqual(forecasts(await client.until('Z')), [n % 2 ? n : 160]);
});

test('a client in another encoding shares models with one in UTF-8', async (t) => {
  const client = await connect(t, { client_encoding: 'LATIN1' });
  const ask = (sql) => {
    client.send(message('Q', Buffer.from(`${sql}\0`, 'latin1')));
    return client.until('Z');
  };
  const input = "SELECT 'köln' AS shop, day, units AS größe FROM north";
  const created = await ask(`CREATE FORECAST "müde"(TABLE(${input}), 'shop', 'day', 'größe') COMMENT = 'café'`);
  assert.match(created[1].body.toString('latin1'), /Instance müde successfully/);
  assert.equal((await stack.rows(`CALL "müde"!FORECAST('köln', 1)`))[0].series, 'köln');
  assert.equal((await stack.rows("SHOW FORECAST LIKE 'müde'"))[0].comment, 'café');
  assert.match((await ask(`CALL "müde"!FORECAST('wörth', 1)`))[0].body.toString('latin1'), /series "wörth"/);
});

test('a string that changes how text is read, before a statement of ours, is refused and not misread', async (t) => {
  const client = await connect(t);
  assert.equal(codeOf(await client.query('SET standard_conforming_strings = off; CALL line!FORECAST(1)')), '0A000');
  assert.deepEqual(forecasts(await client.query("SET client_encoding = 'utf-8'; CALL line!FORECAST(1)")), [160]);
});

test('a statement of ours in the middle of a COPY FROM STDIN ends the connection, as any other would', async (t) => {
  for (const waitsForCopy of [true, false]) {
    const client = await connect(t);
    client.send(query('COPY log FROM STDIN'));
    if (waitsForCopy) await client.until('G');
    client.send(query('CALL line!FORECAST(1)'), copyDone());
    assert.equal(codeOf(await client.until('E')), '08P01');
    await client.rest();
  }
});
