import { type SqlError, SqlState } from '../common/errors.js';
import type { Cursor } from './cursor.js';
import { applyEdits, type Edit } from './edits.js';
import { QUERY_VERBS, VALUE_WORDS } from './keywords.js';
import { Kind } from './lexer.js';
import type { CreateView, TablePiece } from './nodes.js';
import { readModifiers } from './postgres-statements.js';
import { rewriteStatement, SAVE_INSTEAD } from './rewrite.js';
import type { Tokens } from './tokens.js';

const CONSTANT_WORDS = 'true false null array cast object_construct to_variant year month day hour minute second'.split(
  ' ',
);

/** The first token from `from` to `to` that is no part of a literal, a list, a cast or an argument's name. */
function firstVariable(tokens: Tokens, from: number, to: number): number | undefined {
  for (let at = from; at < to; at++) {
    if (tokens.kind(at) === Kind.parameter) return at;
    if (!tokens.isIdentifier(at) || CONSTANT_WORDS.includes(tokens.word(at))) continue;
    const start = at;
    for (; tokens.isIdentifier(at) || tokens.is(at, '.'); at++) {
      if (VALUE_WORDS.has(tokens.word(at)) || (QUERY_VERBS.has(tokens.word(at)) && !tokens.are(at, 'with', 'time')))
        return at;
    }
    const isType = tokens.is(start - 1, '::') || tokens.is(start, 'as') || tokens.kind(at) === Kind.string;
    if (!isType && !tokens.is(at, '=>') && !tokens.is(at, ':=')) return start;
    at--;
  }
  return undefined;
}

/** A view's rows are saved, and saved again with its model, so they must depend on nothing else. */
function checkCall(tokens: Tokens, { from, to }: Edit, { source }: TablePiece): void {
  const refusal = (at: number, what: string, why: string): SqlError =>
    tokens.error(at, SqlState.featureNotSupported, `a view cannot hold ${what}: ${why}`, SAVE_INSTEAD);
  if (source.kind === 'resultScan') throw refusal(from, 'RESULT_SCAN', 'only this connection has that result');
  if (source.kind !== 'method') throw refusal(from, 'a forecast with no model', 'it would not follow its input');
  if (source.arguments.input) throw refusal(from, 'a call with INPUT_DATA', 'it would not follow that input');
  let open = tokens.are(from, 'table', '(') ? from + 2 : from;
  while (!tokens.is(open, '(')) open++;
  const variable = firstVariable(tokens, open, to);
  if (variable === undefined) return;
  throw tokens.error(
    variable,
    SqlState.featureNotSupported,
    'a method in a view takes only constants, since its rows change only with its model',
    "Write a literal. To follow today's date, forecast further than you need and filter in the view's WHERE.",
  );
}

export function readCreateView(statement: Cursor): CreateView | null {
  const cursor = statement.slice(statement.index);
  readModifiers(cursor);
  if (!cursor.sees('view') && !cursor.sees('materialized', 'view')) return null;
  // Postgres refuses a parameter in a view by itself.
  const edits = rewriteStatement(statement, null).edits.filter(
    ({ piece }) => piece.kind === 'text' || piece.kind === 'table',
  );
  for (const edit of edits) if (edit.piece.kind === 'table') checkCall(cursor.tokens, edit, edit.piece);
  if (edits.every(({ piece }) => piece.kind === 'text')) return null;
  const sql = applyEdits(statement, edits);
  statement.index = statement.end;
  return { kind: 'createView', sql };
}
