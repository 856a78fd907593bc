import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';

const { escapeIdentifier } = pg;

async function load(client, set, part) {
  const features = Object.entries(set.exogenous).map(
    ([name, kind]) => `${escapeIdentifier(name)} ${kind === 'numeric' ? 'float8' : 'text'}`,
  );
  const columns = ['series text', 'ts timestamp', 'y float8', ...features];
  await client.query(`DROP TABLE IF EXISTS ${part}; CREATE UNLOGGED TABLE ${part} (${columns.join(', ')})`);
  const copy = client.query(copyStreams.from(`COPY ${part} FROM STDIN (FORMAT csv, HEADER)`));
  await pipeline(Readable.from([set.csv(part)]), copy);
}

/** The model sees the test rows' features and never their target. */
function forecastCall(set, level) {
  const columns = ['series', 'ts', ...Object.keys(set.exogenous).map(escapeIdentifier)];
  const input = `INPUT_DATA => TABLE(SELECT ${columns.join(', ')} FROM test)`;
  return `TABLE(bench!FORECAST(${input}, TIMESTAMP_COLNAME => 'ts', SERIES_COLNAME => 'series',
    CONFIG_OBJECT => {'prediction_interval': ${level}}))`;
}

/** Trains on a set's training rows. Returns a Map from series name to its test rows, each with its forecast. */
export async function forecastSet(client, set, method) {
  await load(client, set, 'train');
  await load(client, set, 'test');
  // Such a set's series are cut-offs of one, so a later one's history holds an earlier one's test rows.
  const apart = set.rolling_origin && { learn_across_series: 'never' };
  await client.query(
    `CREATE OR REPLACE FORECAST bench (INPUT_DATA => TABLE(train), SERIES_COLNAME => 'series',
      TIMESTAMP_COLNAME => 'ts', TARGET_COLNAME => 'y', CONFIG_OBJECT => $1)`,
    [JSON.stringify({ method, evaluate: false, ...apart })],
  );
  await client.query(`DROP TABLE IF EXISTS wide, narrow;
    CREATE UNLOGGED TABLE wide AS SELECT * FROM ${forecastCall(set, 0.95)};
    CREATE UNLOGGED TABLE narrow AS SELECT * FROM ${forecastCall(set, 0.8)};
    ANALYZE test, wide, narrow`);
  const { rows } = await client.query(`
    SELECT series, coalesce(y, 'NaN') AS y, wide.forecast, wide.lower_bound AS lower95, wide.upper_bound AS upper95,
      narrow.lower_bound AS lower80, narrow.upper_bound AS upper80
    FROM test LEFT JOIN wide USING (series, ts) LEFT JOIN narrow USING (series, ts)`);
  const points = new Map();
  for (const row of rows) {
    if (row.forecast === null) throw new Error(`${set.name}: series ${row.series} has a test row with no forecast`);
    if (!points.has(row.series)) points.set(row.series, []);
    points.get(row.series).push(row);
  }
  return points;
}
