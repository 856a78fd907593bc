import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import { evaluateConfig, predictionConfig } from '../arguments/config.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { answerTable, type Shape } from './answer-table.js';
import { seriesOfInput } from './request.js';
import { storedTable } from './summaries.js';

const METRICS: Shape<'metrics'> = {
  error_metric: ['name', 'text'],
  metric_value: ['value', 'float8'],
  standard_deviation: ['deviation', 'float8'],
  logs: ['logs', 'jsonb'],
};

export function showEvaluationMetrics(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  if (!args.input) return storedTable(model, 'metrics', METRICS, context);
  return answerTable<'score'>(model, METRICS, context, async () => {
    const config = await evaluateConfig(predictionConfig, args.config, context);
    const request = await seriesOfInput(model, args, context);
    return { operation: 'score', request, ask: { level: config.prediction_interval }, onError: config.on_error };
  });
}
