import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { keyOf } from './data.js';

/** Fills the table `panel` with each series' `train` rows. */
export async function loadPanel(client, series) {
  await client.query(
    'DROP TABLE IF EXISTS panel; CREATE UNLOGGED TABLE panel (family text, member text, ts date, y float8)',
  );
  const csv = series.map(({ family, member, train }) =>
    train.map(({ ts, y }) => `${family},${member},${ts},${y}\n`).join(''),
  );
  await pipeline(csv, client.query(copyFrom('COPY panel FROM STDIN (FORMAT csv)')));
}

/** All that the product is told of a panel, and then `more`. A key that is null is left out. */
export function configOf(panel, more) {
  const config = { frequency: `1 ${panel.frequency}`, holiday_region: panel.holiday_region, ...more };
  return JSON.stringify(config, (_, value) => value ?? undefined);
}

/** The bytes of a model's rows, before Postgres compresses them. */
export async function storedBytes(client, model) {
  const { rows } = await client.query(`SELECT sum(octet_length(data))::float8 AS bytes FROM "${model}!forecast"`);
  return rows[0].bytes;
}

/** Trains on the series' `train` rows. The model's methods give a Map from key to bands, until the next is trained. */
export async function trainPanel(client, panel, series, config) {
  await loadPanel(client, series);
  await client.query(
    `CREATE OR REPLACE FORECAST bench (INPUT_DATA => TABLE(SELECT [family, member] AS key, ts, y FROM panel),
      SERIES_COLNAME => 'key', TIMESTAMP_COLNAME => 'ts', TARGET_COLNAME => 'y', CONFIG_OBJECT => $1)`,
    [configOf(panel, config)],
  );
  async function call(method, level, more = '') {
    const { rows } = await client.query(
      `SELECT series, ts::text, forecast, lower_bound AS lower, upper_bound AS upper
        FROM TABLE(bench!${method}(FORECASTING_PERIODS => $1, CONFIG_OBJECT => $2${more}))`,
      [panel.horizon, JSON.stringify({ prediction_interval: level })],
    );
    const bands = new Map();
    for (const { series: parts, ...band } of rows) bands.set(keyOf(parts), [...(bands.get(keyOf(parts)) ?? []), band]);
    return bands;
  }
  return {
    forecast: (level) => call('FORECAST', level),
    totals: (level, per) => call('FORECAST_TOTALS', level, per === 'family' ? ', SERIES_LEVEL => 1' : ''),
    bytesPerSeries: async () => (await storedBytes(client, 'bench')) / series.length,
  };
}
