import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { after, before, test } from 'node:test';
import { runCli, startPostgres, waitFor } from '../support/index.js';
import { createModel, forecastOf, SHOPS } from '../support/training.js';
import { warehouseKit } from '../support/warehouse.js';

/** Otherwise a replica leaves a dump.rdb in the working folder, which every later Redis would load. */
const DISKLESS = { args: ['--repl-diskless-sync', 'yes', '--repl-diskless-load', 'swapdb'] };

let postgres;
before(async () => {
  postgres = await startPostgres();
  await postgres.query(SHOPS);
});
after(() => postgres?.stop());

/** Stands for a name that a failover points at another server: new connections go there, and old ones stay. */
async function movableAddress(t, redis) {
  let target = redis;
  const server = net.createServer((socket) => {
    const onward = net.connect(target.port, '127.0.0.1');
    socket.on('error', () => onward.destroy()).pipe(onward);
    onward.on('error', () => socket.destroy()).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  return {
    url: `redis://127.0.0.1:${server.address().port}`,
    moveTo(other) {
      target = other;
    },
  };
}

test('after a failover the next statement works, and a server that stays a replica is an error', async (t) => {
  const kit = warehouseKit(t, postgres);
  const [first, second] = await Promise.all([kit.redis(DISKLESS), kit.redis(DISKLESS)]);
  const address = await movableAddress(t, first);
  const [, { client }] = await Promise.all([kit.worker(address.url, 'w'), kit.proxy(address.url, 'w')]);
  await client.query(createModel('moved', 'one_shop'));

  address.moveTo(second);
  await first.client.replicaof('127.0.0.1', second.port);
  await waitFor(() => second.client.exists('pg-forecast:workers'), 'the worker to move');
  await client.query(createModel('moved'));
  assert.equal((await forecastOf(client, 'moved')).length, 18);
  await waitFor(async () => (await second.client.pubsub('CHANNELS')).length === 1, 'the subscriber to move');

  await first.client.replicaof('NO', 'ONE');
  await second.client.replicaof('127.0.0.1', first.port);
  await assert.rejects(client.query(createModel('moved')), { code: '58000', message: /READONLY/ });
  address.moveTo(first);
  await waitFor(() => client.query(createModel('moved')).catch(() => false), 'a CREATE to work again');
});

test('a database number that Redis lacks is an error, and database 0 is left alone', async (t) => {
  const kit = warehouseKit(t, postgres);
  const redis = await kit.redis({ args: ['--databases', 2] });
  const [good, bad] = await Promise.all([1, 2].map((number) => kit.proxy(`${redis.url}/${number}`, 'w')));
  await assert.rejects(bad.client.query(createModel('lost')), { code: '58000', message: /DB index is out of range/ });
  const worker = await runCli(['worker', '--redis', `${redis.url}/2`, '--warehouse', 'w']);
  assert.equal(worker.code, 1);
  assert.match(worker.stderr, /DB index is out of range/);

  await kit.worker(`${redis.url}/1`, 'w');
  await good.client.query(createModel('found', 'one_shop'));
  assert.deepEqual(await redis.client.keys('*'), []);
});
