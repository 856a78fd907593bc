/** Statements are of two sorts: queries, which Postgres answers once we have filled them in, and actions, which we do. */
import type { Block, PostgresStatement, Statement } from '../syntax/nodes.js';
import { type Completion, checkDatabase, type Scope } from './context.js';
import { type Query, renderInline, renderQuery } from './render.js';
import { encodedBytes, statusTable, type Table } from './results/table.js';
import { selectFromParameters } from './results/table-sql.js';
import { alterModel } from './statements/alter.js';
import { createModel } from './statements/create.js';
import { dropModel } from './statements/drop.js';
import { changePrivilege } from './statements/privileges.js';
import { replaceTable } from './statements/replace-table.js';
import { showModels } from './statements/show.js';
import { showWarehouses, useWarehouse } from './statements/warehouses.js';
import { createView } from './views/create-view.js';

export type QueryStatement = Extract<Statement, { kind: 'call' | 'showModels' | 'showWarehouses' | 'postgres' }>;
export type ActionStatement = Exclude<Statement, QueryStatement | Block>;

export function isQuery(statement: Statement): statement is QueryStatement {
  return ['call', 'showModels', 'showWarehouses', 'postgres'].includes(statement.kind);
}

export function returnsStatus(statement: Statement): boolean {
  return ['createModel', 'alterModel', 'dropModel'].includes(statement.kind);
}

function ownTable(statement: Exclude<QueryStatement, PostgresStatement>, scope: Scope): Promise<Table> {
  if (statement.kind === 'call') return scope.tableOf(statement.call, scope);
  return statement.kind === 'showModels' ? showModels(statement, scope) : showWarehouses(scope);
}

export async function queryOf(statement: QueryStatement, scope: Scope): Promise<Query> {
  if (statement.kind === 'postgres') {
    for (const database of statement.databases) checkDatabase(database, scope);
    if (statement.takesParameters) return renderQuery(statement.sql, scope);
    return { sql: await renderInline(statement.sql, scope), parameters: scope.parameters };
  }
  const table = await ownTable(statement, scope);
  scope.keep(table);
  scope.budget.charge(encodedBytes(table));
  const parameters = [...scope.parameters];
  return { sql: await selectFromParameters(table, parameters, scope.client.signal), parameters };
}

function act(statement: ActionStatement, scope: Scope): Promise<Completion> | Completion {
  switch (statement.kind) {
    case 'createModel':
      return createModel(statement, scope);
    case 'alterModel':
      return alterModel(statement, scope);
    case 'createView':
      return createView(statement, scope);
    case 'dropModel':
      return dropModel(statement, scope);
    case 'privilege':
      return changePrivilege(statement, scope);
    case 'replaceTable':
      return replaceTable(statement, scope);
    case 'useWarehouse':
      return useWarehouse(statement.name, scope);
    case 'let':
      scope.state.setVariable(statement.name, scope.state.results.idAt(statement.position, scope.client));
      return { tag: 'SET' };
  }
}

export async function perform(statement: ActionStatement, scope: Scope): Promise<Completion> {
  const completion = await act(statement, scope);
  if (completion.status !== undefined) scope.keep(statusTable(completion.status));
  return completion;
}
