import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments } from '../../syntax/nodes.js';
import { evaluateConfig, predictionConfig } from '../arguments/config.js';
import { evaluateCount } from '../arguments/values.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { answerTable, type Shape } from './answer-table.js';
import { readHorizon } from './request.js';

const DEFAULT_PATHS = 100;
/** A step's quantiles, from which its paths are drawn. */
export const LADDER_BYTES = 400;

const PATHS: Shape<'simulate'> = { path: ['path', 'int4'], ts: ['times', 'time'], value: ['value', 'float8'] };

export function simulate(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  return answerTable<'simulate'>(model, PATHS, context, async () => {
    const config = await evaluateConfig(predictionConfig, args.config, context);
    const paths = args.paths ? await evaluateCount(args.paths, 'PATHS', 1, context) : DEFAULT_PATHS;
    const request = await readHorizon(model, args, context);
    const cost = { rowsPerStep: paths, workingBytesPerStep: LADDER_BYTES };
    return {
      operation: 'simulate',
      request,
      ask: { horizon: request.horizon, paths },
      onError: config.on_error,
      ...cost,
    };
  });
}
