import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import { evaluateConfig, predictionConfig } from '../arguments/config.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { answerTable, type Shape } from './answer-table.js';
import { readHorizon } from './request.js';

const FORECAST: Shape<'forecast'> = {
  ts: ['times', 'time'],
  forecast: ['forecast', 'float8'],
  lower_bound: ['lower', 'float8'],
  upper_bound: ['upper', 'float8'],
};

export function forecast(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  return answerTable<'forecast'>(model, FORECAST, context, async () => {
    const config = await evaluateConfig(predictionConfig, args.config, context);
    const request = await readHorizon(model, args, context);
    const ask = { horizon: request.horizon, level: config.prediction_interval };
    return { operation: 'forecast', request, ask, onError: config.on_error };
  });
}
