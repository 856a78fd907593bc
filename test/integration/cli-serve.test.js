import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { CLI, PASSWORD, runCli, startProxy, useStack, waitFor } from '../support/index.js';

const stack = useStack({
  flags: ['--metrics-port', 0],
  setup: `CREATE TABLE line AS SELECT date '2024-01-01' + i AS day, i AS y FROM generate_series(1, 20) AS i;
    CREATE FUNCTION raises(code text) RETURNS int LANGUAGE plpgsql AS $$BEGIN RAISE USING ERRCODE = code; END$$`,
});

async function get({ metricsPort }, path) {
  const response = await fetch(`http://127.0.0.1:${metricsPort}${path}`);
  return { status: response.status, body: await response.text() };
}

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  assert.equal((await runCli(['--version'])).stdout, `${version}\n`);
  assert.match((await runCli(['--help'])).stdout, /serve.*worker.*chart.*install-compat/s);
  assert.match((await runCli(['serve', '--help'])).stdout, /--max-input-bytes SIZE.*PG_FORECAST_MAX_INPUT_BYTES/s);
});

test('a start-up mistake is one line and a failing status', async () => {
  const serve = ['serve', '--upstream', stack.postgres.upstreamUrl, '--port', '0', '--threads', '1'];
  const taken = String(stack.proxy.port);
  const mistakes = [
    [['serv'], /did you mean "serve"/],
    [[...serve, '--port', taken], /cannot listen .* already in use/],
    [[...serve, '--metrics-port', taken], /cannot serve metrics .* already in use/],
    [[...serve, '--upstream', `mysql://me:${PASSWORD}@127.0.0.1`], /invalid upstream URL/],
    [[...serve, '--tls-cert', CLI, '--tls-key', `${CLI}.missing`], /cannot read --tls-key .* no such file/],
    [[...serve, '--tls-cert', CLI, '--tls-key', CLI], /TLS/],
    [[...serve, '--tls-required'], /needs --tls-cert/],
    [[...serve, '--warehouse', 'big'], /needs --redis/],
    [[...serve, '--sample'], /cannot go with --upstream/],
    [['worker', '--warehouse', 'big'], /--redis is required/],
    [['install-compat', stack.postgres.urlFor({ database: 'absent' })], /cannot connect: database "absent"/],
  ];
  for (const [args, expected] of mistakes) {
    const { code, stderr } = await runCli(args);
    assert.match(stderr, /^pg-forecast: .*\n$/);
    assert.match(stderr, expected);
    assert.ok(!stderr.includes(PASSWORD));
    assert.equal(code, 1);
  }
});

test('install-compat can run twice', async () => {
  for (const url of [stack.postgres.url, stack.proxy.url])
    assert.equal((await runCli(['install-compat', url])).code, 0);
  assert.deepEqual(await stack.postgres.query('SELECT 2::number::int AS n'), [{ n: 2 }]);
});

test('metrics and JSON logs count statements, and hold nothing that the user wrote', async () => {
  await stack.rows(
    "CREATE FORECAST private_name(INPUT_DATA => TABLE(line), TIMESTAMP_COLNAME => 'day', TARGET_COLNAME => 'y')",
  );
  await assert.rejects(stack.rows('CALL private_typo!FORECAST(FORECASTING_PERIODS => 1)'), { code: '42704' });
  await stack.proxy.waitForOutput(/"sqlState":"42704"/);

  const { body } = await get(stack.proxy, '/metrics');
  assert.match(body, /^pg_forecast_connections 1$/m);
  assert.match(body, /^pg_forecast_statements_total\{kind="[^"]+",sqlstate="00000"\} 1$/m);
  assert.match(body, /^pg_forecast_statements_total\{kind="[^"]+",sqlstate="42704"\} 1$/m);
  assert.match(body, /^pg_forecast_statement_duration_seconds_count\{.*\} 1$/m);
  assert.match(body, /^process_resident_memory_bytes \d+$/m);
  assert.match(body, /^nodejs_eventloop_lag_p99_seconds /m);

  for (const line of stack.proxy.logs().trim().split('\n')) assert.ok(JSON.parse(line).level);
  assert.doesNotMatch(body + stack.proxy.logs(), /private_/);
});

test('the SQLSTATEs that users raise make a bounded number of labels', async () => {
  for (let code = 100; code < 170; code++) {
    await assert.rejects(stack.rows(`CALL private_name!FORECAST(raises('ZZ${code}'))`));
  }
  await assert.rejects(stack.rows('CALL private_name!FORECAST(0)'), { code: '22023' });
  const { body } = await get(stack.proxy, '/metrics');
  assert.equal(body.match(/sqlstate="ZZ/g).length, 50);
  assert.match(body, /sqlstate="other"\} 20$/m);
  assert.match(body, /sqlstate="22023"\} 1$/m);
});

test('channel_binding=require in the upstream URL is taken, with a word on what holds', async (t) => {
  const proxy = await startProxy(`${stack.postgres.upstreamUrl}?channel_binding=require`);
  t.after(() => proxy.kill());
  assert.match(proxy.logs(), /channel_binding=require .* requires TLS/);
  await assert.rejects(proxy.connect(), /could not set up TLS/);
});

async function proxyInTransaction(t, flags = []) {
  const proxy = await startProxy(stack.postgres.upstreamUrl, ['--metrics-port', 0, ...flags]);
  t.after(() => proxy.kill());
  const client = await proxy.connect();
  await client.query('BEGIN');
  return { proxy, client };
}

test('SIGTERM lets an open transaction finish, then exits', async (t) => {
  const { proxy, client } = await proxyInTransaction(t);
  proxy.kill('SIGTERM');
  await waitFor(async () => (await get(proxy, '/health')).body === 'draining\n');
  await assert.rejects(proxy.connect(), { code: '57P03' });
  await client.query('CREATE TABLE drained AS SELECT 1 AS n');
  await client.query('COMMIT');
  assert.equal((await proxy.exited).code, 0);
  assert.deepEqual(await stack.postgres.query('TABLE drained'), [{ n: 1 }]);
});

test('the drain timeout ends a drain, and so does SIGINT', async (t) => {
  const timed = await proxyInTransaction(t, ['--drain-timeout', '0.1']);
  assert.match((await timed.proxy.kill('SIGTERM')).stderr, /did not drain in time/);

  const { proxy } = await proxyInTransaction(t, ['--drain-timeout', '3600']);
  proxy.kill('SIGTERM');
  await proxy.waitForOutput(/"draining"/);
  assert.equal((await proxy.kill('SIGINT')).code, 0);
});

test('health follows Postgres, and liveness does not', async () => {
  assert.equal((await get(stack.proxy, '/health')).status, 200);
  await stack.postgres.halt();
  assert.equal((await get(stack.proxy, '/health')).status, 503);
  assert.equal((await get(stack.proxy, '/live')).status, 200);
  await stack.postgres.restart();
  assert.equal((await get(stack.proxy, '/health')).status, 200);
  assert.equal((await get(stack.proxy, '/other')).status, 404);
});
