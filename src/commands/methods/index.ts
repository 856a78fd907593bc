import { trainedBefore } from '../../engine/model/findings.js';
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

type Method = (model: OpenModel, args: Arguments, context: Context) => Promise<Table>;

/** No series of an algorithm 1 model could answer, so the error names none, and `on_error` is no help. */
function needing(what: string, method: Method): Method {
  return async (model, args, context) => {
    if (model.header.algorithmVersion === 1 && !context.describing) throw trainedBefore(what);
    return method(model, args, context);
  };
}

export const METHODS: Record<MethodName, Method> = {
  FORECAST: forecast,
  FORECAST_TOTALS: needing('record of its errors', forecastTotals),
  SIMULATE: needing('record of its errors', simulate),
  EXPLAIN_FORECAST: needing('parts of its forecast', explainForecast),
  DETECT_ANOMALIES: detectAnomalies,
  SHOW_BACKTEST: needing('backtest', showBacktest),
  SHOW_ANOMALIES: needing('anomalies', showAnomalies),
  EXPLAIN_FEATURE_IMPORTANCE: explainFeatureImportance,
  SHOW_EVALUATION_METRICS: showEvaluationMetrics,
  SHOW_TRAINING_LOGS: showTrainingLogs,
  SHOW_SERIES: showSeries,
  SHOW_DEFINITION: showDefinition,
};
