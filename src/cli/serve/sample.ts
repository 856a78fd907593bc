import type pg from 'pg';
import { AS_TEXT } from '../database.js';
import { readPackageFile } from '../package-files.js';
import { alignColumns } from '../text-table.js';

const TRAIN = `CREATE SNOWFLAKE.ML.FORECAST IF NOT EXISTS sample_model(
  INPUT_DATA => TABLE(sample_sales),
  SERIES_COLNAME => 'store', TIMESTAMP_COLNAME => 'day', TARGET_COLNAME => 'sales');`;

const FORECAST = 'CALL sample_model!FORECAST(FORECASTING_PERIODS => 3);';

const FIRST_NUMBER_COLUMN = 2;

/** Loads and trains what is not there yet, and returns a transcript that ends with a forecast. */
export async function runSample(client: pg.Client): Promise<string> {
  await client.query(readPackageFile('sql/sample-sales.sql'));
  await client.query(TRAIN);
  const { fields, rows } = await client.query<string[]>({ text: FORECAST, rowMode: 'array', types: AS_TEXT });
  const rounded = rows.map((row) =>
    row.map((cell, column) => (column < FIRST_NUMBER_COLUMN ? cell : Number(cell).toFixed(1))),
  );
  const table = alignColumns([fields.map(({ name }) => name), ...rounded], FIRST_NUMBER_COLUMN);
  const intro = 'The table sample_sales holds two years of made-up daily sales for three stores.';
  return [intro, TRAIN, FORECAST, table.join('\n')].join('\n\n');
}
