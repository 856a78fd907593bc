import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import type { MethodName } from '../../syntax/signatures.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { forecast } from './forecast.js';
import { showEvaluationMetrics } from './metrics.js';
import { explainFeatureImportance, showSeries, showTrainingLogs } from './summaries.js';

export const METHODS: Record<MethodName, (model: OpenModel, args: Arguments, context: Context) => Promise<Table>> = {
  FORECAST: forecast,
  EXPLAIN_FEATURE_IMPORTANCE: explainFeatureImportance,
  SHOW_EVALUATION_METRICS: showEvaluationMetrics,
  SHOW_TRAINING_LOGS: showTrainingLogs,
  SHOW_SERIES: showSeries,
};
