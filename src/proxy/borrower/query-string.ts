import { plainSql, runStatement } from '../../commands/run.js';
import { textOf } from '../../common/sql-text.js';
import type { Statement } from '../../syntax/nodes.js';
import type { TaskEnvironment } from './borrowed-client.js';
import { ImplicitBlock } from './implicit-block.js';
import type { RemoteLoan } from './remote-loan.js';
import { checkSettingsHold } from './text-checks.js';

/** A block with no END leaves a transaction open, as a BEGIN would, but has no tag of its own. */
const BEGIN: Statement = {
  kind: 'postgres',
  sql: [{ kind: 'text', text: 'BEGIN', offset: 0, verbatim: false }],
  verb: 'begin',
  takesParameters: false,
  databases: [],
};

function stepsOf(statement: Statement): readonly Statement[] {
  if (statement.kind !== 'block') return [statement];
  return statement.closed ? statement.statements : [BEGIN, ...statement.statements];
}

/** Runs the statements of a Query message. The last one's tag is returned, not sent: it must wait for the commit. */
export async function runQueryString(
  statements: readonly Statement[],
  inTransaction: boolean,
  loan: RemoteLoan,
  environment: TaskEnvironment,
): Promise<string> {
  const { client } = environment;
  const { text } = loan;
  const steps = statements.flatMap(stepsOf);
  // A statement that stands alone gets no block.
  const owner = inTransaction || steps.length === 1 ? 'client' : 'nobody';
  const block = new ImplicitBlock(owner, client, (isOurs) => loan.noteBlock(isOurs));
  for (const [index, step] of steps.entries()) {
    const plain = index > 0 && plainSql(step);
    if (plain) await checkSettingsHold(textOf(plain), text, client);
    client.holdsTags = step === BEGIN || index === steps.length - 1;
    await block.run(step, () => runStatement(step, environment));
  }
  const { lastTag } = client;
  await block.close('COMMIT');
  return lastTag;
}
