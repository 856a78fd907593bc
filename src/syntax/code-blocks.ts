/** Postgres runs the body of a DO by itself, so a form of ours there would get a bare syntax error. */
import { SqlState } from '../common/errors.js';
import type { Cursor } from './cursor.js';
import { RESERVED } from './keywords.js';
import { Kind } from './lexer.js';
import { identifier, unquote } from './quoting.js';
import { bangCallEnd, tableFunction } from './table-functions.js';
import { Tokens } from './tokens.js';

const BEFORE_STATEMENT = [';', 'begin', 'then', 'else', 'loop'];
const CLASS_WORDS = ['forecast', 'anomaly_detection', 'snowflake'];

/** Only forms that PL/pgSQL is sure to refuse. */
function startsOurs(body: Tokens, index: number): boolean {
  if (body.is(index - 1, '.')) return false;
  if (tableFunction(body, index) !== null) return true;
  const callEnd = RESERVED.has(body.word(index + 1)) ? null : bangCallEnd(body, index + 1);
  if (body.is(index, 'from')) return callEnd !== null && body.is(index - 1, '*');
  if (!BEFORE_STATEMENT.some((before) => body.is(index - 1, before))) return false;
  if (body.is(index, 'call')) return callEnd !== null && body.is(callEnd, ';');
  const object = body.are(index, 'create', 'or', 'replace') ? index + 3 : index + 1;
  return (body.is(index, 'create') || body.is(index, 'drop')) && CLASS_WORDS.includes(body.word(object));
}

function isPlpgsql({ tokens, end }: Cursor, keyword: number): boolean {
  if (keyword >= end) return true;
  return tokens.isIdentifier(keyword + 1) && identifier(tokens, keyword + 1) === 'plpgsql';
}

export function rejectFormsInDo(cursor: Cursor): null {
  const { tokens, index } = cursor;
  const code = tokens.is(index + 1, 'language') ? index + 3 : index + 1;
  if (tokens.kind(code) !== Kind.string || !isPlpgsql(cursor, cursor.find('language'))) return null;
  // Only then is the text its own value, whatever the encoding and the settings.
  if (!tokens.text(code).startsWith('$')) return null;
  const body = new Tokens(unquote(tokens, code), tokens.options);
  for (let at = 0; at < body.length; at++) {
    if (!startsOurs(body, at)) continue;
    throw body.error(
      at,
      SqlState.featureNotSupported,
      'a DO block cannot hold a forecast statement or method, since Postgres runs it by itself',
      'Run that before the block, as in CREATE TEMP TABLE t AS SELECT * FROM TABLE(model!FORECAST(...)), and read t in the block. ' +
        "To repeat a statement for several names, use psql's \\gexec.",
    );
  }
  return null;
}
