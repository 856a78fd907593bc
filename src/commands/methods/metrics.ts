import type { Metric } from '../../engine/types.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import type { Outcome } from '../../workers/types.js';
import { evaluateConfig, predictionConfig } from '../arguments/config.js';
import { planBatches, runBatches, settleFailures } from '../batches.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { readLaterInput } from './later-input.js';
import { type ReportColumn, report } from './report.js';
import { keyForErrors, modelJob } from './series.js';
import { summaryReport } from './summaries.js';

const COLUMNS: readonly ReportColumn<Metric>[] = [
  { name: 'error_metric', type: 'text', text: (metric) => metric.name },
  { name: 'metric_value', type: 'float8', number: (metric) => metric.value },
  { name: 'standard_deviation', type: 'float8', number: (metric) => metric.deviation },
  { name: 'logs', type: 'jsonb', text: ({ note }) => note && JSON.stringify({ Notes: [note] }) },
];

async function scoreLaterData(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  const { predictor } = context.workers;
  const { on_error: onError, prediction_interval: level } = await evaluateConfig(
    predictionConfig,
    args.config,
    context,
  );
  const { rows, pairings, failures } = await readLaterInput(model, args, context);
  const seriesCount = pairings.length + failures.length;
  if (onError === 'abort') settleFailures(failures, seriesCount, onError, context);

  const batches = await planBatches(
    pairings,
    ({ inputSeries }) => rows.rowsOf(inputSeries),
    predictor.threads,
    context.client.signal,
  );
  const scored: Outcome<readonly Metric[]>[][] = [];
  await runBatches(batches, predictor.threads, context.client.signal, async (batch, index, signal) => {
    const models = modelJob(
      model,
      batch.map(({ series }) => series),
    );
    const later = await rows.batch(
      batch.map(({ inputSeries }) => inputSeries),
      signal,
    );
    scored[index] = await predictor.score(
      { ...models, rows: later, level, maxGridSteps: context.limits.gridSteps },
      signal,
    );
    return onError === 'skip' || scored[index].every((outcome) => 'value' in outcome);
  });

  const outcomes = scored.flat();
  const series = pairings.map((pairing) => pairing.series);
  const unscored = outcomes.flatMap((outcome, at) =>
    'failure' in outcome ? [{ key: keyForErrors(model, series[at].key), failure: outcome.failure }] : [],
  );
  settleFailures([...failures, ...unscored], seriesCount, onError, context);
  const metrics = outcomes.map((outcome) => ('value' in outcome ? outcome.value : []));
  return report(model, series, metrics, COLUMNS, context);
}

export function showEvaluationMetrics(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  if (args.input && !context.describing) return scoreLaterData(model, args, context);
  return summaryReport(model, args, (summary) => summary.metrics, COLUMNS, context);
}
