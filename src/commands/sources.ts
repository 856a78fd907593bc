/** The tables that SQL can name: a model's methods, a forecast with no model, and RESULT_SCAN. */
import { SqlError, SqlState } from '../common/errors.js';
import { builtIn } from '../common/sql-text.js';
import { ModelReplaced, OpenModel } from '../storage/models/reader.js';
import { bareTypeSql } from '../storage/series-key.js';
import type { Arguments, MethodCall, ResultScan, TableSource } from '../syntax/nodes.js';
import { TypeOid } from '../wire/codes.js';
import { adHocForecast } from './ad-hoc/forecast.js';
import { inferFromArguments, inferFromValue, parametersOf } from './arguments/parameters.js';
import { evaluateText } from './arguments/values.js';
import type { Context } from './context.js';
import { METHODS } from './methods/index.js';
import { requireModel } from './models.js';
import { type Table, withoutRows } from './results/table.js';

const MOST_ATTEMPTS = 10;

async function keyTypeOid(model: OpenModel, { seriesValue }: Arguments, { client }: Context): Promise<number> {
  const type = model.header.series?.type;
  if (!type || !seriesValue || parametersOf(seriesValue).length === 0) return TypeOid.text;
  const [[oid]] = await client.query(builtIn`SELECT $1::regtype::oid`, [bareTypeSql(type)]);
  return Number(oid);
}

/** Most keys are stored just as a literal SERIES_VALUE spells them. */
function likelyKey({ seriesValue }: Arguments, { describing }: Context): Buffer | undefined {
  return seriesValue?.kind === 'literal' && !describing ? Buffer.from(String(seriesValue.value)) : undefined;
}

async function callMethod(call: MethodCall, context: Context): Promise<Table> {
  const args = call.arguments;
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const found = await requireModel(call.model, context);
    const model = await OpenModel.open(context.client, context.budget, found, likelyKey(args, context));
    if (context.describing) {
      const time = TypeOid[model.header.spec.timestampKind];
      await inferFromArguments(args, context, { key: await keyTypeOid(model, args, context), time });
    }
    try {
      return await METHODS[call.method](model, args, context);
    } catch (error) {
      if (!(error instanceof ModelReplaced)) throw error;
    }
  }
  throw new SqlError(SqlState.serializationFailure, `model "${call.model.name}" keeps being replaced`, {
    hint: 'Run the statement again, or under REPEATABLE READ.',
  });
}

async function scannedId({ target, offset }: ResultScan, context: Context): Promise<string> {
  const { results } = context.state;
  const warned = context.describing ? undefined : context.client;
  if (target.kind === 'position') return results.idAt(target.position, warned);
  if (target.kind === 'variable') return context.state.variable(target.name, offset);
  if (context.describing && parametersOf(target.value).length > 0) {
    // The shape is fixed before the value is known, so it is the latest result's. Bind checks that it still fits.
    await inferFromValue(target.value, TypeOid.text, context);
    return results.idAt(-1);
  }
  const text = await evaluateText(target.value, 'the argument of RESULT_SCAN', context);
  return /^-?\d+$/.test(text) ? results.idAt(Number(text), warned) : text;
}

export async function tableOf(source: TableSource, context: Context): Promise<Table> {
  if (source.kind === 'method') return callMethod(source, context);
  if (source.kind === 'adHoc') return adHocForecast(source.arguments, context);
  const table = context.state.results.rowsOf(await scannedId(source, context), context.settings.role);
  return context.describing ? withoutRows(table) : table;
}
