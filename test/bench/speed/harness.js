import { setTimeout as sleep } from 'node:timers/promises';
import { startProxy } from '../../support/index.js';

export const FAST = "{'method': 'fast', 'evaluate': false}";
export const DEFAULT = '{}';

export async function timed(action) {
  const started = performance.now();
  await action();
  return (performance.now() - started) / 1000;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function medianSeconds(runs, action) {
  const seconds = [];
  for (let run = 0; run < runs; run++) seconds.push(await timed(action));
  return median(seconds);
}

/** Hourly rows with a trend, daily and weekly cycles and noise, and optionally five features that matter. */
export async function hourlyTable(postgres, series, rows, withFeatures = false) {
  const table = `hourly_${series}_${rows}${withFeatures ? '_features' : ''}`;
  const features = withFeatures ? ', heat, price, promo, weather, visits' : '';
  const effects = withFeatures ? " + heat / 4 - price + 9 * promo::int + 3 * (weather = 'w1')::int + visits / 50" : '';
  const drivers = `, 30 * random() AS heat, 5 + random() AS price, random() < 0.05 AS promo,
    'w' || floor(6 * random()) AS weather, (200 * random())::int AS visits`;
  await postgres.query(`SELECT setseed(0.5);
    CREATE TABLE IF NOT EXISTS ${table} AS
    SELECT shop, timestamp '1900-01-01' + step * interval '1 hour' AS ts,
           100 + shop % 50 + step / 1e4::float8 + 20 * sin(step * pi() / 12) + 10 * sin(step * pi() / 84) + 8 * random()${effects} AS y${features}
      FROM (SELECT shop, step${withFeatures ? drivers : ''} FROM generate_series(1, ${series}) shop, generate_series(1, ${rows}) step) steps`);
  await postgres.query(`VACUUM ANALYZE ${table}`);
  return table;
}

export function createSql(name, table, config) {
  return `CREATE OR REPLACE FORECAST ${name}(TABLE(${table}), 'shop', 'ts', 'y', ${config})`;
}

/** Runs `action(client, proxy)` on a fresh proxy whose threads have started, so that its peak memory is the action's. */
export async function withProxy(postgres, action, threads = 2, flags = []) {
  const proxy = await startProxy(postgres.upstreamUrl, ['--threads', threads, '--metrics-port', 0, ...flags]);
  try {
    const client = await proxy.connect();
    await sleep(1500);
    return await action(client, proxy);
  } finally {
    await proxy.kill();
  }
}

/** Prints one figure. `target` is `{ most }` or `{ least }`, if there is one. */
export function report(work, value, unit, target = {}, detail = '') {
  const goal = target.most ?? target.least;
  const met = target.most === undefined ? value >= goal : value <= goal;
  const verdict =
    goal === undefined ? '' : `${met ? 'meets' : 'MISSES'} ${target.most === undefined ? '>=' : '<='} ${goal}`;
  const figure = `${Number(value.toPrecision(3))} ${unit}`;
  console.log(`${work.padEnd(62)} ${figure.padEnd(14)} ${verdict.padEnd(15)} ${detail}`.trimEnd());
}

export const inSeconds = (seconds) => `${Number(seconds.toPrecision(3))} s`;
