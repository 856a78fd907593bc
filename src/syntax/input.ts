import { SqlState } from '../common/errors.js';
import { quoteIdentifier } from '../common/sql-text.js';
import { Cursor } from './cursor.js';
import { QUERY_VERBS } from './keywords.js';
import { Kind } from './lexer.js';
import type { Input, Sql, SyntaxOptions } from './nodes.js';
import { unquote } from './quoting.js';
import { rewriteFragment } from './rewrite.js';
import { generated, type Source } from './source.js';
import { tableFunction } from './table-functions.js';
import { Tokens } from './tokens.js';
import { readValue } from './values.js';

const INPUT_FUNCTIONS = ['table', 'system$reference', 'system$query_reference'];

/** What a string may hold, in the words of its error. */
const NAME = 'the name of a table or view';
const QUERY = 'a query';
const EITHER = `${NAME}, or ${QUERY}`;
type Content = typeof NAME | typeof QUERY | typeof EITHER;

/** The first word, in lower case, ignoring leading parentheses. */
export function leadingVerb({ tokens, index }: Cursor): string {
  let at = index;
  while (tokens.is(at, '(')) at++;
  return tokens.word(at);
}

function isName(cursor: Cursor): boolean {
  return !cursor.done && cursor.tokens.nameEnd(cursor.index) === cursor.end;
}

function selectFromName(cursor: Cursor): Sql {
  const { offset } = cursor;
  return [generated(`SELECT * FROM ${cursor.nameParts(3).map(quoteIdentifier).join('.')}`, offset)];
}

/** The query will stand inside parentheses of ours. Its brackets are known to match; here its semicolons go. */
function readQuery(cursor: Cursor): Sql {
  const { tokens } = cursor;
  for (let at = cursor.index; at < cursor.end; at++) {
    if (!tokens.is(at, ';')) continue;
    const hint = 'Remove the semicolon, and run any other statement by itself.';
    throw tokens.error(at, SqlState.syntaxError, 'the input must be exactly one query', hint);
  }
  return rewriteFragment(cursor);
}

function withoutTrailingSemicolons(cursor: Cursor): Cursor {
  let { end } = cursor;
  while (end > cursor.index && cursor.tokens.is(end - 1, ';')) end--;
  return cursor.slice(cursor.index, end);
}

function rejectParameters(tokens: Tokens): void {
  for (let at = 0; at < tokens.length; at++) {
    if (tokens.kind(at) !== Kind.parameter) continue;
    const hint = 'Write the query without quotes, as TABLE(SELECT ...), where parameters work.';
    throw tokens.error(at, SqlState.syntaxError, 'a query in a string cannot have bind parameters', hint);
  }
}

/** Reads a relation's name or one query out of a string's content. */
export function readInputText(source: Source, options: SyntaxOptions, content: Content = EITHER, depth = 0): Sql {
  const tokens = new Tokens(source, options);
  tokens.requireWellFormed();
  rejectParameters(tokens);
  const cursor = withoutTrailingSemicolons(new Cursor(tokens, 0, tokens.length, depth));
  if (content !== QUERY && isName(cursor)) return selectFromName(cursor);
  if (content !== NAME && QUERY_VERBS.has(leadingVerb(cursor))) return readQuery(cursor);
  const hint =
    content === QUERY
      ? 'A query starts with SELECT, WITH, VALUES or TABLE. For a table or view, write TABLE(name).'
      : 'A name with spaces or symbols needs double quotes. For a query, write TABLE(SELECT ...).';
  throw cursor.error(SqlState.syntaxError, `the input must be ${content}`, hint);
}

function fromText(text: Cursor, content: Content, offset: number): Input {
  if (!text.isOnly(Kind.string)) return { kind: 'deferred', text: readValue(text), offset };
  const sql = readInputText(unquote(text.tokens, text.index), text.tokens.options, content, text.depth);
  return { kind: 'query', sql, offset };
}

function readTable(cursor: Cursor): Input {
  const { offset } = cursor;
  if (tableFunction(cursor.tokens, cursor.index) !== null) {
    return { kind: 'query', sql: [generated('SELECT * FROM ', offset), ...rewriteFragment(cursor)], offset };
  }
  const inside = withoutTrailingSemicolons(cursor.slice(cursor.index + 1).group());
  if (inside.done) throw inside.expected(EITHER);
  if (isName(inside)) return { kind: 'query', sql: selectFromName(inside), offset };
  if (QUERY_VERBS.has(leadingVerb(inside))) return { kind: 'query', sql: readQuery(inside), offset };
  return fromText(inside, EITHER, offset);
}

/** The scope and privileges that may follow the name mean nothing here: input is always read as the caller. */
function readReference(inside: Cursor, offset: number): Input {
  const [type, name] = inside.list();
  if (!name) throw inside.expected("'TABLE' or 'VIEW', and then a name");
  const word = type.slice(type.index);
  if (!['table', 'view'].includes(word.string().toLowerCase()) || !word.done) {
    const hint = 'Either word serves for any relation.';
    throw type.error(SqlState.invalidParameterValue, "the type of a reference must be 'TABLE' or 'VIEW'", hint);
  }
  return fromText(name, NAME, offset);
}

function readQueryReference(inside: Cursor, offset: number): Input {
  const [query, , extra] = inside.list();
  if (!query) throw inside.expected('a query in a string');
  extra?.expectEnd();
  return fromText(query, QUERY, offset);
}

export function looksLikeInput(cursor: Cursor): boolean {
  return INPUT_FUNCTIONS.some((name) => cursor.sees(name, '('));
}

/** Reads all that is left as INPUT_DATA. */
export function readInput(cursor: Cursor): Input {
  if (!looksLikeInput(cursor)) {
    throw cursor.expected('TABLE(name), TABLE(SELECT ...), SYSTEM$REFERENCE(...) or SYSTEM$QUERY_REFERENCE(...)');
  }
  const rest = cursor.slice(cursor.index + 1);
  const inside = rest.group();
  rest.expectEnd();
  if (cursor.sees('table')) return readTable(cursor);
  return (cursor.sees('system$reference') ? readReference : readQueryReference)(inside, cursor.offset);
}
