import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import type { MethodName } from '../../syntax/signatures.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { showDefinition } from './definition.js';
import { detectAnomalies } from './detect.js';
import { explainForecast } from './explain.js';
import { forecast } from './forecast.js';
import { showEvaluationMetrics } from './metrics.js';
import { simulate } from './simulate.js';
import { explainFeatureImportance, showAnomalies, showBacktest, showSeries, showTrainingLogs } from './summaries.js';
import { forecastTotals } from './totals.js';

export const METHODS: Record<MethodName, (model: OpenModel, args: Arguments, context: Context) => Promise<Table>> = {
  FORECAST: forecast,
  FORECAST_TOTALS: forecastTotals,
  SIMULATE: simulate,
  EXPLAIN_FORECAST: explainForecast,
  DETECT_ANOMALIES: detectAnomalies,
  SHOW_BACKTEST: showBacktest,
  SHOW_ANOMALIES: showAnomalies,
  EXPLAIN_FEATURE_IMPORTANCE: explainFeatureImportance,
  SHOW_EVALUATION_METRICS: showEvaluationMetrics,
  SHOW_TRAINING_LOGS: showTrainingLogs,
  SHOW_SERIES: showSeries,
  SHOW_DEFINITION: showDefinition,
};
