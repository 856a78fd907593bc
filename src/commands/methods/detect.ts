import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import { detectionConfig, evaluateConfig } from '../arguments/config.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { answerTable, type Shape } from './answer-table.js';
import { seriesOfInput } from './request.js';

/** A row's quantiles, among which its value is placed. */
const LADDER_BYTES = 500;

const DETECTION: Shape<'detect'> = {
  ts: ['times', 'time'],
  y: ['actual', 'float8'],
  forecast: ['forecast', 'float8'],
  lower_bound: ['lower', 'float8'],
  upper_bound: ['upper', 'float8'],
  is_anomaly: ['isAnomaly', 'bool'],
  percentile: ['percentile', 'float8'],
  distance: ['distance', 'float8'],
};

export function detectAnomalies(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  return answerTable<'detect'>(model, DETECTION, context, async () => {
    const config = await evaluateConfig(detectionConfig, args.config, context);
    return {
      operation: 'detect',
      request: await seriesOfInput(model, args, context),
      ask: { level: config.prediction_interval },
      onError: config.on_error,
      workingBytesPerStep: LADDER_BYTES,
    };
  });
}
