/** Statements in the extended protocol: the shape is fixed at Parse, and the work is done afresh at each use. */
import { SqlError, SqlState } from '../common/errors.js';
import { quoteIdentifier, type SqlText, textOf } from '../common/sql-text.js';
import { binaryParameter, type Parameter, PostgresError } from '../storage/connection.js';
import type { Block, Statement } from '../syntax/nodes.js';
import { TypeOid } from '../wire/codes.js';
import { checkParameterNumbers, inferFromArguments, inferFromSql, parametersOf } from './arguments/parameters.js';
import type { Completion, Environment, Scope } from './context.js';
import { isQuery, type QueryStatement, queryOf, returnsStatus } from './dispatch.js';
import { plainSql, runStatement } from './run.js';
import { withScope } from './scope.js';
import { createTableSql } from './statements/replace-table.js';

/** Plain data, since it is kept serialized between uses. */
export interface Prepared {
  readonly statement: Statement;
  /** What the backend prepares under the client's name. */
  readonly sql: SqlText;
  /** Of the user's parameters; 0 where Postgres infers it from `sql`. */
  readonly userTypes: readonly number[];
  readonly extraTypes: readonly number[];
  /** A query's rows are computed at Bind. An action's `sql` is a stand-in, and its work is done at Execute. */
  readonly work: 'none' | 'query' | 'action';
  /** Whether a BEGIN goes before each use. */
  readonly begins: boolean;
}

/** As Postgres words it: JDBC and asyncpg know this error by its routine, and prepare again. */
function shapeChanged(): PostgresError {
  const hint = 'The model, or the result to scan, now has other column types. Prepare the statement again.';
  const report = { S: 'ERROR', V: 'ERROR', C: SqlState.featureNotSupported, R: 'RevalidateCachedQuery', H: hint };
  return new PostgresError({ ...report, M: 'cached plan must not change result type' }, undefined);
}

function declaredParameters(statement: Statement, declared: readonly number[]): Parameter[] {
  const pieces = parametersOf(statement);
  checkParameterNumbers(pieces);
  const count = pieces.reduce((most, { number }) => Math.max(most, number), declared.length);
  const types = Array.from({ length: count }, (_, index) =>
    declared[index] === TypeOid.unknown ? 0 : (declared[index] ?? 0),
  );
  for (const { number, untyped } of pieces) if (untyped) types[number - 1] ||= TypeOid.text;
  return types.map((type) => binaryParameter(type, null));
}

function typesOf(parameters: readonly Parameter[]): number[] {
  return parameters.map(({ type }) => type);
}

async function prepareQuery(statement: QueryStatement, scope: Scope): Promise<Prepared> {
  const { sql, parameters } = await queryOf(statement, scope);
  const userTypes = typesOf(scope.parameters);
  const extraTypes = typesOf(parameters.slice(userTypes.length));
  return { statement, sql, userTypes, extraTypes, work: 'query', begins: false };
}

/** The stand-in's one extra parameter makes sure that it cannot be bound, and seem to succeed, without us. */
function action(statement: Statement, parameters: readonly Parameter[]): Prepared {
  return {
    statement,
    sql: returnsStatus(statement) ? `SELECT $${parameters.length + 1} AS status` : '',
    userTypes: parameters.map(({ type }) => type || TypeOid.text),
    extraTypes: [TypeOid.text],
    work: 'action',
    begins: false,
  };
}

async function prepareAction(statement: Statement, scope: Scope): Promise<Prepared> {
  if (statement.kind === 'createModel') await inferFromArguments(statement.arguments, scope);
  if (statement.kind === 'postgres') await inferFromSql(statement.sql, (sql) => sql, scope);
  if (statement.kind === 'replaceTable') {
    await inferFromSql(createTableSql(statement, quoteIdentifier(statement.table.name)), (sql) => sql, scope);
  }
  return action(statement, scope.parameters);
}

async function prepareBlock(block: Block, declared: readonly number[], environment: Environment): Promise<Prepared> {
  if (!block.closed && block.statements.length === 1) {
    // A driver that splits at semicolons sends BEGIN together with the block's first statement.
    return { ...(await prepareStatement(block.statements[0], declared, environment)), begins: true };
  }
  const [parameter] = parametersOf(block);
  if (parameter) {
    throw new SqlError(SqlState.featureNotSupported, 'a BEGIN ... END block cannot take bind parameters', {
      hint: 'Use CREATE TABLE ... AS SELECT * FROM TABLE(model!FORECAST(...)), which is one statement.',
      offset: parameter.offset,
    });
  }
  return action(block, declaredParameters(block, declared));
}

export async function prepareStatement(
  statement: Statement,
  declared: readonly number[],
  environment: Environment,
): Promise<Prepared> {
  if (statement.kind === 'block') return prepareBlock(statement, declared, environment);
  const parameters = declaredParameters(statement, declared);
  const plain = plainSql(statement);
  if (plain !== null) {
    return { statement, sql: plain, userTypes: typesOf(parameters), extraTypes: [], work: 'none', begins: false };
  }
  // A COPY has its rows written in, so it is made anew at each Execute.
  const isBound = isQuery(statement) && (statement.kind !== 'postgres' || statement.takesParameters);
  return withScope(statement, environment, { parameters, describing: true }, (scope) =>
    isBound ? prepareQuery(statement, scope) : prepareAction(statement, scope),
  );
}

/** Gives the extra parameters' values. */
export async function bindPrepared(
  prepared: Prepared,
  parameters: readonly Parameter[],
  environment: Environment,
): Promise<readonly Parameter[]> {
  if (prepared.begins) await environment.client.run('BEGIN', []);
  if (prepared.work === 'none') return [];
  if (prepared.work === 'action') return [binaryParameter(TypeOid.text, null)];
  const statement = prepared.statement as QueryStatement;
  return withScope(statement, environment, { parameters, describing: false }, async (scope) => {
    const query = await queryOf(statement, scope);
    if (textOf(query.sql) !== textOf(prepared.sql)) throw shapeChanged();
    return query.parameters.slice(prepared.userTypes.length);
  });
}

/** Does an action's work, and answers the client. */
export async function executePrepared(
  { statement }: Prepared,
  parameters: readonly Parameter[],
  environment: Environment,
): Promise<Completion> {
  if (statement.kind !== 'block') return runStatement(statement, environment, { parameters, quiet: false });
  // A portal has one result, and the block's are not known before it runs.
  const completion = await runStatement(statement, environment, { parameters: [], quiet: true });
  environment.client.complete(completion.tag);
  return completion;
}
