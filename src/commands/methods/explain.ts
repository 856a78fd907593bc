import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import { evaluateConfig, predictionConfig } from '../arguments/config.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { answerTable, type Shape } from './answer-table.js';
import { readHorizon } from './request.js';

/** For each part, a column while computing and a row of the answer. */
const BYTES_PER_PART = 48;
/** Besides the features: a trend, seasons and some holidays. */
const USUAL_PARTS = 8;

const EXPLANATION: Shape<'explain'> = {
  ts: ['times', 'time'],
  component: ['names', 'text'],
  component_type: ['types', 'text'],
  contribution: ['contributions', 'float8'],
};

export function explainForecast(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  return answerTable<'explain'>(model, EXPLANATION, context, async () => {
    const config = await evaluateConfig(predictionConfig, args.config, context);
    const request = await readHorizon(model, args, context);
    return {
      operation: 'explain',
      request,
      ask: { horizon: request.horizon, mostRows: context.limits.resultRows },
      onError: config.on_error,
      workingBytesPerStep: BYTES_PER_PART * (USUAL_PARTS + model.header.spec.features.length),
    };
  });
}
