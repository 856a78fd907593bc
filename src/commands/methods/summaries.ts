/** The methods that report what training found. */
import { mapInSlices } from '../../common/slices.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import type { Ask, OperationName } from '../../workers/local/operations.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { answerTable, type RowsOperation, type Shape } from './answer-table.js';
import { everySeries } from './request.js';
import { checkResultRows, seriesColumn } from './series.js';

type StoredOperation = RowsOperation &
  { [Name in OperationName]: Ask<Name> extends null ? Name : never }[OperationName];

/** The result of an operation that takes no arguments, for every series. */
export function storedTable<Name extends StoredOperation>(
  model: OpenModel,
  operation: Name,
  shape: Shape<Name>,
  context: Context,
): Promise<Table> {
  return answerTable<Name>(model, shape, context, async () => ({
    operation,
    request: await everySeries(model, context),
    ask: null,
    rowsPerStep: 0,
    workPerStep: 1,
  }));
}

const IMPORTANCE: Shape<'importance'> = {
  rank: ['rank', 'int4'],
  feature_name: ['name', 'text'],
  score: ['score', 'float8'],
  feature_type: ['type', 'text'],
};

export function explainFeatureImportance(model: OpenModel, _args: Arguments, context: Context): Promise<Table> {
  return storedTable(model, 'importance', IMPORTANCE, context);
}

const SUMMARY: Shape<'summary'> = {
  frequency: ['frequency', 'text'],
  first_ts: ['firstTime', 'time'],
  last_ts: ['lastTime', 'time'],
  row_count: ['rowCount', 'int4'],
  filled_count: ['filledCount', 'int4'],
  seasons: ['seasons', 'float8[]'],
  members: ['members', 'jsonb'],
};

export function showSeries(model: OpenModel, _args: Arguments, context: Context): Promise<Table> {
  return storedTable(model, 'summary', SUMMARY, context);
}

const BACKTEST: Shape<'backtest'> = {
  fold: ['fold', 'int4'],
  ts: ['times', 'time'],
  actual: ['actual', 'float8'],
  forecast: ['forecast', 'float8'],
  lower_bound: ['lower', 'float8'],
  upper_bound: ['upper', 'float8'],
  baseline: ['baseline', 'float8'],
};

export function showBacktest(model: OpenModel, _args: Arguments, context: Context): Promise<Table> {
  return storedTable(model, 'backtest', BACKTEST, context);
}

const ANOMALIES: Shape<'anomalies'> = {
  kind: ['kind', 'text'],
  ts: ['times', 'time'],
  last_ts: ['lastTimes', 'time'],
  size: ['size', 'float8'],
};

export function showAnomalies(model: OpenModel, _args: Arguments, context: Context): Promise<Table> {
  return storedTable(model, 'anomalies', ANOMALIES, context);
}

export async function showTrainingLogs(model: OpenModel, _args: Arguments, context: Context): Promise<Table> {
  const series = context.describing ? [] : await model.allSeries();
  checkResultRows(series.length, context.limits);
  const texts = await mapInSlices(series, context.client.signal, ({ outcome }) =>
    'failure' in outcome ? Buffer.from(JSON.stringify({ Errors: [outcome.failure.message] })) : null,
  );
  return [...seriesColumn(model, series, null), { name: 'logs', type: 'jsonb', texts, repeats: null }];
}
