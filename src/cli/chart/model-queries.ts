/** Asks a model, through the proxy, for all that its chart shows. */
import pg from 'pg';
import { SqlState } from '../../common/errors.js';
import { AS_TEXT } from '../database.js';
import { UsageError } from '../usage-error.js';
import { checkModelName, chooseSeries, futureArguments, usualPeriods } from './model-choices.js';
import { NULL_SERIES, type TextResult } from './rows.js';

/** More would make a page that is slow to open. */
const MOST_SERIES = 1000;
/** A call of its own costs about as much as forecasting this many series. */
const SERIES_PER_CALL = 20;
/** A model of an older release, a proxy of one, or an answer past the proxy's limits. */
const LEAVES_A_GAP: readonly (string | undefined)[] = [
  SqlState.featureNotSupported,
  SqlState.undefinedFunction,
  SqlState.programLimitExceeded,
];

export interface ModelSettings {
  readonly model: string;
  readonly future?: string;
  readonly periods?: number;
  readonly series?: readonly string[];
}

/** Every row starts with its series' name. Null is a question that the model could not answer. */
export interface ModelAnswers {
  readonly hasSeriesColumn: boolean;
  readonly forecast: TextResult;
  readonly backtest: TextResult | null;
  readonly parts: TextResult | null;
  readonly anomalies: TextResult | null;
  readonly notes: readonly string[];
}

class ModelReader {
  readonly notes: string[] = [];
  hasSeriesColumn = false;
  private seriesCount = 0;
  /** Null for all. */
  chosen: readonly string[] | null = null;

  constructor(
    private readonly client: pg.Client,
    private readonly model: string,
  ) {}

  /** Each series' name and frequency. */
  async listSeries(): Promise<TextResult['rows']> {
    const { fields } = await this.query(`SELECT * FROM TABLE(${this.model}!SHOW_SERIES()) LIMIT 0`, []);
    this.hasSeriesColumn = fields[0].name === 'series';
    const { rows } = await this.select('frequency', 'SHOW_SERIES()');
    this.seriesCount = rows.length;
    return rows;
  }

  select(columns: string, call: string, values: readonly unknown[] = [], among = this.chosen): Promise<TextResult> {
    const name = this.hasSeriesColumn ? `coalesce(series::text, '${NULL_SERIES}')` : "''";
    const filter = among ? `WHERE ${name} = ANY ($${values.length + 1}::text[])` : '';
    const text = `SELECT ${name} AS series, ${columns} FROM TABLE(${this.model}!${call}) ${filter}`;
    return this.query(text, among ? [...values, among] : values);
  }

  /** A few series of many are asked one by one, so that the others are not even read. */
  async selectAhead(columns: string, method: string, periods: number): Promise<TextResult> {
    if (this.chosen === null || this.chosen.length * SERIES_PER_CALL > this.seriesCount) {
      return this.select(columns, `${method}(FORECASTING_PERIODS => $1)`, [periods]);
    }
    const results: TextResult[] = [];
    for (const name of this.chosen) {
      const call = `${method}(FORECASTING_PERIODS => $1, SERIES_VALUE => $2)`;
      results.push(await this.select(columns, call, [periods, name === NULL_SERIES ? null : name], null));
    }
    return { fields: results[0].fields, rows: results.flatMap(({ rows }) => rows) };
  }

  /** The chart goes on without `what`, and says why. */
  async optional(what: string, read: () => Promise<TextResult>): Promise<TextResult | null> {
    await this.client.query('SAVEPOINT optional');
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && LEAVES_A_GAP.includes(error.code))) throw error;
      await this.client.query('ROLLBACK TO optional');
      this.notes.push(`drawn without ${what}: ${error.message}${error.hint ? `. ${error.hint}` : ''}`);
      return null;
    }
  }

  private query(text: string, values: readonly unknown[]): Promise<TextResult> {
    return this.client.query({ text, values: [...values], rowMode: 'array', types: AS_TEXT });
  }
}

function explain(error: unknown): never {
  if (!(error instanceof pg.DatabaseError)) throw error;
  if (error.message.includes('needs future values')) {
    throw new UsageError(`${error.message}; give a row for each future step with --future 'SELECT ...'`);
  }
  if (error.code !== SqlState.syntaxError || !error.message.includes('"TABLE"')) throw error;
  throw new UsageError("--model needs the proxy's URL, and this one leads straight to Postgres");
}

export async function askModel(client: pg.Client, settings: ModelSettings): Promise<ModelAnswers> {
  checkModelName(settings.model);
  // All answers then come from one model, even if it is replaced meanwhile.
  await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
  const reader = new ModelReader(client, settings.model);
  const listed = await reader.listSeries().catch(explain);
  const names = listed.map(([name]) => name as string);
  if (settings.series) {
    if (!reader.hasSeriesColumn) throw new UsageError('the model has no series column, so leave --series out');
    reader.chosen = chooseSeries(settings.series, names);
  } else if (names.length > MOST_SERIES) {
    reader.chosen = names.slice(0, MOST_SERIES);
    reader.notes.push(`only the first ${MOST_SERIES} of ${names.length} series are drawn; pick others with --series`);
  }

  const periods = settings.periods ?? usualPeriods(listed[names.indexOf((reader.chosen ?? names)[0])][1] as string);
  const future = settings.future && (await futureArguments(client, settings.future, reader.hasSeriesColumn));
  const ahead = (columns: string, method: string): Promise<TextResult> =>
    future
      ? reader.select(columns, `${method}(${future[0]})`, future[1])
      : reader.selectAhead(columns, method, periods);

  const forecast = await ahead('ts, forecast, lower_bound, upper_bound', 'FORECAST').catch(explain);
  const backtest = await reader.optional('the backtest', () =>
    reader.select('ts, actual, forecast, lower_bound, upper_bound, baseline', 'SHOW_BACKTEST()'),
  );
  const parts = await reader.optional('the parts', () =>
    ahead('ts, component, component_type, contribution', 'EXPLAIN_FORECAST'),
  );
  const anomalies = await reader.optional('anomalies', () =>
    reader.select('kind, ts, last_ts, size', 'SHOW_ANOMALIES()'),
  );
  await client.query('COMMIT');
  return { hasSeriesColumn: reader.hasSeriesColumn, forecast, backtest, parts, anomalies, notes: reader.notes };
}
