import { SqlError } from '../../common/errors.js';
import { qualify } from '../../common/sql-text.js';
import { Budget } from '../../storage/budget.js';
import { type Parameter, PostgresError } from '../../storage/connection.js';
import type { SavedColumn } from '../../storage/models/saved-rows.js';
import type { MethodCall } from '../../syntax/nodes.js';
import type { Context } from '../context.js';
import { encodedBytes } from '../results/table.js';
import { selectFromParameters } from '../results/table-sql.js';

export interface Result {
  readonly columns: readonly SavedColumn[];
  readonly sql: string;
  readonly parameters: readonly Parameter[];
}

async function resultOf(call: MethodCall, context: Context): Promise<Result> {
  const { client, budget } = context;
  const table = await context.tableOf(call, context);
  budget.charge(encodedBytes(table));
  const parameters: Parameter[] = [];
  const sql = await selectFromParameters(table, parameters, client.signal);
  const described = await client.describe(
    sql,
    parameters.map(({ type }) => type),
  );
  const columns = described.columns.map(({ name, typeOid, typeModifier }, index) => {
    const { type } = table[index];
    const collation = typeof type === 'string' ? undefined : type.collation;
    return {
      name,
      type: typeOid,
      modifier: typeModifier,
      collation: collation && qualify(collation.schema, collation.name),
    };
  });
  return { columns, sql, parameters };
}

/** Runs a saved call, which counts against the limits as a statement of its own would. */
export async function withResult<T>(
  call: MethodCall,
  context: Context,
  use: (result: Result) => Promise<T>,
): Promise<T> {
  const budget = new Budget(context.limits);
  try {
    return await use(await resultOf(call, { ...context, budget }));
  } catch (error) {
    // The call is not in the user's text, so nothing can point there.
    if (error instanceof PostgresError) throw new PostgresError(error.report, undefined);
    throw error instanceof SqlError ? SqlError.from({ ...error.toFailure(), offset: undefined }) : error;
  } finally {
    budget.release();
  }
}
