// Makes a new fixture of stored models and what they answer: node test/support/model-fixture.js NAME
// Make one when the format or the algorithm gets a new version. An existing one is never made again.
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { startPostgres, startProxy } from './index.js';

const noise = (size) => `${size} * (hashint4(n) % 1000) / 1000.0`;
const steps = (from, count, columns, where = 'true') =>
  `SELECT ${columns} FROM generate_series(${from}, ${from + count - 1}) n WHERE ${where}`;
const day = "date '2019-01-07' + n";
const month = "(date '2010-01-31' + n * interval '1 month')::date";
const hour = "timestamptz '2024-02-01 00:00+00' + n * interval '1 hour'";
const features =
  "n % 11 = 0 AS promo, NULLIF(5 + n % 7 / 2.0 + sin(n), 6) AS price, 'k' || n % 5 AS kind, 'id' || n % 90 AS tag";

/** Between them they reach every member, kind of grid and stored part. `future` is for a model with features. */
const CASES = {
  featured: {
    input: steps(
      0,
      1100,
      `${day} AS ts, 300 + n / 9.0 + 40 * (n % 7 > 4)::int + 60 * sin(n / 58.13) + 50 * (n % 11 = 0)::int - 8 * sin(n) + 5 * (n % 5) + n % 90 / 3.0 + ${noise(9)} AS y, ${features}`,
    ),
    future: steps(1100, 20, `${day} AS ts, ${features}`),
  },
  yearly: {
    input: steps(
      0,
      1200,
      `${day} AS ts, 200 + 70 * sin(n / 58.13) + 300 * (extract(day FROM ${day}) = 1)::int + ${noise(9)} AS y`,
    ),
  },
  hourly: {
    input: steps(
      0,
      1420,
      `${hour} AS ts, 90 + 30 * sin(n / 3.8197) + 9 * sin(n / 26.738) + ${noise(6)} AS y`,
      'n % 97 > 0',
    ),
  },
  opening_hours: {
    input: steps(
      0,
      1200,
      `timestamp '2024-01-01' + n * interval '1 hour' AS ts, 20 + n % 24 + ${noise(5)} AS y`,
      'n % 24 BETWEEN 9 AND 17 AND n / 24 % 7 < 6',
    ),
  },
  business: { input: steps(0, 300, `${day} AS ts, 50 + 9 * sin(n / 17.0) + ${noise(2)} AS y`, 'n % 7 < 5') },
  summed: {
    input: steps(0, 700, `${day} AS ts, 9 + ${noise(4)} AS y`),
    config: "'frequency': '1 week', 'aggregation_target': 'SUM', 'upper_bound': 70",
  },
  holidays: {
    input: steps(
      0,
      1070,
      `${day} AS ts, (to_char(${day}, 'MM-DD') NOT BETWEEN '12-24' AND '12-26')::int * (1 + (to_char(${day}, 'MM-DD') BETWEEN '12-10' AND '12-23')::int) * (1 - 0.6 * (to_char(${day}, 'MM-DD') IN ('01-01', '07-04'))::int) * (1 - 0.5 * (n BETWEEN 430 AND 480)::int) * (300 + 50 * (n % 7 > 4)::int + ${noise(20)}) AS y`,
    ),
    config: "'holiday_region': 'US'",
  },
  hourly_holidays: {
    input: steps(
      0,
      3300,
      `${hour} AS ts, 90 + 200 * (extract(hour FROM ${hour}) BETWEEN 8 AND 17 AND (${hour})::date NOT IN ('2024-02-19', '2024-05-27'))::int + ${noise(6)} AS y`,
    ),
    config: "'holiday_region': 'US', 'evaluate': false",
    periods: 60,
  },
  month_to_date: {
    input: steps(
      0,
      230,
      `${day} AS ts, sum(100 + ${noise(15)}) OVER (PARTITION BY date_trunc('month', ${day}) ORDER BY n) AS y`,
    ),
  },
  fiscal: {
    input: steps(
      0,
      48,
      `date '2020-02-01' + n / 3 * 91 + (ARRAY[28, 56, 91])[n % 3 + 1] AS ts, 400 + 100 * (n % 3 = 2)::int + ${noise(9)} AS y`,
    ),
  },
  counts: { input: steps(0, 300, `${day} AS ts, greatest(0, round(${noise(5)}) - 2) AS y`) },
  lumpy: { input: steps(0, 300, `${day} AS ts, exp(5 + ${noise(2)}) AS y`) },
  siblings: {
    series: true,
    input: [0, 0, 0, 480, 496]
      .map((from, store) =>
        steps(
          from,
          500 - from,
          `[${store % 2}, ${store}] AS s, ${day} AS ts, (${store} + 2) * (50 + n / 30.0 + 20 * (n % 7 > 4)::int + 9 * sin(n / 58.13) + hashint4(5 * n + ${store}) % 1000 / 99.0) * (1 + 0.4 * (n % 11 = 0)::int) AS y, n % 11 = 0 AS promo`,
        ),
      )
      .join(' UNION ALL '),
    future: `SELECT [store % 2, store] AS s, ${day} AS ts, n % 11 = 0 AS promo FROM generate_series(500, 511) n, generate_series(0, 4) store`,
    config: "'learn_across_series': 'always'",
  },
  many: {
    series: true,
    input: [
      steps(
        0,
        96,
        `[1, 'growing'] AS s, ${month} AS ts, exp(4 + n / 40.0 + 0.3 * sin(n / 1.9099) + ${noise(0.05)}) AS y`,
      ),
      steps(0, 60, `[2, 'sparse'], ${month}, greatest(0, round(${noise(6)}) - 3)`),
      steps(0, 140, `[3, 'closed'], ${day}, (n % 7 < 6)::int * (80 + ${noise(9)})`),
      steps(0, 30, `[4, 'pattern'], ${day}, n + n % 4`),
      steps(0, 25, `[5, 'years'], make_date(1990 + n, 1, 1), 9 * n + ${noise(20)}`),
      steps(0, 5, `NULL, ${day}, n`),
      steps(0, 1, `[6, 'lone'], ${day}, n`),
    ].join(' UNION ALL '),
    config: "'on_error': 'skip'",
  },
};

