import type { Statement } from '../../syntax/nodes.js';

const TRANSACTION_VERBS = new Set(['begin', 'start', 'commit', 'end', 'rollback', 'abort', 'prepare', 'savepoint']);
const VERBS_THAT_NEED_A_BLOCK = new Set(['declare', 'lock', 'set']);

function verbsOf(statement: Statement): string[] {
  if (statement.kind === 'block') return statement.closed ? statement.statements.flatMap(verbsOf) : ['begin'];
  return [statement.kind === 'postgres' ? statement.verb : statement.kind];
}

/**
 * With no Sync between them, the statements of a string form one transaction, as they do in Postgres. But it is not
 * a transaction *block* on every version, and DECLARE, LOCK and SET LOCAL insist on one.
 */
export function needsBlock(statements: readonly Statement[]): boolean {
  const verbs = statements.flatMap(verbsOf);
  return (
    verbs.length > 1 &&
    verbs.some((verb) => VERBS_THAT_NEED_A_BLOCK.has(verb)) &&
    !verbs.some((verb) => TRANSACTION_VERBS.has(verb))
  );
}
