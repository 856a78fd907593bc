import { writeFileSync } from 'node:fs';
import type pg from 'pg';
import { AS_TEXT, withDatabase } from '../database.js';
import type { ValuesOf } from '../settings/parse.js';
import type { CHART } from '../settings/tables.js';
import { describeFileError, UsageError } from '../usage-error.js';
import type { ChartData } from './chart-data.js';
import { modelChart } from './model-chart.js';
import { askModel } from './model-queries.js';
import { renderPage } from './page.js';
import { toChartData } from './rows.js';

type Settings = ValuesOf<typeof CHART>;

interface Chart {
  readonly data: ChartData;
  readonly warnings: readonly string[];
  /** What was drawn, after the count of series. */
  readonly content: string;
}

async function timeZoneOf(client: pg.Client): Promise<string> {
  return (await client.query('SHOW TimeZone')).rows[0].TimeZone;
}

async function ofQuery(client: pg.Client, query: string): Promise<Chart> {
  const results = [await client.query({ text: query, rowMode: 'array', types: AS_TEXT })].flat();
  // A script may end with COMMIT or END, which have no columns.
  const result = results.findLast(({ fields }) => fields.length > 0);
  if (!result) throw new UsageError('the query gave no result set');
  const { data, skippedRows } = toChartData(result, await timeZoneOf(client));
  const warnings = skippedRows > 0 ? [`rows left out because ts is NULL or infinite: ${skippedRows}`] : [];
  return { data, warnings, content: `${result.rows.length - skippedRows} rows` };
}

async function ofModel(client: pg.Client, model: string, settings: Settings): Promise<Chart> {
  const answers = await askModel(client, { ...settings, model });
  const data = modelChart(answers, await timeZoneOf(client));
  return { data, warnings: answers.notes, content: `${answers.forecast.rows.length} forecast rows` };
}

function checkFlags(settings: Settings): void {
  const { model, query, future, periods } = settings;
  if ((model === undefined) === (query === undefined)) throw new UsageError('give either --model or --query');
  const stray = (['future', 'series', 'periods'] as const).find((flag) => settings[flag] !== undefined);
  if (stray && query !== undefined) throw new UsageError(`--${stray} goes with --model, not with --query`);
  if (future !== undefined && periods !== undefined) {
    throw new UsageError('give either --periods or --future, whose rows are the steps to forecast');
  }
}

export async function run(settings: Settings): Promise<void> {
  checkFlags(settings);
  const { url, model, query, out, title } = settings;
  const { data, warnings, content } = await withDatabase(url, async (client) => {
    client.on('notice', ({ severity, message }) => severity === 'WARNING' && console.error(`pg-forecast: ${message}`));
    await client.query("SET DateStyle = 'ISO'");
    return model === undefined ? ofQuery(client, query as string) : ofModel(client, model, settings);
  });
  try {
    writeFileSync(out, renderPage(data, title ?? model ?? 'Forecast'));
  } catch (error) {
    throw new UsageError(`cannot write ${out}: ${describeFileError(error)}`);
  }
  for (const warning of warnings) console.error(`pg-forecast: ${warning}`);
  console.log(`Wrote ${out}: ${data.series.length} series, ${content}.`);
}
