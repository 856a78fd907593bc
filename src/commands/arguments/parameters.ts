/** Finds a statement's bind parameters, and gives types to those that Postgres will never see in their places. */
import { SqlError, SqlState } from '../../common/errors.js';
import type { SqlText } from '../../common/sql-text.js';
import { asSubquery } from '../../storage/input/columns.js';
import type { Arguments, Input, ParameterPiece, Sql, Statement, Value } from '../../syntax/nodes.js';
import { ARGUMENTS, type Slot } from '../../syntax/signatures.js';
import { TypeOid } from '../../wire/codes.js';
import type { Context } from '../context.js';
import { renderQuery } from '../render.js';
import { parameterTypeOf } from './config.js';

/** The protocol counts parameters in 16 bits, and we need room for our own. */
const MOST_PARAMETERS = 65_000;

/** Every node of a kind, however deep. */
export function nodesOf<Node>(tree: unknown, kind: string, found: Node[] = []): Node[] {
  if (typeof tree !== 'object' || tree === null) return found;
  if ('kind' in tree && tree.kind === kind) found.push(tree as Node);
  for (const child of Object.values(tree)) nodesOf(child, kind, found);
  return found;
}

export function parametersOf(tree: Statement | Sql | Value): ParameterPiece[] {
  return nodesOf(tree, 'parameter');
}

export function checkParameterNumbers(pieces: readonly ParameterPiece[], count = MOST_PARAMETERS): void {
  const stray = pieces.find(({ number }) => number < 1 || number > count);
  if (stray === undefined) return;
  throw new SqlError(SqlState.undefinedParameter, `there is no parameter $${stray.number}`, { offset: stray.offset });
}

function assumeType(number: number, type: number, { parameters }: Context): void {
  if (parameters[number - 1].type === 0) parameters[number - 1] = { ...parameters[number - 1], type };
}

/** Has Postgres infer the types of the parameters that `sql` uses. */
export async function inferFromSql(sql: Sql, wrap: (sql: SqlText) => SqlText, context: Context): Promise<void> {
  if (parametersOf(sql).length === 0) return;
  const query = await renderQuery(sql, context);
  const declared = query.parameters.map(({ type }) => type);
  const { parameterTypes } = await context.client.describe(wrap(query.sql), declared);
  for (const piece of sql) {
    if (piece.kind === 'parameter') assumeType(piece.number, parameterTypes[piece.number - 1], context);
  }
}

/** `type` is for a value that is a parameter and nothing else. */
export async function inferFromValue(value: Value | undefined, type: number, context: Context): Promise<void> {
  if (value === undefined) return;
  if (value.kind === 'object') {
    for (const [key, entry] of value.entries) await inferFromValue(entry, parameterTypeOf(key), context);
    return;
  }
  const pieces = value.sql.filter((piece) => piece.kind !== 'text' || piece.text.trim() !== '');
  if (pieces.length === 1 && pieces[0].kind === 'parameter') assumeType(pieces[0].number, type, context);
  else await inferFromSql(value.sql, (sql) => ['SELECT (', sql, '\n)'], context);
}

function inferFromInput(input: Input | undefined, context: Context): Promise<void> {
  if (input?.kind !== 'query') return inferFromValue(input?.text, TypeOid.text, context);
  return inferFromSql(input.sql, (sql) => ['SELECT * FROM ', asSubquery(sql)], context);
}

/** `modelTypes` are those of the model's series and timestamp columns. */
export async function inferFromArguments(
  args: Arguments,
  context: Context,
  modelTypes: Readonly<Record<'key' | 'time', number>> = { key: TypeOid.text, time: TypeOid.text },
): Promise<void> {
  const oids = { ...TypeOid, ...modelTypes };
  for (const [slot, { type }] of Object.entries(ARGUMENTS)) {
    const given = args[slot as Slot];
    if (type === 'table') await inferFromInput(given as Input | undefined, context);
    else await inferFromValue(given as Value | undefined, oids[type], context);
  }
}
