import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { logIn } from '../support/gateway.js';
import { useStack, waitFor } from '../support/index.js';
import { fieldsOf, frontend, int32, message, rowsOf, typesOf } from '../support/raw-client.js';
import { startSleeping } from '../support/sleeping.js';

const { query, parse, bind, describe, execute, close, copyDone, copyFail } = frontend;
const [SYNC, FLUSH] = [frontend.sync(), frontend.flush()];
const MiB = 1024 * 1024;

const stack = useStack();

const extended = (text, values) => [parse({ text }), bind({ values }), execute()];
const copyData = (text) => message('d', text);

/** Sends the messages, and reads up to a reply of this type. */
function ask(client, type, ...messages) {
  client.send(...messages.flat());
  return client.until(type);
}

/** Sends the messages in one write, and reads every reply to them. */
async function pipeline(client, ...messages) {
  const replies = await ask(client, 'Z', ...messages, query("SELECT 'the end'"));
  while (rowsOf(replies).at(-1)?.[0] !== 'the end') replies.push(...(await client.until('Z')));
  return replies.slice(0, -'TDCZ'.length);
}

/** Plays a script, which returns the replies that it read, on a new connection with an empty table `t`. */
async function play(server, script) {
  const client = await logIn(server);
  try {
    await client.query('CREATE TEMP TABLE t (n int)');
    const replies = await script(client);
    // Any stray or missing message would show up here.
    return [...replies, ...(await client.query('SELECT count(*) FROM t'))];
  } finally {
    client.close();
  }
}

/** Checks that the proxy's replies are Postgres's own, byte for byte, and returns their types. */
async function compare(script) {
  const [direct, proxied] = [await play(stack.postgres, script), await play(stack.proxy, script)];
  assert.equal(typesOf(proxied), typesOf(direct));
  for (const [index, { body }] of direct.entries()) {
    assert.ok(body.equals(proxied[index].body), `reply ${index} differs: ${proxied[index].body.subarray(0, 200)}`);
  }
  return typesOf(proxied);
}

const PIPELINES = {
  'several statements in a string': [/^TDCCTDCZ/, query('SELECT 1; INSERT INTO t VALUES (1); SELECT NULL')],
  'an empty query': [/^IZIZ/, query(''), query(' -- nothing')],
  'an error with a position': [/^EZ/, query("SELECT 'größe' FROM FROM")],
  'a notice and a changed parameter': [/^NCCSZ/, query("DO $$BEGIN RAISE NOTICE 'hi'; END$$; SET TimeZone = 'Japan'")],
  'a failed transaction': [/^CEZEZCZ/, query('BEGIN; SELECT 1/0'), query('SELECT 1'), query('ROLLBACK')],
  'our words in strings, comments and names': [
    /^TDCZ/,
    query(`SELECT current_query(), 'CALL m!FORECAST(1)' AS "m!forecast", $$DROP FORECAST m$$ /* SHOW FORECAST */`),
  ],
  'another client encoding': [
    /^CSZTDCZ/,
    query("SET client_encoding = 'LATIN1'"),
    message('Q', Buffer.from("SELECT 'größe' AS forecast, current_query()\0", 'latin1')),
  ],
  'bytes that are not UTF-8': [/^EZ/, message('Q', Buffer.from("SELECT 'forecast \xff'\0", 'latin1'))],
  'a named statement, binary results and a row limit': [
    /^1tT2TDDsDC33Z/,
    parse({ name: 's', text: 'SELECT generate_series(1, $1::int)::float8 AS forecast' }),
    describe({ type: 'S', name: 's' }),
    bind({ statement: 's', portal: 'p', values: ['3'], binary: true }),
    describe({ type: 'P', name: 'p' }),
    execute({ portal: 'p', rows: 2 }),
    execute({ portal: 'p' }),
    close({ type: 'P', name: 'p' }),
    close({ type: 'S', name: 's' }),
    SYNC,
  ],
  'an error in a pipeline, which skips to Sync': [
    /^12C1EZ12DCZ/,
    ...[extended('INSERT INTO t VALUES (1)'), extended('SELECT 1/$1', ['0']), query('SELECT 2'), SYNC],
    ...[extended('SELECT 3'), SYNC],
  ],
  'a fast-path function call': [/^VZ/, message('F', Buffer.concat([int32(89), Buffer.alloc(6)]))],
  'COPY out': [/^HdddcCZ/, query('COPY (SELECT generate_series(1, 3)) TO STDOUT')],
  'COPY out, extended and binary': [/^12Hd+cCZ/, extended('COPY (SELECT 1) TO STDOUT (FORMAT binary)'), SYNC],
  'COPY out that fails midway': [/^HddEZ/, query('COPY (SELECT 1 / (3 - n) FROM generate_series(1, 5) n) TO STDOUT')],
  'COPY in': [/^GCZ/, query('COPY t FROM STDIN'), copyData('1\n2'), FLUSH, SYNC, copyData('\n3\n'), copyDone()],
  'COPY in, extended': [/^12GCZ/, extended('COPY t FROM STDIN'), SYNC, copyData('1\n'), copyDone(), SYNC],
  'COPY in that the client gives up': [/^GEZ/, query('COPY t FROM STDIN'), copyData('1\n'), copyFail('no more')],
  'COPY in of a bad row': [/^GEZ/, query('COPY t FROM STDIN'), copyData('x\n'), copyData('2\n'), copyDone()],
  'COPY in of a bad row, extended': [/^12GEZ/, extended('COPY t FROM STDIN'), SYNC, copyData('x\n'), copyDone(), SYNC],
};

