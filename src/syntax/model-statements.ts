import { SqlState } from '../common/errors.js';
import { MODEL_CLASSES, type ModelClass } from '../common/model-class.js';
import { quoteLiteral } from '../common/sql-text.js';
import { readArguments } from './arguments.js';
import type { Cursor } from './cursor.js';
import { applyEdits, type Edit, textEdit } from './edits.js';
import { RESERVED, VALUE_WORDS } from './keywords.js';
import { Kind } from './lexer.js';
import type { AlterModel, CreateModel, DropModel, Privilege, ShowModels, Sql, Statement } from './nodes.js';
import { rejectIfNotExists } from './postgres-statements.js';
import { CREATE_SIGNATURES, METHODS } from './signatures.js';
import { bangCallEnd, readMethodCall } from './table-functions.js';

const SESSION_ROLES = new Set(['current_role', 'current_user', 'session_user']);

function readClass(cursor: Cursor): ModelClass | undefined {
  return MODEL_CLASSES.find((name) => {
    const word = name.toLowerCase();
    return cursor.accept(word) || cursor.accept('snowflake', '.', 'ml', '.', word);
  });
}

/** After CREATE, ALTER or DROP, Postgres has no use for `SNOWFLAKE.`. */
function readOnlyClass(cursor: Cursor): ModelClass | undefined {
  const modelClass = readClass(cursor);
  if (modelClass || !cursor.sees('snowflake', '.')) return modelClass;
  const name = cursor.slice(cursor.index).nameParts(3).join('.').toUpperCase();
  const known = MODEL_CLASSES.map((each) => `SNOWFLAKE.ML.${each}`).join(' and ');
  const message = `the class ${name} is not supported; the classes are ${known}`;
  throw cursor.error(
    SqlState.featureNotSupported,
    message,
    `Write one of those, or just ${MODEL_CLASSES.join(' or ')}.`,
  );
}

/** The text as it stands, but for parameters, and strings whose meaning depends on `standard_conforming_strings`. */
function asWritten(inside: Cursor): Sql {
  const { tokens } = inside;
  const edits: Edit[] = [];
  for (let at = inside.index; at < inside.end; at++) {
    if (tokens.kind(at) === Kind.parameter) {
      const piece = {
        kind: 'parameter',
        number: Number(tokens.text(at).slice(1)),
        offset: tokens.offset(at),
        untyped: false,
      } as const;
      edits.push({ from: at, to: at + 1, piece });
    } else if (tokens.kind(at) === Kind.string && /^'.*\\/s.test(tokens.text(at))) {
      edits.push(textEdit(tokens, at, at + 1, quoteLiteral(inside.slice(at).string())));
    }
  }
  return applyEdits(inside, edits);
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
  const modelClass = readOnlyClass(cursor);
  if (!modelClass) return null;
  if (orReplace) rejectIfNotExists(cursor);
  const ifNotExists = cursor.accept('if', 'not', 'exists');
  const model = cursor.name();
  const inside = cursor.group();
  const given = readArguments(inside.slice(inside.index), `CREATE ${modelClass}`, [CREATE_SIGNATURES[modelClass]]);
  const argumentText = asWritten(inside);
  const tags = cursor.accept('with', 'tag') || cursor.accept('tag') ? readTags(cursor.group()) : {};
  let comment: string | null = null;
  if (cursor.accept('comment')) {
    cursor.expect('=');
    comment = cursor.string();
  }
  return {
    kind: 'createModel',
    modelClass,
    model,
    orReplace,
    ifNotExists,
    arguments: given,
    argumentText,
    tags,
    comment,
  };
}

export function readDropModel(cursor: Cursor): DropModel | null {
  cursor.expect('drop');
  const modelClass = readOnlyClass(cursor);
  if (!modelClass) return null;
  const ifExists = cursor.accept('if', 'exists');
  const model = cursor.name();
  const cascade = cursor.accept('cascade');
  if (!cascade) cursor.accept('restrict');
  return { kind: 'dropModel', modelClass, model, ifExists, cascade };
}

function readChange(cursor: Cursor): AlterModel['change'] {
  if (cursor.accept('rename', 'to')) return { name: cursor.name() };
  if (cursor.accept('unset', 'comment')) return { comment: null };
  if (!cursor.accept('set', 'comment')) throw cursor.expected("RENAME TO name, SET COMMENT = 'text' or UNSET COMMENT");
  cursor.expect('=');
  return { comment: cursor.string() };
}

export function readAlterModel(cursor: Cursor): AlterModel | null {
  cursor.expect('alter');
  const modelClass = readOnlyClass(cursor);
  if (!modelClass) return null;
  const ifExists = cursor.accept('if', 'exists');
  return { kind: 'alterModel', modelClass, ifExists, model: cursor.name(), change: readChange(cursor) };
}

function readScope(cursor: Cursor): ShowModels['scope'] {
  if (!cursor.accept('in') || cursor.accept('account')) return { kind: 'database', database: null };
  if (cursor.accept('database')) return { kind: 'database', database: cursor.done ? null : cursor.identifier() };
  if (cursor.accept('schema') && cursor.done) return { kind: 'schema', database: null, schema: null };
  return { kind: 'schema', ...cursor.schemaName() };
}

export function readShowModels(cursor: Cursor): ShowModels | null {
  cursor.expect('show');
  const modelClass = readClass(cursor);
  // `SHOW forecast.horizon` reads a custom setting.
  if (!modelClass || cursor.sees('.')) return null;
  cursor.accept('instances');
  const like = cursor.accept('like') ? cursor.string() : null;
  return { kind: 'showModels', modelClass, like, scope: readScope(cursor) };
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

function readPrivilegeObject(cursor: Cursor, onSchema: boolean): Privilege['on'] | null {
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
  const onSchema = cursor.accept('create');
  const modelClass = readClass(cursor);
  const on = modelClass && readPrivilegeObject(cursor, onSchema);
  if (!modelClass || !on) return null;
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
  return { kind: 'privilege', modelClass, action, on, roles };
}
