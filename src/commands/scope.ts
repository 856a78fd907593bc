import { SqlError, SqlState } from '../common/errors.js';
import { Budget } from '../storage/budget.js';
import { type Parameter, PostgresError } from '../storage/connection.js';
import type { MethodCall, Name, Statement } from '../syntax/nodes.js';
import { nodesOf } from './arguments/parameters.js';
import { type Environment, readSettings, type Scope } from './context.js';
import { isQuery } from './dispatch.js';
import { findEarly } from './models.js';
import type { Table } from './results/table.js';
import { tableOf } from './sources.js';

/** RESULT_SCAN counts these, and any statement that calls a method or forecasts with no model. */
const WITH_RESULTS: readonly Statement['kind'][] = [
  'createModel',
  'alterModel',
  'dropModel',
  'showModels',
  'showWarehouses',
  'call',
];

function kindOf(statement: Statement): string {
  if (statement.kind === 'call') return statement.call.method.toLowerCase();
  return statement.kind === 'postgres'
    ? 'query'
    : statement.kind.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function labelOf(statement: Statement): string {
  if (statement.kind === 'call') return `CALL ${statement.call.model.name}!${statement.call.method}`;
  const [verb] = kindOf(statement).split('_');
  return `the earlier ${verb.toUpperCase()}${'model' in statement ? ` of model "${statement.model.name}"` : ''}`;
}

/** For pg_stat_activity. */
function activityOf(statement: Statement, calls: readonly MethodCall[]): string {
  const nameOf = ({ schema, name }: Name): string => (schema === null ? name : `${schema}.${name}`);
  if (statement.kind === 'createModel') return `training model ${nameOf(statement.model)}`;
  return calls.map(({ model, method }) => `${nameOf(model)}!${method}`).join(', ') || 'forecasting';
}

/**
 * Does one statement's work under its timeout and its memory budget, and records how it went. Postgres does not count
 * the time between our queries toward `statement_timeout`, so we do.
 */
export async function withScope<T>(
  statement: Statement,
  environment: Environment,
  { parameters, describing }: { parameters: readonly Parameter[]; describing: boolean },
  work: (scope: Scope) => Promise<T>,
): Promise<T> {
  const { client, state } = environment;
  const startedAt = performance.now();
  const budget = new Budget(environment.limits);
  const calls = nodesOf<MethodCall>(statement, 'method');
  const forecasts = calls.length > 0 || nodesOf(statement, 'adHoc').length > 0;
  let role = '';
  let kept: Table | null = null;
  const record = (sqlState: string, table: Table | null): void => {
    if (WITH_RESULTS.includes(statement.kind) || forecasts) state.results.add(table, role, labelOf(statement));
    environment.onStatement({ kind: kindOf(statement), sqlState, seconds: (performance.now() - startedAt) / 1000 });
  };
  try {
    const firstModel = isQuery(statement) ? calls[0]?.model : undefined;
    const [settings, foundEarly] = await Promise.all([readSettings(client), findEarly(firstModel, client)]);
    role = settings.role;
    client.setTimeout(settings.timeoutMs);
    client.setActivity(activityOf(statement, calls));
    const keep = (table: Table): void => {
      kept = table;
    };
    const scope = {
      ...environment,
      settings,
      budget,
      foundEarly,
      parameters: [...parameters],
      describing,
      depth: 0,
      tableOf,
      keep,
    };
    const result = await work(scope);
    if (!describing) record('00000', kept);
    return result;
  } catch (error) {
    const code = error instanceof SqlError || error instanceof PostgresError ? error.code : undefined;
    record(code ?? SqlState.internalError, null);
    throw error;
  } finally {
    client.setTimeout(0);
    client.setActivity(null);
    budget.release();
  }
}
