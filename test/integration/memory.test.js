// What one client can make the proxy hold. The heap is capped, so holding too much would end the process.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PASSWORD, useStack } from '../support/index.js';
import { fieldsOf, frontend, RawClient, typesOf } from '../support/raw-client.js';
import { create, createByShop, fails, forecastsOf, SALES } from '../support/sales.js';

const stack = useStack({
  env: { NODE_OPTIONS: '--max-old-space-size=96' },
  setup: ({ client }) => client.query(`${SALES}; ${create('line')}`),
});
const { parse, bind, close, sync } = frontend;
const PADDING = 'x'.repeat(900_000);

async function connect(t) {
  const client = await RawClient.connect({ port: stack.proxy.port, user: 'postgres', password: PASSWORD });
  t.after(() => client.close());
  client.ask = (...messages) => {
    client.send(...messages, sync());
    return client.until('Z');
  };
  return client;
}

function assertPastLimit(replies) {
  const error = replies.find(({ type }) => type === 'E');
  assert.ok(error, 'expected an error');
  assert.equal(fieldsOf(error).C, '54000');
  assert.match(fieldsOf(error).M, /max-prepared-bytes/);
}

const prepare = (name) => parse({ name, text: create('never', { tail: ` COMMENT = '${PADDING}'` }) });
const names = (count) => Array.from({ length: count }, (_, index) => `s${index}`);

test('prepared statements stop at max-prepared-bytes, and Close makes room', async (t) => {
  const client = await connect(t);
  assertPastLimit(await client.ask(...names(12).map(prepare)));
  assert.equal(typesOf(await client.ask(close({ type: 'S', name: 's0' }), prepare('next'))), '31Z');
});

test('statements that DEALLOCATE removed do not count', async (t) => {
  const client = await connect(t);
  await client.ask(parse({ name: 'live', text: 'CALL line!FORECAST(1)' }));
  for (const name of names(12)) {
    assert.equal(typesOf(await client.ask(prepare(name))), '1Z');
    await client.query(`DEALLOCATE ${name}`);
  }
  assert.equal(typesOf(await client.ask(bind({ statement: 'live' }), frontend.execute())), '2DCZ');
});

test('the values bound to open portals count', async (t) => {
  const client = await connect(t);
  const binds = names(12).map((portal) => bind({ portal, values: [PADDING] }));
  assertPastLimit(await client.ask(parse({ text: create('never', { input: '$1' }) }), ...binds));
});

test('a row id given as the series column fails before it fills the heap', async () => {
  const input = 'SELECT generate_series(1, 1e9::int) AS shop, current_date AS day, 1 AS units';
  await fails(stack.rows(createByShop('by_id', { input })), '54000', /max-old-space-size/);
  assert.deepEqual(forecastsOf(await stack.rows('CALL line!FORECAST(1)')), [160]);
});
