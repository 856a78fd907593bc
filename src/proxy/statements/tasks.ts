/** Carries out a task, on the statement thread. */
import { deserialize, serialize } from 'node:v8';
import type { Environment } from '../../commands/context.js';
import { bindPrepared, executePrepared, type Prepared, prepareStatement } from '../../commands/prepare.js';
import { runStatement } from '../../commands/run.js';
import { SqlError, SqlState } from '../../common/errors.js';
import { textOf } from '../../common/sql-text.js';
import { decodeBind, decodeParse, encodeBind, encodeParse } from '../../wire/frontend.js';
import { statementsOf } from './claim.js';
import { asBuffer, type PackedPrepared, type Task, type TaskResult } from './protocol.js';
import type { RemoteLoan } from './remote-loan.js';

async function run(query: Buffer, loan: RemoteLoan, environment: Environment): Promise<null> {
  for (const statement of statementsOf(query, loan.text, environment.limits))
    await runStatement(statement, environment);
  return null;
}

async function prepare(parse: Buffer, loan: RemoteLoan, environment: Environment): Promise<PackedPrepared> {
  const statements = statementsOf(parse, loan.text, environment.limits);
  if (statements.length > 1) {
    throw new SqlError(SqlState.syntaxError, 'cannot insert multiple commands into a prepared statement');
  }
  const { statement, parameterTypes: declared } = decodeParse(parse);
  const prepared = await prepareStatement(statements[0], declared, environment);
  const { userTypes, extraTypes, work } = prepared;
  const sql = environment.client.codec.encode(textOf(prepared.sql));
  const ours = encodeParse({ statement, sql, parameterTypes: [...userTypes, ...extraTypes] });
  await loan.start('pass', [ours], prepared.sql).result();
  // A copy, since the serializer's buffer has room to spare.
  return { userTypes, work, packed: new Uint8Array(serialize(prepared)) };
}

export async function carryOut(task: Task, loan: RemoteLoan, environment: Environment): Promise<TaskResult> {
  const message = asBuffer(task.message);
  if (!('prepared' in task)) return (task.name === 'run' ? run : prepare)(message, loan, environment);

  const prepared: Prepared = deserialize(task.prepared);
  const bind = decodeBind(message);
  const parameters = bind.values.map((value, index) => ({ ...value, type: prepared.userTypes[index] }));
  if (task.name === 'execute') return executePrepared(prepared, parameters, environment);
  const values = [...parameters, ...(await bindPrepared(prepared, parameters, environment))];
  await loan.start('pass', [encodeBind({ ...bind, values })], prepared.sql).result();
  return null;
}
