/** Carries out a task, on the statement thread. */
import { deserialize, serialize } from 'node:v8';
import { bindPrepared, executePrepared, type Prepared, prepareStatement } from '../../commands/prepare.js';
import { SqlError, SqlState } from '../../common/errors.js';
import { textOf } from '../../common/sql-text.js';
import type { Statement } from '../../syntax/nodes.js';
import { decodeBind, decodeParse, encodeBind, encodeParse } from '../../wire/frontend.js';
import type { TaskEnvironment } from './borrowed-client.js';
import { statementsOf, textIn } from './claim.js';
import { asBuffer, type PackedPrepared, type Task, type TaskResult } from './protocol.js';
import { runQueryString } from './query-string.js';
import type { RemoteLoan } from './remote-loan.js';
import { checkConversion, checkStoredWords } from './text-checks.js';

async function read(message: Buffer, loan: RemoteLoan, { client, limits }: TaskEnvironment): Promise<Statement[]> {
  const settings = loan.text;
  const text = textIn(message, settings);
  await checkConversion(text, settings, client);
  const statements = statementsOf(text, settings, limits);
  checkStoredWords(statements, settings);
  return statements;
}

async function prepare(parse: Buffer, loan: RemoteLoan, environment: TaskEnvironment): Promise<PackedPrepared> {
  const statements = await read(parse, loan, environment);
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

export async function carryOut(task: Task, loan: RemoteLoan, environment: TaskEnvironment): Promise<TaskResult> {
  const message = asBuffer(task.message);
  if (task.name === 'prepare') return prepare(message, loan, environment);
  if (task.name === 'run') {
    return runQueryString(await read(message, loan, environment), task.inTransaction, loan, environment);
  }

  const prepared: Prepared = deserialize(task.prepared);
  const bind = decodeBind(message);
  const parameters = bind.values.map((value, index) => ({ ...value, type: prepared.userTypes[index] }));
  if (task.name === 'execute') return executePrepared(prepared, parameters, environment);
  const values = [...parameters, ...(await bindPrepared(prepared, parameters, environment))];
  await loan.start('pass', [encodeBind({ ...bind, values })], prepared.sql).result();
  return null;
}
