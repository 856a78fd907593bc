/** The methods that report what training found. */
import type { FeatureImportance, SeriesSummary } from '../../engine/types.js';
import type { StoredSeries } from '../../storage/models/format.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import { planBatches, runBatches, seriesError } from '../batches.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { type ReportColumn, report } from './report.js';
import { keyForErrors, modelJob, selectedSeries } from './series.js';

const HEAP_PER_ROW = 200;

/** A report whose rows come from each trained series' summary. */
export async function summaryReport<Row>(
  model: OpenModel,
  args: Arguments,
  rowsOf: (summary: SeriesSummary) => readonly Row[],
  columns: readonly ReportColumn<Row>[],
  context: Context,
): Promise<Table> {
  const { predictor } = context.workers;
  const series = context.describing ? [] : await selectedSeries(model, args.seriesValue, context);
  const batches = await planBatches(series, () => 1, predictor.threads, context.client.signal);
  const rows: (readonly Row[])[][] = [];
  await runBatches(batches, predictor.threads, context.client.signal, async (batch, index, signal) => {
    const outcomes = await predictor.summarize(modelJob(model, batch), signal);
    rows[index] = outcomes.map((outcome, at) => {
      if ('failure' in outcome)
        throw seriesError({ key: keyForErrors(model, batch[at].key), failure: outcome.failure });
      const own = rowsOf(outcome.value);
      context.budget.chargeHeap(HEAP_PER_ROW * own.length);
      return own;
    });
    return true;
  });
  return report(model, series, rows.flat(), columns, context);
}

export function explainFeatureImportance(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  const columns: ReportColumn<[number, FeatureImportance]>[] = [
    { name: 'rank', type: 'int4', number: ([index]) => index + 1 },
    { name: 'feature_name', type: 'text', text: ([, feature]) => feature.name },
    { name: 'score', type: 'float8', number: ([, feature]) => feature.score },
    { name: 'feature_type', type: 'text', text: ([, feature]) => feature.type },
  ];
  return summaryReport(model, args, (summary) => [...summary.importance.entries()], columns, context);
}

export function showSeries(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  const time = model.header.spec.timestampKind;
  const columns: ReportColumn<SeriesSummary>[] = [
    { name: 'frequency', type: 'text', text: (summary) => summary.frequency },
    { name: 'first_ts', type: time, number: (summary) => summary.firstTime },
    { name: 'last_ts', type: time, number: (summary) => summary.lastTime },
    { name: 'row_count', type: 'int4', number: (summary) => summary.rowCount },
    { name: 'filled_count', type: 'int4', number: (summary) => summary.filledCount },
    { name: 'seasons', type: 'float8[]', text: (summary) => `{${summary.seasons}}` },
    { name: 'members', type: 'jsonb', text: (summary) => JSON.stringify(summary.members) },
  ];
  return summaryReport(model, args, (summary) => [{ ...summary, importance: [], metrics: [] }], columns, context);
}

export async function showTrainingLogs(model: OpenModel, _args: Arguments, context: Context): Promise<Table> {
  const series = context.describing ? [] : await model.allSeries();
  const logs = ({ outcome }: StoredSeries): string | null =>
    'failure' in outcome ? JSON.stringify({ Errors: [outcome.failure.message] }) : null;
  const rows = series.map((one) => [one]);
  return report(model, series, rows, [{ name: 'logs', type: 'jsonb', text: logs }], context);
}
