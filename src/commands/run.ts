import type { SqlText } from '../common/sql-text.js';
import type { Parameter } from '../storage/connection.js';
import type { Statement, TextPiece } from '../syntax/nodes.js';
import { checkParameterNumbers, parametersOf } from './arguments/parameters.js';
import type { Completion, Environment } from './context.js';
import { isQuery, perform, queryOf } from './dispatch.js';
import { withScope } from './scope.js';

export interface RunOptions {
  readonly parameters: readonly Parameter[];
  /** Keep the results from the client. */
  readonly quiet: boolean;
}

/**
 * The SQL of a statement that needs nothing from us. No query of ours may go before it: it may be a ROLLBACK in a
 * failed transaction, or a SET TRANSACTION that has to come first.
 */
export function plainSql(statement: Statement): SqlText | null {
  if (statement.kind !== 'postgres' || statement.databases.length > 0) return null;
  const spans: TextPiece[] = [];
  for (const piece of statement.sql) {
    if (piece.kind === 'text') spans.push(piece);
    else if (piece.kind !== 'parameter') return null;
    else spans.push({ kind: 'text', text: `$${piece.number}`, offset: piece.offset, verbatim: true });
  }
  return spans;
}

/** Runs a statement from start to end, and answers the client. */
export async function runStatement(
  statement: Statement,
  environment: Environment,
  options: RunOptions = { parameters: [], quiet: false },
): Promise<Completion> {
  const { client } = environment;
  const send = async (sql: SqlText, parameters: readonly Parameter[]): Promise<Completion> => ({
    tag: await (options.quiet ? client.run(sql, parameters) : client.relay(sql, parameters)),
  });

  if (statement.kind === 'block') {
    // A whole block is one message, and so already one transaction, or part of the client's.
    if (!statement.closed) await client.run('BEGIN', []);
    for (const inner of statement.statements) await runStatement(inner, environment, options);
    return { tag: statement.closed ? 'DO' : 'BEGIN' };
  }

  const plain = plainSql(statement);
  if (plain !== null) {
    const completion = await send(plain, options.parameters);
    if (client.hadRows) environment.state.results.noteOtherRows();
    return completion;
  }
  return withScope(statement, environment, { parameters: options.parameters, describing: false }, async (scope) => {
    checkParameterNumbers(parametersOf(statement), options.parameters.length);
    if (isQuery(statement)) {
      const { sql, parameters } = await queryOf(statement, scope);
      return send(sql, parameters);
    }
    const completion = await perform(statement, scope);
    if (!options.quiet) client.complete(completion.tag, completion.status);
    return completion;
  });
}
