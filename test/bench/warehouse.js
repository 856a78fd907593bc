// Warehouse workers against local threads, through the proxy, and a projection from the measured cost per row.
// Needs Linux and redis-server. npm run bench:warehouse -- [--series 200] [--rows 20000] [--configs fast,default]
import assert from 'node:assert/strict';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { startPostgres, startProxy } from '../support/index.js';
import { startRedis, startWorker } from '../support/redis.js';
import { createModel, forecastOf } from '../support/training.js';
import { cpuSeconds as cpuSecondsOf } from './process-stats.js';

const CONFIGS = { fast: "{'method': 'fast', 'evaluate': false}", default: '{}' };
const PROJECTED = { series: 1000, rows: 100_000, threads: [1, 8, 32, 128] };
/** A long series costs less per row, so the projection has a run of its own, with this share of the rows. */
const LONG_SERIES_SHARE = 0.5;

const { values: options } = parseArgs({
  options: {
    series: { type: 'string', default: '200' },
    rows: { type: 'string', default: '20000' },
    configs: { type: 'string', default: 'fast,default' },
  },
});

const cpuSeconds = (processes) => processes.reduce((sum, each) => sum + cpuSecondsOf(each), 0);

async function load(postgres, table, series, rows) {
  await postgres.query(`SELECT setseed(0.5);
    CREATE UNLOGGED TABLE ${table} AS
    SELECT shop, timestamp '2010-01-01' + step * interval '1 hour' AS ts,
      100 + shop + 20 * sin(step * pi() / 12) + 10 * sin(step * pi() / 84) + 8 * random() AS y
    FROM generate_series(1, ${series}) shop, generate_series(1, ${rows}) step`);
  await postgres.query(`VACUUM ANALYZE ${table}`);
  return { table, series, rows, rowCount: series * rows };
}

/** One CREATE on fresh processes: on two local threads, or on `workerCount` workers of one thread each. */
async function measure(postgres, input, config, workerCount) {
  const redis = await startRedis();
  const workers = await Promise.all(Array.from({ length: workerCount }, () => startWorker(redis.url, 'bench')));
  const flags = ['--threads', 2, ...(workerCount > 0 ? ['--redis', redis.url, '--warehouse', 'bench'] : [])];
  const proxy = await startProxy(postgres.upstreamUrl, flags);
  try {
    const client = await proxy.connect();
    await client.query(createModel('warm', `SELECT * FROM ${input.table} WHERE shop <= 2`, config));
    const clocks = () => [performance.now() / 1000, cpuSeconds([proxy]), cpuSeconds(workers)];
    const before = clocks();
    await client.query(createModel('bench', input.table, config));
    const [seconds, proxyCpu, workerCpu] = clocks().map((clock, index) => clock - before[index]);
    const redisBytes = Number(/used_memory_peak:(\d+)/.exec(await redis.client.info('memory'))[1]);
    return { seconds, proxyCpu, workerCpu, redisBytes, forecast: await forecastOf(client, 'bench') };
  } finally {
    await Promise.all([proxy.kill(), ...workers.map((worker) => worker.kill()), redis.stop()]);
  }
}

const round = (value) => Number(value.toPrecision(3));
const verdict = (met) => (met ? 'met' : 'MISSED');

function rowOf({ seconds, proxyCpu, workerCpu, redisBytes }, { rowCount }) {
  return {
    seconds: round(seconds),
    'proxy CPU, µs/row': round((proxyCpu * 1e6) / rowCount),
    'worker CPU, µs/row': round((workerCpu * 1e6) / rowCount),
    'Redis peak, MB': round(redisBytes / 1e6),
  };
}

async function compare(postgres, input, config) {
  const local = await measure(postgres, input, config, 0);
  const one = await measure(postgres, input, config, 1);
  const two = await measure(postgres, input, config, 2);
  for (const remote of [one, two]) assert.deepEqual(remote.forecast, local.forecast);
  console.table({
    '2 local threads': rowOf(local, input),
    '1 worker': rowOf(one, input),
    '2 workers': rowOf(two, input),
  });
  const [speedUp, overLocal] = [one.seconds / two.seconds, two.seconds / local.seconds];
  console.log(`2 workers are ${round(speedUp)} times as fast as 1 (target 1.6 or more: ${verdict(speedUp >= 1.6)})`);
  console.log(
    `and take ${round(overLocal)} of 2 local threads' time (target 1.2 or less: ${verdict(overLocal <= 1.2)}).`,
  );
  console.log(`The forecasts are identical. One proxy can feed ${Math.floor(one.workerCpu / one.proxyCpu)} threads.`);
}

/** Reading and writing do not shrink with more workers; only the training does. */
async function project(postgres, input, config) {
  const run = await measure(postgres, input, config, 1);
  console.table({ [`1 worker, ${input.series} x ${input.rows}`]: rowOf(run, input) });
  const scale = (PROJECTED.series * PROJECTED.rows) / input.rowCount;
  const serial = Math.max(run.seconds - run.workerCpu, run.proxyCpu) * scale;
  const times = PROJECTED.threads.map(
    (threads) => `${threads}: ${round(serial + (run.workerCpu * scale) / threads)} s`,
  );
  console.log(`Projection, not measured, for ${PROJECTED.series} x ${PROJECTED.rows} rows, by worker threads:`);
  console.log(`  ${times.join(', ')}; never under ${round(serial)} s.`);
  console.log(`  One proxy can feed ${Math.floor(run.workerCpu / run.proxyCpu)} threads with such series.`);
}

const postgres = await startPostgres();
try {
  console.log(`${availableParallelism()} cores, ${cpus()[0].model}, Node ${process.version}`);
  const input = await load(postgres, 'many', Number(options.series), Number(options.rows));
  const longSeries = Math.max(2, Math.round((input.rowCount * LONG_SERIES_SHARE) / PROJECTED.rows));
  const longInput = await load(postgres, 'long', longSeries, PROJECTED.rows);
  for (const name of options.configs.split(',')) {
    assert.ok(name in CONFIGS, `--configs takes ${Object.keys(CONFIGS).join(' and ')}`);
    console.log(`\n${input.series} series x ${input.rows} hourly rows, config ${CONFIGS[name]}`);
    await compare(postgres, input, CONFIGS[name]);
    await project(postgres, longInput, CONFIGS[name]);
  }
} finally {
  await postgres.stop();
}
