import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { CATALOGUE, PRODUCTS } from '../support/catalogue.js';
import { makeCertificate } from '../support/certificates.js';
import { CHAIN, CHAIN_FUTURE } from '../support/chain.js';
import { freePort, runCli, startPostgres, startProxy, temporaryFolder, waitFor } from '../support/index.js';
import { RawClient } from '../support/raw-client.js';
import { startRedis, startWorker } from '../support/redis.js';
import { threadFaults } from '../support/thread-faults.js';
import { createModel, forecastOf, SHOPS, warehouseStatus } from '../support/training.js';
import { warehouseKit } from '../support/warehouse.js';

/** Loaded first, it makes a process behave as a release with another algorithm version. */
const OTHER_RELEASE = new URL('../support/other-algorithm-preload.js', import.meta.url);

describe('a warehouse', () => {
  const faults = threadFaults();
  let postgres;
  let redis;
  let worker;
  let proxy;
  let client;

  before(async () => {
    [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    [worker, proxy] = await Promise.all([
      startWorker(redis.url, 'Big', { env: faults.env }),
      startProxy(postgres.upstreamUrl, ['--redis', redis.url]),
      postgres.query(`${SHOPS}; ${CHAIN}`),
    ]);
    client = await proxy.connect();
    await client.query('USE WAREHOUSE big');
  });

  after(async () => {
    await client?.end();
    await Promise.all([worker?.kill(), proxy?.kill(), redis?.stop(), postgres?.stop()]);
  });

  const untilClear = () =>
    waitFor(async () => {
      const { queued, running } = await warehouseStatus(client, 'big');
      return queued + running === 0 && (await redis.payloadKeys()).length === 0;
    }, 'the warehouse to be empty');

  /** The rows of each call, after training locally and after training on the warehouse. */
  async function trainOnBoth(input, config, calls = ['FORECAST(3)']) {
    const results = [];
    for (const warehouse of ['local', 'big']) {
      await client.query(`USE WAREHOUSE ${warehouse}; ${createModel('twin', input, config)}`);
      const rows = [];
      for (const call of calls) rows.push((await client.query(`CALL twin!${call}`)).rows);
      results.push(rows);
    }
    return results;
  }

  test('gives the same results as local threads, and leaves no payload', async () => {
    const [local, remote] = await trainOnBoth('shops', '{}', [
      `FORECAST(INPUT_DATA => TABLE(SELECT shop, ts + 40 AS ts, price, kind FROM shops),
        SERIES_COLNAME => 'shop', TIMESTAMP_COLNAME => 'ts')`,
      'SHOW_EVALUATION_METRICS()',
      'EXPLAIN_FEATURE_IMPORTANCE()',
    ]);
    assert.equal(remote[0].length, 240);
    assert.deepEqual(remote, local);
    await untilClear();
  });

  test('follows kin as local threads do', async () => {
    const [local, remote] = await trainOnBoth(
      `SELECT k AS shop, ts, y FROM (${CATALOGUE}) catalogue WHERE is_known`,
      "{'method': 'fast', 'learn_across_series': 'always'}",
      ['FORECAST(FORECASTING_PERIODS => 6)'],
    );
    assert.equal(remote[0].length, 6 * 5 * PRODUCTS);
    assert.deepEqual(remote, local);
    await untilClear();
  });

  test('learns across series as local threads do, holidays included', async () => {
    const [local, remote] = await trainOnBoth(
      'SELECT k AS shop, ts, y, promo FROM chain',
      "{'method': 'fast', 'holiday_region': 'US'}",
      [`FORECAST(${CHAIN_FUTURE})`, 'SHOW_BACKTEST()', 'SHOW_SERIES()'],
    );
    assert.deepEqual(remote, local);
    const [forecasts, , summaries] = remote;
    assert.ok(summaries.at(-1).members.siblings > 0.5);
    const closed = forecasts.filter(({ series, forecast }) => series === 'new' && forecast < 1);
    assert.deepEqual(
      closed.map(({ ts }) => ts.getDate()),
      [28, 25],
    );
    await untilClear();
  });

  test('takes a series of many chunks', async () => {
    const input = `SELECT 1 AS shop, timestamp '2020-01-01' + step * interval '1 hour' AS ts, step % 24 + sin(step) AS y
      FROM generate_series(1, 70000) step`;
    const [local, remote] = await trainOnBoth(input);
    assert.equal(remote[0].length, 3);
    assert.deepEqual(remote, local);
  });

  test('fails and skips a bad series as local threads do', async () => {
    const input = "SELECT * FROM plain_shops UNION ALL SELECT 9, '2024-01-01', 1";
    await assert.rejects(client.query(createModel('bad', input)), { code: '22023', message: /9/ });
    const [local, remote] = await trainOnBoth(input, "{'method': 'fast', 'on_error': 'skip'}");
    assert.deepEqual(remote, local);
  });

  async function cancelsWork(t, config) {
    t.after(() => faults.release());
    const raw = await RawClient.connect({ port: proxy.port, user: 'postgres' });
    t.after(() => raw.socket.destroy());
    await raw.query('USE WAREHOUSE "BIG"');
    faults.hangNext();
    const replies = raw.query(createModel('cancelled', 'plain_shops', config));
    await faults.untilHanging();
    await waitFor(async () => (await warehouseStatus(client, 'big')).queued > 0, 'a queued job');
    assert.deepEqual((await client.query('SHOW WAREHOUSES')).rows, [
      { name: 'local', workers: 2, queued: 0, running: 0 },
      { name: 'big', workers: 1, queued: 1, running: 1 },
    ]);
    const keys = await redis.payloadKeys();
    assert.equal(keys.length, 2);
    for (const key of keys) assert.ok((await redis.client.pttl(key)) > 0);
    await raw.cancel();
    assert.match(String((await replies).find(({ type }) => type === 'E').body), /57014/);
    await untilClear();
    // The worker's only thread would hang still, had it not been stopped.
    await client.query(createModel('next'));
  }

  test('shows a bounded queue, and a cancel withdraws and stops the work', (t) => cancelsWork(t));
  test('does so in the first pass too', (t) => cancelsWork(t, '{}'));

  test('reports progress', async (t) => {
    t.after(() => faults.release());
    const notices = [];
    client.on('notice', ({ message }) => notices.push(message));
    faults.hangNext();
    const training = client.query(createModel('slow'));
    await waitFor(() => notices.some((message) => /0 of 6 series/.test(message)), 'a progress notice');
    faults.release();
    await training;
  });

  test('statement_timeout stops the work', async (t) => {
    t.after(() => faults.release());
    faults.hangNext();
    await assert.rejects(client.query(`SET LOCAL statement_timeout = '1s'; ${createModel('late')}`), { code: '57014' });
    await untilClear();
  });

  test('a thread that dies costs a retry, and a second death a clear error', async () => {
    faults.exitNext();
    await client.query(createModel('retried', 'one_shop'));
    faults.exitNext();
    faults.exitNext();
    await assert.rejects(client.query(createModel('retried', 'one_shop')), { code: '58000', message: /thread died/ });
    assert.equal((await forecastOf(client, 'retried')).length, 3);
  });

  test('serves several proxies at once, which share their models', async (t) => {
    const second = await warehouseKit(t, postgres).proxy(redis.url, 'BIG');
    await Promise.all([client.query(createModel('ours', 'one_shop')), second.client.query(createModel('theirs'))]);
    const theirs = await forecastOf(client, 'theirs');
    assert.equal(theirs.length, 18);
    assert.deepEqual(await forecastOf(second.client, 'ours'), theirs.slice(0, 3));
    await untilClear();
  });

  test('outlasts dropped connections', async (t) => {
    t.after(() => faults.release());
    faults.hangNext();
    const training = client.query(createModel('dropped'));
    await faults.untilHanging();
    for (const type of ['normal', 'pubsub']) await redis.client.client('KILL', 'TYPE', type);
    faults.release();
    await training;
    await untilClear();
  });

  test('may have any printable name, and is an error without a worker', async (t) => {
    const name = `é: {x} "a" 'b' *%/@1`;
    const kit = warehouseKit(t, postgres);
    t.after(() => client.query('USE WAREHOUSE big'));
    await client.query(`USE WAREHOUSE ${client.escapeIdentifier(name)}`);
    const error = { code: '55000', message: `warehouse "${name}" has no live worker` };
    await assert.rejects(client.query(createModel('odd')), error);
    const odd = await kit.worker(redis.url, name.toUpperCase());
    await client.query(createModel('odd'));
    assert.equal((await odd.kill('SIGTERM')).code, 0);
    assert.equal(await warehouseStatus(client, name), undefined);
  });

  test('of another algorithm version refuses, until a matching worker joins', async (t) => {
    const kit = warehouseKit(t, postgres);
    t.after(() => client.query('USE WAREHOUSE big'));
    await kit.worker(redis.url, 'mixed', { env: { NODE_OPTIONS: `--import=${OTHER_RELEASE.href}` } });
    await client.query('USE WAREHOUSE mixed');
    await assert.rejects(client.query(createModel('mixed')), { code: '55000', message: /algorithm version 999/ });
    await kit.worker(redis.url, 'mixed');
    await client.query(createModel('mixed'));
  });

  test('works over TLS with a password, which is never shown', async (t) => {
    const kit = warehouseKit(t, postgres);
    const folder = await temporaryFolder();
    t.after(() => folder.remove());
    const { certFile, keyFile } = makeCertificate(folder.path, 'redis');
    const port = await freePort();
    const tls = [
      '--tls-port',
      port,
      '--tls-cert-file',
      certFile,
      '--tls-key-file',
      keyFile,
      '--tls-auth-clients',
      'no',
    ];
    await kit.redis({ password: 'hush@hush', args: tls });
    const [url, wrongUrl] = ['hush%40hush', 'hush-wrong'].map((password) => `rediss://:${password}@127.0.0.1:${port}`);
    const env = { NODE_EXTRA_CA_CERTS: certFile };
    const [secure, right, wrong, untrusting, refused] = await Promise.all([
      kit.worker(url, 'safe', { env }),
      kit.proxy(url, 'safe', env),
      kit.proxy(wrongUrl, 'safe', env),
      runCli(['worker', '--redis', url, '--warehouse', 'safe']),
      runCli(['worker', '--redis', wrongUrl, '--warehouse', 'safe'], { env }),
    ]);
    await right.client.query(createModel('secure'));
    const error = await wrong.client.query(createModel('secure')).catch((failure) => failure);
    assert.match(error.message, /WRONGPASS/);
    assert.match(untrusting.stderr, /^[^\n]*certificate[^\n]*\n$/);
    assert.match(refused.stderr, /^[^\n]*WRONGPASS[^\n]*\n$/);
    assert.deepEqual([untrusting.code, refused.code], [1, 1]);
    const logs = [secure, right, wrong].flatMap((process) => [process.logs(), process.stdout()]);
    assert.doesNotMatch([...logs, refused.stderr, error.message].join(), /hush/);
  });
});