function callsOf(name, { future, series, periods = 30 }) {
  const horizon = future ? `TABLE(${future}), 'ts'${series ? ", 's'" : ''}` : periods;
  const methods = [
    `FORECAST(${horizon})`,
    `FORECAST(${horizon}, {'prediction_interval': 0.5})`,
    `FORECAST_TOTALS(${horizon})`,
    `SIMULATE(${horizon}, PATHS => 1)`,
    `EXPLAIN_FORECAST(${horizon})`,
    ...['SHOW_SERIES()', 'EXPLAIN_FEATURE_IMPORTANCE()', 'SHOW_EVALUATION_METRICS()', 'SHOW_TRAINING_LOGS()'],
    ...['SHOW_BACKTEST()', 'SHOW_ANOMALIES()'],
  ];
  const calls = methods.map((method) => `SELECT to_jsonb(r) AS row FROM TABLE(${name}!${method}) r`);
  return future
    ? calls
    : [...calls, `SELECT to_jsonb(r) AS row FROM TABLE(${name}!FORECAST(1500)) r OFFSET 1490 LIMIT 10`];
}

const postgres = await startPostgres();
const proxy = await startProxy(postgres.upstreamUrl);
const client = await proxy.connect();
const fixture = { tables: {}, answers: {} };
for (const [title, model] of Object.entries(CASES)) {
  for (const method of ['best', 'fast']) {
    const name = `${title}_${method}`;
    const config = `{'method': '${method}'${model.config ? `, ${model.config}` : ''}}`;
    await client.query("SET TimeZone = 'Europe/Berlin'");
    await client.query(
      `CREATE FORECAST ${name}(TABLE(${model.input}), ${model.series ? "'s', " : ''}'ts', 'y', ${config})`,
    );
    await client.query("SET TimeZone = 'UTC'");
    fixture.tables[`${name}!forecast`] = (
      await client.query(`SELECT ordinal, series::text, data::text FROM "${name}!forecast"`)
    ).rows;
    for (const sql of callsOf(name, model)) fixture.answers[sql] = (await client.query(sql)).rows.map(({ row }) => row);
  }
}
await client.end();
await proxy.stop();
await postgres.stop();
writeFileSync(
  new URL(`../fixtures/models/${process.argv[2]}.json.gz`, import.meta.url),
  gzipSync(JSON.stringify(fixture)),
  { flag: 'wx' },
);
