import { writeFileSync } from 'node:fs';
import type pg from 'pg';
import { AS_TEXT, withDatabase } from '../database.js';
import type { ValuesOf } from '../settings/parse.js';
import type { CHART } from '../settings/tables.js';
import { describeFileError, UsageError } from '../usage-error.js';
import { renderPage } from './page.js';
import { type TextResult, toChartData } from './rows.js';

async function runQuery(client: pg.Client, query: string): Promise<{ result: TextResult; timeZone: string }> {
  await client.query("SET DateStyle = 'ISO'");
  const results = [await client.query({ text: query, rowMode: 'array', types: AS_TEXT })].flat();
  // A script may end with COMMIT or END, which have no columns.
  const result = results.findLast(({ fields }) => fields.length > 0);
  if (!result) throw new UsageError('the query gave no result set');
  const { rows } = await client.query('SHOW TimeZone');
  return { result, timeZone: rows[0].TimeZone };
}

export async function run({ url, query, out, title }: ValuesOf<typeof CHART>): Promise<void> {
  const { result, timeZone } = await withDatabase(url, (client) => runQuery(client, query));
  const { data, skippedRows } = toChartData(result, timeZone);
  const page = renderPage(data, title);
  try {
    writeFileSync(out, page);
  } catch (error) {
    throw new UsageError(`cannot write ${out}: ${describeFileError(error)}`);
  }
  if (skippedRows > 0) console.error(`pg-forecast: rows left out because ts is NULL or infinite: ${skippedRows}`);
  console.log(`Wrote ${out}: ${data.series.length} series, ${result.rows.length - skippedRows} rows.`);
}
