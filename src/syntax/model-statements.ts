import { SqlState } from '../common/errors.js';
import { readArguments } from './arguments.js';
import type { Cursor } from './cursor.js';
import { RESERVED, VALUE_WORDS } from './keywords.js';
import type { CreateModel, DropModel, Privilege, ShowModels, Statement } from './nodes.js';
import { rejectIfNotExists } from './postgres-statements.js';
import { METHODS, TRAINING } from './signatures.js';
import { bangCallEnd, readMethodCall } from './table-functions.js';

const SESSION_ROLES = new Set(['current_role', 'current_user', 'session_user']);

function acceptClass(cursor: Cursor): boolean {
  return cursor.accept('forecast') || cursor.accept('snowflake', '.', 'ml', '.', 'forecast');
}

/** After CREATE or DROP, Postgres has no use for `SNOWFLAKE.`. */
function rejectOtherClass(cursor: Cursor): void {
  if (!cursor.sees('snowflake', '.')) return;
  const name = cursor.slice(cursor.index).nameParts(3).join('.').toUpperCase();
  const message = `the class ${name} is not supported; the only class is SNOWFLAKE.ML.FORECAST`;
  throw cursor.error(SqlState.featureNotSupported, message, 'Write SNOWFLAKE.ML.FORECAST, or just FORECAST.');
}

function acceptOnlyClass(cursor: Cursor): boolean {
  if (acceptClass(cursor)) return true;
  rejectOtherClass(cursor);
  return false;
}

function readTags(inside: Cursor): Record<string, string> {
  const tags = new Map<string, string>();
  for (const item of inside.list()) {
    const place = item.slice(item.index);
    const key = item.nameParts(3).join('.');
    if (tags.has(key)) throw place.error(SqlState.invalidParameterValue, `the tag "${key}" is given twice`);
    item.expect('=');
    tags.set(key, item.string());
    item.expectEnd();
  }
  return Object.fromEntries(tags);
}

export function readCreateModel(cursor: Cursor): CreateModel | null {
  cursor.expect('create');
  const orReplace = cursor.accept('or', 'replace');
  if (!acceptOnlyClass(cursor)) return null;
  if (orReplace) rejectIfNotExists(cursor);
  const ifNotExists = cursor.accept('if', 'not', 'exists');
  const model = cursor.name();
  const given = readArguments(cursor.group(), 'CREATE FORECAST', [TRAINING]);
  const tags = cursor.accept('with', 'tag') || cursor.accept('tag') ? readTags(cursor.group()) : {};
  let comment: string | null = null;
  if (cursor.accept('comment')) {
    cursor.expect('=');
    comment = cursor.string();
  }
  return { kind: 'createModel', model, orReplace, ifNotExists, arguments: given, tags, comment };
}

export function readDropModel(cursor: Cursor): DropModel | null {
  cursor.expect('drop');
  if (!acceptOnlyClass(cursor)) return null;
  const ifExists = cursor.accept('if', 'exists');
  return { kind: 'dropModel', model: cursor.name(), ifExists };
}

function readScope(cursor: Cursor): ShowModels['scope'] {
  if (!cursor.accept('in') || cursor.accept('account')) return { kind: 'database', database: null };
  if (cursor.accept('database')) return { kind: 'database', database: cursor.done ? null : cursor.identifier() };
  if (cursor.accept('schema') && cursor.done) return { kind: 'schema', database: null, schema: null };
  return { kind: 'schema', ...cursor.schemaName() };
}

export function readShowModels(cursor: Cursor): ShowModels | null {
  cursor.expect('show');
  // `SHOW forecast.horizon` reads a custom setting.
  if (!acceptClass(cursor) || cursor.sees('.')) return null;
  cursor.accept('instances');
  const like = cursor.accept('like') ? cursor.string() : null;
  return { kind: 'showModels', like, scope: readScope(cursor) };
}

export function readCall(cursor: Cursor): Statement | null {
  cursor.expect('call');
  const nameEnd = cursor.tokens.nameEnd(cursor.index);
  if (nameEnd === cursor.index || !cursor.tokens.is(nameEnd, '!')) return null;
  const call = readMethodCall(cursor);
  if (cursor.done) return { kind: 'call', call };
  const hint = `CALL ends with its arguments. To filter, sort or join, write SELECT * FROM TABLE(model!${call.method}(...)).`;
  throw cursor.tokens.syntaxError(cursor.index, hint);
}

/**
 * With a user's own `!` operator, `SELECT m!forecast(3)` is valid wherever `m` can be a column or an argument. It can be
 * neither in a text's first statement, when that has no FROM.
 */
export function rejectSelectedCall(cursor: Cursor): null {
  const { tokens, index, end } = cursor;
  const model = index + 1;
  if (index > 0 || bangCallEnd(tokens, model) !== end) return null;
  const method = tokens.word(tokens.nameEnd(model) + 1).toUpperCase();
  const isKeyword = RESERVED.has(tokens.word(model)) || VALUE_WORDS.has(tokens.word(model));
  if (isKeyword || !Object.hasOwn(METHODS, method)) return null;
  const hint = `Write CALL model!${method}(...), or SELECT * FROM TABLE(model!${method}(...)).`;
  throw tokens.error(model, SqlState.syntaxError, `${method} returns a table, so it cannot be in a select list`, hint);
}

function readPrivilegeObject(cursor: Cursor): Privilege['on'] | null {
  const onSchema = cursor.accept('create');
  if (!acceptClass(cursor)) return null;
  if (onSchema) {
    cursor.expect('on', 'schema');
    return { kind: 'schema', ...cursor.schemaName() };
  }
  // `GRANT forecast TO ann` grants a role of that name.
  if (!cursor.accept('role')) return null;
  const model = cursor.name();
  cursor.expect('!', 'user');
  return { kind: 'model', model };
}

export function readPrivilege(cursor: Cursor): Privilege | null {
  const action = cursor.sees('grant') ? 'grant' : 'revoke';
  cursor.expect(action);
  const on = readPrivilegeObject(cursor);
  if (on === null) return null;
  cursor.expect(action === 'grant' ? 'to' : 'from');
  const roles: string[] = [];
  do {
    if (cursor.tokens.isIdentifier(cursor.index + 1)) cursor.accept('role');
    if (SESSION_ROLES.has(cursor.word)) {
      const message = `${cursor.word.toUpperCase()} cannot be used here`;
      throw cursor.error(SqlState.syntaxError, message, 'Write the name of the role.');
    }
    roles.push(cursor.identifier());
  } while (cursor.accept(','));
  return { kind: 'privilege', action, on, roles };
}
