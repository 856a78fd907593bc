// From 1.21, PgBouncer prepares each named statement once for all who send the same text and parameter types, and
// ignores their Close. Postgres then refuses it for good if its result type changes. It keeps no unnamed statement.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { test } from 'node:test';
import { startProxy, useStack } from '../support/index.js';
import { create, createByShop, SALES } from '../support/sales.js';

const stack = useStack({ setup: SALES });

/** Stands before Postgres, and collects the name and the rest of each Parse. */
async function startTap(t) {
  const parses = [];
  const server = net.createServer({ noDelay: true }, (proxy) => {
    const postgres = net.connect({ port: stack.postgres.port, host: stack.postgres.host, noDelay: true });
    for (const socket of [proxy, postgres]) socket.on('error', () => {});
    proxy.pipe(postgres).pipe(proxy);
    // The start-up packet has no type byte.
    let unread = Buffer.of(0);
    proxy.on('data', (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= 5 && unread.length > unread.readInt32BE(1)) {
        const size = 1 + unread.readInt32BE(1);
        const [name, ...rest] = unread.toString('latin1', 5, size).split('\0');
        if (unread[0] === 0x50) parses.push({ name, key: rest.join('\0') });
        unread = unread.subarray(size);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  return { parses, upstreamUrl: `postgres://127.0.0.1:${server.address().port}?sslmode=disable` };
}

test('no named statement whose result type could change is sent twice, by one proxy or by two', async (t) => {
  const { parses, upstreamUrl } = await startTap(t);
  const statements = [
    createByShop('m', { input: 'SELECT shop, day, units FROM sales' }),
    create('n', { input: 'SELECT * FROM north' }),
    "CALL m!FORECAST(lower('NORTH'), 1)",
    'CREATE OR REPLACE TABLE saved AS SELECT * FROM TABLE(n!FORECAST(1))',
    'SHOW FORECAST',
  ];
  for (let proxies = 0; proxies < 2; proxies++) {
    const proxy = await startProxy(upstreamUrl);
    t.after(() => proxy.kill());
    const client = await proxy.connect();
    for (const queryMode of ['extended', 'simple']) {
      for (const text of statements) await client.query({ text, queryMode });
    }
    await client.end();
  }
  // The sleeps that keep a backend busy, and the check before them, have result types that nothing can change.
  const named = parses
    .filter(({ name, key }) => name !== '' && !key.includes('pg_catalog.pg_sleep('))
    .map(({ key }) => key);
  assert.ok(named.length > 50 && named.length < parses.length);
  assert.equal(new Set(named).size, named.length);
});