for (const [name, [expected, ...messages]] of Object.entries(PIPELINES)) {
  test(name, async () => assert.match(await compare((client) => pipeline(client, ...messages)), expected));
}

test('any pipeline of these', async () => {
  const steps = Object.values(PIPELINES).map(([, ...messages]) => messages.flat());
  const property = fc.asyncProperty(fc.array(fc.constantFrom(...steps), { minLength: 5 }), async (chosen) => {
    await compare((client) => pipeline(client, ...chosen));
  });
  await fc.assert(property, { seed: 1, numRuns: 20 * Number(process.env.FUZZ_FACTOR ?? 1) });
});

test('replies come after Flush, with no Sync', async () => {
  const types = await compare(async (client) => [
    ...(await ask(client, 'T', parse({ text: 'SELECT 1' }), describe({ type: 'S' }), FLUSH)),
    ...(await ask(client, 'C', bind(), execute(), FLUSH)),
    ...(await ask(client, 'Z', SYNC)),
  ]);
  assert.match(types, /^1tT2DCZ/);
});

test('bytes that arrive one at a time', async () => {
  const types = await compare(async (client) => {
    await client.trickle(
      query("SELECT 'forecast'"),
      ...extended('COPY t FROM STDIN'),
      copyData('7\n'),
      copyDone(),
      SYNC,
    );
    return [...(await client.until('Z')), ...(await client.until('Z'))];
  });
  assert.match(types, /^TDCZ12GCZ/);
});

test('a statement, a parameter and a row far past the limit on forecast statements', async () => {
  const text = 'forecast! '.repeat(2 * MiB);
  const script = (client) =>
    pipeline(client, query(`SELECT md5('${text}')`), extended(`SELECT $1::text -- ${text}`, [text]), SYNC);
  assert.match(await compare(script), /^TDCZ12DCZ/);
});

test('a cancel', async () => {
  const types = await compare(async (client) => {
    await startSleeping(client, stack.postgres);
    await client.cancel();
    return client.until('Z');
  });
  assert.match(types, /^TEZ/);
});

test('a terminated backend says so before the connection closes', async () => {
  const client = await logIn(stack.proxy);
  const replies = await ask(client, 'E', query('SELECT pg_terminate_backend(pg_backend_pid()), pg_sleep(60)'));
  assert.equal(fieldsOf(replies.at(-1)).C, '57P01');
  assert.equal((await client.rest()).length, 0);
});

test('statements sent just before the client hangs up still run', async () => {
  const client = await logIn(stack.proxy);
  client.socket.end(Buffer.concat([query('CREATE TABLE farewell AS SELECT 1 AS forecast'), frontend.end()]));
  await waitFor(async () => (await stack.direct.query("SELECT to_regclass('farewell') AS name")).rows[0].name);
});

test('a notification reaches an idle listener', async () => {
  const listeners = [await logIn(stack.postgres), await logIn(stack.proxy)];
  for (const listener of listeners) await listener.query('LISTEN news');
  await stack.rows("NOTIFY news, 'größe'");
  const [direct, proxied] = await Promise.all(listeners.map((listener) => listener.next()));
  for (const listener of listeners) listener.close();
  assert.equal(proxied.type, 'A');
  assert.deepEqual(proxied, direct);
});

test('a slow reader holds Postgres back, and then gets every row', async () => {
  const types = await compare(async (client) => {
    const [[pid]] = rowsOf(await client.query('SELECT pg_backend_pid()'));
    client.send(query('SELECT repeat(md5(n::text), 8192) FROM generate_series(1, 250) n'));
    let blockedPolls = 0;
    await waitFor(async () => {
      const { rows } = await stack.direct.query(`SELECT state, wait_event FROM pg_stat_activity WHERE pid = ${pid}`);
      assert.ok(blockedPolls === 0 || rows[0].state === 'active', 'the proxy took in the whole result');
      if (rows[0].wait_event === 'ClientWrite') blockedPolls += 1;
      return blockedPolls === 20;
    }, 'Postgres to wait for the reader');
    return client.until('Z');
  });
  assert.match(types, /^TD{250}CZ/);
});

test('a busy backend holds a fast writer back', async () => {
  const client = await logIn(stack.proxy);
  await client.query('CREATE TEMP TABLE lines (line text)');
  // A lock, not a sleep to cancel: Postgres signals a backend twice, and the second may cancel the COPY.
  await stack.direct.query('SELECT pg_advisory_lock(1)');
  const rows = Array(64).fill(copyData(`${'x'.repeat(MiB)}\n`));
  client.send(query('SELECT pg_advisory_xact_lock(1)'), query('COPY lines FROM STDIN'), ...rows, copyDone());
  await stack.rows('SELECT pg_sleep(0.5)');
  assert.ok(client.socket.writableLength > 0, 'the proxy took in the whole COPY');
  await stack.direct.query('SELECT pg_advisory_unlock(1)');
  await client.until('Z');
  assert.equal(String((await client.until('Z')).at(-2).body), 'COPY 64\0');
  client.close();
});
