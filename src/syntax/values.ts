import { SqlState } from '../common/errors.js';
import type { Cursor } from './cursor.js';
import { VALUE_WORDS } from './keywords.js';
import { Kind } from './lexer.js';
import type { Literal, ObjectValue, Value } from './nodes.js';
import { unquote } from './quoting.js';
import { rewriteFragment } from './rewrite.js';

type Entry = ObjectValue['entries'][number];

const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** The value of a lone, signed number. Null for anything else, and for a number too large to hold exactly. */
export function numberValue(cursor: Cursor): number | null {
  const digits = cursor.slice(cursor.index);
  const negative = digits.accept('-');
  if (!negative) digits.accept('+');
  if (!digits.isOnly(Kind.number)) return null;
  const magnitude = Number(cursor.tokens.text(digits.index).replaceAll('_', ''));
  if (!(magnitude <= Number.MAX_SAFE_INTEGER)) return null;
  return negative ? -magnitude : magnitude;
}

function literalValue(cursor: Cursor): Literal['value'] | undefined {
  if (cursor.isOnly(Kind.string)) return unquote(cursor.tokens, cursor.index).text;
  if (cursor.isOnly(Kind.word)) return CONSTANTS.get(cursor.word);
  return numberValue(cursor) ?? undefined;
}

/** No table is in scope, so a lone name can only be a string in the wrong quotes, or in none. */
function rejectName(cursor: Cursor): void {
  const isBare = cursor.isOnly(Kind.word) && !VALUE_WORDS.has(cursor.word);
  if (!isBare && !cursor.isOnly(Kind.quotedName)) return;
  const typed = cursor.tokens.text(cursor.index);
  const text = isBare ? typed : cursor.slice(cursor.index).identifier();
  const hint = `Write '${text.replaceAll("'", "''")}'.`;
  throw cursor.error(SqlState.syntaxError, `${typed} must be a string, in single quotes`, hint);
}

function readKey(item: Cursor): string {
  if (!item.done) rejectName(item.slice(item.index, item.index + 1));
  return item.string();
}

function readBraces(cursor: Cursor): Entry[] {
  const items = cursor.group('{').list();
  cursor.expectEnd();
  return items.map((item) => {
    const key = readKey(item);
    item.expect(':');
    return [key, readValue(item)];
  });
}

function readObjectConstruct(inside: Cursor): Entry[] {
  const items = inside.list();
  if (items.length % 2 === 1) throw inside.expected('a value after each key');
  const entries: Entry[] = [];
  for (let at = 0; at < items.length; at += 2) {
    const key = readKey(items[at]);
    items[at].expectEnd();
    entries.push([key, readValue(items[at + 1])]);
  }
  return entries;
}

/** A value is spliced into SQL of our own, so it must be one expression and no more. */
function requireOneExpression(cursor: Cursor): void {
  if (cursor.done) throw cursor.expected('a value');
  for (const separator of [',', ';', '=>']) {
    const at = cursor.find(separator);
    if (at === cursor.end) continue;
    throw cursor.tokens.syntaxError(
      at,
      separator === '=>' ? 'A comma may be missing before this argument.' : undefined,
    );
  }
}

/** Reads all that is left as one value. */
export function readValue(cursor: Cursor): Value {
  const { offset } = cursor;
  requireOneExpression(cursor);
  if (cursor.sees('{')) return { kind: 'object', entries: readBraces(cursor), offset };
  if (cursor.isOnlyCall('object_construct')) {
    return { kind: 'object', entries: readObjectConstruct(cursor.slice(cursor.index + 1).group()), offset };
  }
  if (cursor.isOnlyCall('to_variant')) return readValue(cursor.slice(cursor.index + 1).group());
  rejectName(cursor);
  const value = literalValue(cursor);
  const sql = rewriteFragment(cursor);
  return value === undefined ? { kind: 'expression', sql, offset } : { kind: 'literal', value, sql, offset };
}

/** Whether a value is an object or JSON on its face, which marks a last positional argument as the config. */
export function looksLikeConfig(cursor: Cursor): boolean {
  const { tokens, index, end } = cursor;
  if (cursor.isOnly(Kind.string)) return unquote(tokens, index).text.trimStart().startsWith('{');
  if (cursor.sees('{') || cursor.isOnlyCall('object_construct')) return true;
  return ['json', 'jsonb'].some(
    (type) =>
      tokens.are(end - 2, '::', type) ||
      cursor.isOnlyCall(`${type}_build_object`) ||
      (cursor.isOnlyCall('cast') && tokens.are(end - 3, 'as', type)),
  );
}
