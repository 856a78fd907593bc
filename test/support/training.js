/** Six series of 40 days, with a numeric and a categorical feature. */
export const SHOPS = `
  CREATE TABLE shops AS
  SELECT shop, date '2024-01-01' + day AS ts, 50 + shop * (day % 7) + sin(day * day * shop) AS y,
    nullif(day % 5, 0)::float8 AS price, 'kind ' || day % 3 AS kind
  FROM generate_series(1, 6) shop, generate_series(0, 39) day;
  CREATE VIEW plain_shops AS SELECT shop, ts, y FROM shops;
  CREATE VIEW one_shop AS SELECT shop, ts, y FROM shops WHERE shop = 1`;

/** With no first pass, so that a thread that is told to hang does so in a batch of series. */
const QUICK = "{'method': 'fast', 'evaluate': false, 'learn_across_series': 'never'}";

/** For input with the columns `shop`, `ts` and `y`. */
export function createModel(name, input = 'plain_shops', config = QUICK) {
  return `CREATE OR REPLACE SNOWFLAKE.ML.FORECAST ${name}(INPUT_DATA => TABLE(${input}), SERIES_COLNAME => 'shop',
    TIMESTAMP_COLNAME => 'ts', TARGET_COLNAME => 'y', CONFIG_OBJECT => ${config})`;
}

export async function forecastOf(client, name) {
  return (await client.query(`CALL ${name}!FORECAST(FORECASTING_PERIODS => 3)`)).rows;
}

export async function warehouseStatus(client, name) {
  return (await client.query('SHOW WAREHOUSES')).rows.find((row) => row.name === name);
}
