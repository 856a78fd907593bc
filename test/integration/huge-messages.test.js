// Messages whose size a user chooses go by in pieces, and none of ours lands inside one.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { peakMegabytes } from '../bench/process-stats.js';
import { logIn } from '../support/gateway.js';
import { useStack } from '../support/index.js';
import { fieldsOf, frontend, int32, typesOf } from '../support/raw-client.js';
import { create, SALES } from '../support/sales.js';

const MEGABYTES = 120;
const SIZE = MEGABYTES * 2 ** 20;
const HUGE = `repeat('x', ${SIZE})`;

const stack = useStack({
  postgres: { settings: { log_min_messages: 'fatal' } },
  setup: ({ client }) => client.query(`${SALES}; ${create('line')}; CREATE TABLE log (note text)`),
});

async function connect(t) {
  const client = await logIn(stack.proxy);
  t.after(() => client.close());
  return client;
}

/** Holding a message takes twice its size: its chunks, and their join. Only Linux tells a process's peak. */
async function assertStreamed(action) {
  const peak = () => (process.platform === 'linux' ? peakMegabytes(stack.proxy) : 0);
  const before = peak();
  await action();
  assert.ok(peak() - before < MEGABYTES, `the peak rose by ${peak() - before} MB`);
}

test('a huge error or notice reaches the client whole', async (t) => {
  const client = await connect(t);
  await assertStreamed(async () => {
    const [error] = await client.query(`SELECT ${HUGE}::int`);
    assert.ok(error.type === 'E' && error.body.length > SIZE);
    const replies = await client.query(`DO $$BEGIN RAISE NOTICE '%', ${HUGE}; END$$; CALL line!FORECAST(1)`);
    assert.equal(typesOf(replies), 'NCTDCZ');
    assert.ok(replies[0].body.length > SIZE);
  });
});

test('a huge error in a statement of ours is cut between characters, and keeps its later fields', async (t) => {
  const client = await connect(t);
  await assertStreamed(async () => {
    const replies = await client.query(`SELECT repeat('€', ${SIZE / 3})::int FROM TABLE(line!FORECAST(1))`);
    const { C, M, R } = fieldsOf(replies.at(-2));
    assert.equal(C, '22P02');
    assert.match(M, /^invalid input syntax for type integer: "€+\.\.\.$/);
    assert.match(R, /^pg_strtoint32/);
  });
  assert.equal(typesOf(await client.query('CALL line!FORECAST(1)')), 'TDCZ');
});

test('a huge CopyData after a statement of ours is streamed', async (t) => {
  const client = await connect(t);
  const megabyte = Buffer.from(`${'x'.repeat(1023)}\n`.repeat(1024));
  await assertStreamed(async () => {
    client.send(frontend.query('CALL line!FORECAST(1); COPY log FROM STDIN; TRUNCATE log'));
    await client.until('G');
    client.send(Buffer.from('d'), int32(4 + SIZE));
    for (let sent = 0; sent < MEGABYTES; sent++) if (!client.socket.write(megabyte)) await once(client.socket, 'drain');
    client.send(frontend.copyDone());
    assert.equal((await client.until('Z'))[0].body.toString(), `COPY ${MEGABYTES * 1024}\0`);
  });
});

test('a COPY that fails in the middle of a CopyData leaves the connection in step', async (t) => {
  const client = await connect(t);
  client.send(frontend.query('CALL line!FORECAST(1); COPY log FROM STDIN'));
  await client.until('G');
  const data = frontend.copyData(Buffer.from('too\tmany\nand the rest\n'));
  client.send(data.subarray(0, 16));
  assert.equal(typesOf(await client.until('Z')), 'EZ');
  client.send(data.subarray(16), frontend.copyDone());
  assert.equal(typesOf(await client.query('CALL line!FORECAST(1)')), 'TDCZ');
});
