// 200 connections through one proxy: pgbench, forecasts, trainings and cancels. It stops by itself, and fails on any
// unexpected error or on memory that keeps growing. Needs Linux and pgbench.  npm run bench:soak -- [--seconds 120]
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs, promisify } from 'node:util';
import { PASSWORD, startPostgres, startProxy, waitFor } from '../support/index.js';
import { fieldsOf, frontend, RawClient } from '../support/raw-client.js';
import { create, createByShop, forecastsOf, noisyShops, SALES } from '../support/sales.js';
import { residentMegabytes } from './process-stats.js';
import { median } from './speed/harness.js';

const CONNECTIONS = { pgbench: 150, forecast: 30, question: 6, train: 4, cancel: 10 };
const MOST_GROWTH = 1.1;

const { values } = parseArgs({ options: { seconds: { type: 'string', default: '120' } } });
const run = promisify(execFile);
const postgres = await startPostgres({ settings: { max_connections: 260 } });
const proxy = await startProxy(postgres.upstreamUrl);
const done = { forecast: 0, question: 0, train: 0, cancel: 0 };

/** The model `shops` is replaced all the while. */
const QUESTIONS = [
  "CALL shops!FORECAST_TOTALS(FORECASTING_PERIODS => 96, PER => 'day')",
  'CALL shops!SIMULATE(FORECASTING_PERIODS => 24, PATHS => 20)',
  'CALL shops!EXPLAIN_FORECAST(FORECASTING_PERIODS => 24)',
  'CALL shops!SHOW_BACKTEST()',
  'SELECT count(*) FROM TABLE(shops!SHOW_ANOMALIES())',
  "CALL shops!DETECT_ANOMALIES(TABLE(later), 'day', 'units', 'shop')",
  "SELECT * FROM TABLE(FORECAST(TABLE(sales), 'shop', 'day', 'units', FORECASTING_PERIODS => 7))",
];
const TRAIN_SHOPS = createByShop('shops', { input: 'SELECT * FROM noisy WHERE shop < 3' });

const ROLES = {
  async forecast(client, round) {
    const text = round % 2 ? 'CALL line!FORECAST($1)' : 'SELECT * FROM TABLE(line!FORECAST($1)) LIMIT 2';
    assert.deepEqual(forecastsOf((await client.query(text, [2])).rows), [160, 161]);
  },
  async question(client, round) {
    assert.ok((await client.query(QUESTIONS[round % QUESTIONS.length])).rowCount > 0);
  },
  async train(client, round) {
    await client.query(round % 2 ? create('line') : TRAIN_SHOPS);
  },
  async cancel(_client, round) {
    const raw = await RawClient.connect({ port: proxy.port, user: 'postgres', password: PASSWORD });
    const slow = createByShop('never', {
      input: 'noisy',
      config: "{'evaluation_config': {'n_splits': 100, 'test_size': 5}}",
    });
    raw.send(frontend.query(round % 2 ? slow : 'SELECT pg_sleep(600)'));
    let replies;
    raw.until('Z').then((all) => {
      replies = all;
    });
    // Postgres ignores a cancel that overtakes its statement, as it may under this load.
    while (!replies) await sleep(500).then(() => replies || raw.cancel());
    assert.equal(fieldsOf(replies.find(({ type }) => type === 'E')).C, '57014');
    raw.close();
  },
};

async function keepAt(role, deadline) {
  const client = role === 'cancel' ? null : await proxy.connect();
  for (let round = 0; performance.now() < deadline; round++, done[role]++) {
    await ROLES[role](client, round);
    await sleep(100);
  }
  await client?.end();
}

try {
  await run('pgbench', ['-i', '-q', '-s', '10', proxy.url]);
  await proxy.query(`${SALES}; CREATE TABLE noisy AS ${noisyShops(40, 1000)}; ${create('line')}; ${TRAIN_SHOPS};
    CREATE TABLE later AS ${noisyShops(2, 1024)} WHERE n > 1000`);
  const deadline = performance.now() + 1000 * Number(values.seconds);
  const memory = [];
  const sampler = setInterval(() => memory.push(residentMegabytes(proxy)), 500).unref();
  const pgbench = ['simple', 'extended', 'prepared'].map((mode) =>
    run('pgbench', [
      '-n',
      '-N',
      '-M',
      mode,
      '-c',
      String(CONNECTIONS.pgbench / 3),
      '-R',
      '500',
      '-T',
      values.seconds,
      proxy.url,
    ]),
  );
  // pgbench logs its clients in one by one before it starts, which would use up its time under the full load.
  await waitFor(
    async () =>
      (await postgres.query("SELECT FROM pg_stat_activity WHERE application_name = 'pgbench'")).length ===
      CONNECTIONS.pgbench,
    'pgbench',
  );
  const roles = Object.keys(ROLES).flatMap((role) =>
    Array.from({ length: CONNECTIONS[role] }, () => keepAt(role, deadline)),
  );
  const [outputs] = await Promise.all([Promise.all(pgbench), ...roles]);
  clearInterval(sampler);

  const transactions = outputs.reduce((sum, { stdout }) => sum + Number(/processed: (\d+)/.exec(stdout)[1]), 0);
  const quarter = memory.length >> 2;
  const quarters = [0, 1, 2, 3].map((index) =>
    Math.round(median(memory.slice(index * quarter, (index + 1) * quarter))),
  );
  console.log({ transactions, ...done, 'median MB by quarter': quarters });
  assert.doesNotMatch(proxy.logs(), /"level":"(error|fatal)"|XX000/);
  assert.ok(quarters[3] <= MOST_GROWTH * quarters[1], 'memory kept growing');
  console.log('no errors, and flat memory');
} catch (error) {
  // Now, since stopping the proxy makes every other client fail too.
  console.error(error);
  process.exitCode = 1;
} finally {
  await proxy.kill();
  await postgres.stop();
}
