import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { create, createByShop, fails, forecastsOf, noisyShops, SALES } from '../support/sales.js';

const LIMITS = {
  'max-input-bytes': 2_000_000,
  'max-total-input-bytes': 3_000_000,
  'max-grid-steps': 5000,
  'max-features': 2,
  'max-result-rows': 1000,
  'max-nesting': 8,
  'max-statement-bytes': 10_000,
  'max-kept-results': 3,
  'max-kept-result-bytes': 10_000,
};

// The heap is capped, so that a limit which came too late would end the proxy.
const stack = useStack({
  flags: Object.entries(LIMITS).flatMap(([flag, value]) => [`--${flag}`, value]),
  env: { NODE_OPTIONS: '--max-old-space-size=96' },
  setup: ({ client }) => client.query(`${SALES}; ${create('line')}`),
});
const { rows } = stack;

async function exceeds(flag, pending) {
  await fails(pending, '54000', new RegExp(`${flag} is ${LIMITS[flag]}`));
  assert.deepEqual(forecastsOf(await rows('CALL line!FORECAST(1)')), [160]);
}

test('an endless input, an endless list of series and a huge value each stop at max-input-bytes', async () => {
  const endless = 'SELECT now() AS day, generate_series(1, 1e12::int8) AS units';
  await exceeds('max-input-bytes', rows(create('big', { input: endless })));
  // With shorter keys, the small heap's own limit on series would come first.
  const endlessShops = `SELECT *, md5(units::text) AS shop FROM (${endless}) e`;
  await exceeds('max-input-bytes', rows(createByShop('big', { input: endlessShops })));
  await exceeds(
    'max-input-bytes',
    rows(create('big', { input: "SELECT *, repeat('x', 50000000) AS note FROM north" })),
  );
});

test('statements together stop at max-total-input-bytes, and give their share back', async () => {
  const input = 'SELECT now() AS day, generate_series(1, 70000) AS units';
  const holder = await stack.connect();
  await stack.direct.query('SELECT pg_advisory_lock(1)');
  await stack.direct.query(`CREATE FUNCTION stall() RETURNS int LANGUAGE plpgsql
    AS $$BEGIN RAISE NOTICE 'sent'; PERFORM pg_advisory_xact_lock(1); RETURN 1; END$$`);
  const held = holder.query(create('a', { input: `${input} UNION ALL SELECT now(), stall()` }));
  // The notice follows the rows on the wire, so by the time it arrives the proxy has read and counted them.
  await once(holder, 'notice');
  await exceeds('max-total-input-bytes', rows(create('b', { input })));
  await stack.direct.query('SELECT pg_advisory_unlock(1)');
  await fails(held, '22023', /duplicate timestamps/);
  await fails(rows(create('b', { input })), '22023', /duplicate timestamps/);
});

test('grid steps, features, result rows and nesting have limits', async () => {
  await exceeds('max-grid-steps', rows(create('big', { input: `SELECT day, units FROM (${noisyShops(1, 5001)}) n` })));
  await exceeds('max-features', rows(create('big', { input: 'SELECT *, 1 a, 2 b, 3 c FROM north' })));
  await exceeds('max-result-rows', rows('CALL line!FORECAST(1001)'));
  await exceeds('max-result-rows', rows('CALL line!FORECAST(99999999999999999999999)'));
  await exceeds('max-nesting', rows(`SELECT ${'['.repeat(4000)}1${']'.repeat(4000)}`));
});

test('an input that names itself stops at max-nesting', async () => {
  await rows(`CREATE FUNCTION again() RETURNS text LANGUAGE sql
    AS $$SELECT 'SELECT ts FROM TABLE(line!FORECAST(SYSTEM$QUERY_REFERENCE(again()), ''ts''))'$$`);
  await exceeds('max-nesting', rows("CALL line!FORECAST(SYSTEM$QUERY_REFERENCE(again()), 'ts')"));
});

test('a forecast statement has a greatest length, and an ordinary one has none', async () => {
  const padding = 'x'.repeat(30_000_000);
  await exceeds('max-statement-bytes', rows(`CALL line!FORECAST(1) /* ${padding} */`));
  await exceeds('max-statement-bytes', rows(`CALL line!FORECAST($1) /* ${padding} */`, [1]));
  await exceeds('max-statement-bytes', rows('CALL line!FORECAST($1)', [padding]));
  await exceeds('max-statement-bytes', rows("CALL line!FORECAST(repeat('1', 20000))"));
  assert.deepEqual(await rows(`SELECT length('m!FORECAST ${padding}')`), [{ length: 30_000_011 }]);
  await rows('CALL line!FORECAST($1)', [1]);
  assert.equal((await rows(`SELECT $1::text AS echo /* ${padding} */`, [padding]))[0].echo.length, 30_000_000);
});

test('the greatest length holds for a statement that arrives in one read', async () => {
  const padded = (length) => `CALL line!FORECAST(1) /* ${'x'.repeat(length)} */`;
  assert.deepEqual(forecastsOf(await rows(padded(9900))), [160]);
  for (const length of [11_000, 20_000]) await exceeds('max-statement-bytes', rows(padded(length)));
});

test('results past the limits on kept ones are errors', async () => {
  await rows('CALL line!FORECAST(1); CALL line!FORECAST(1000)');
  await exceeds('max-kept-result-bytes', rows('SELECT * FROM TABLE(RESULT_SCAN(-1))'));
  await exceeds('max-kept-results', rows('SELECT * FROM TABLE(RESULT_SCAN(-4))'));
});
