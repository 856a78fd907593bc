import assert from 'node:assert/strict';

/** Two shops, 60 days each: north is the line 100 + day, and south the line 500 - 2 * day. */
export const SALES = `
  CREATE TABLE sales AS
    SELECT shop, date '2024-01-01' + n AS day, (CASE shop WHEN 'north' THEN 100 + n ELSE 500 - 2 * n END)::float8 AS units
      FROM unnest(ARRAY['north', 'south']) AS shop, generate_series(0, 59) AS n;
  CREATE VIEW north AS SELECT day, units FROM sales WHERE shop = 'north';
  CREATE VIEW south AS SELECT day, units FROM sales WHERE shop = 'south';
`;

/** A small table with the names that the manual's examples use: January 2024, for three stores. */
export const SMALL_SAMPLE = `
  CREATE TABLE sample_sales AS
    SELECT store, date '2024-01-01' + n AS day, 100 + n AS sales
      FROM unnest(ARRAY['airport', 'downtown', 'seaside']) AS store, generate_series(0, 30) AS n`;

const COLUMNS = "TIMESTAMP_COLNAME => 'day', TARGET_COLNAME => 'units'";

/** CREATE for one series. `input` is a relation or a query with the columns day and units. */
export function create(name, { input = 'north', verb = 'CREATE OR REPLACE FORECAST', config, tail = '' } = {}) {
  return `${verb} ${name}(INPUT_DATA => TABLE(${input}), ${COLUMNS}${config ? `, CONFIG_OBJECT => ${config}` : ''})${tail}`;
}

/** CREATE for a series per shop. */
export function createByShop(name, { input = 'sales', ...options } = {}) {
  return create(name, { input, ...options }).replace(COLUMNS, `SERIES_COLNAME => 'shop', ${COLUMNS}`);
}

/** Noisy hourly rows, enough of which keep the workers busy for as long as a test needs. */
export function noisyShops(shops, hours) {
  return `SELECT shop, timestamp '2020-01-01' + n * interval '1 hour' AS day, 50 + sin(n / 3.82) * 9 + (hashint4(n + shop) % 97) / 9.0 AS units
            FROM generate_series(1, ${shops}) AS shop, generate_series(1, ${hours}) AS n`;
}

export function forecastsOf(rows) {
  return rows.map((row) => Math.round(Number(row.forecast) * 1e6) / 1e6);
}

/** Asserts that the statement fails with this SQLSTATE and message, and returns the error. */
export async function fails(pending, code, pattern) {
  const error = await pending.then(
    () => assert.fail(`expected an error ${code}`),
    (caught) => caught,
  );
  assert.equal(error.code, code, error.message);
  if (pattern) assert.match(error.message, pattern);
  return error;
}

/** The notices that a node-postgres client gets while `action` runs. */
export async function noticesOf(client, action) {
  const notices = [];
  const collect = (notice) => notices.push(notice);
  client.on('notice', collect);
  try {
    await action();
  } finally {
    client.off('notice', collect);
  }
  return notices;
}
