import type { Cursor } from './cursor.js';
import { type Edit, textEdit } from './edits.js';
import { identifier } from './quoting.js';

/** What Postgres lets follow a grantee, so that the `role` before one of these is a role's name. */
const AFTER_GRANTEE = new Set(['cascade', 'granted', 'restrict', 'with']);

function isGrant(cursor: Cursor): boolean {
  return cursor.sees('grant') || cursor.sees('revoke') || cursor.sees('alter', 'default', 'privileges');
}

/** Drops the ROLE of `TO ROLE r` and `FROM ROLE r`. */
function roleEdits(cursor: Cursor): Edit[] {
  const { tokens } = cursor;
  const edits: Edit[] = [];
  if (!isGrant(cursor)) return edits;
  const grantees = Math.min(cursor.find('to'), cursor.find('from')) + 1;
  const end = cursor.find('with');
  for (let at = grantees; at < end; at++) {
    const startsGrantee = at === grantees || tokens.is(at - 1, ',');
    const nameFollows = tokens.isIdentifier(at + 1) && !AFTER_GRANTEE.has(tokens.word(at + 1));
    if (startsGrantee && nameFollows && tokens.is(at, 'role')) edits.push(textEdit(tokens, at, at + 1, ' '));
  }
  return edits;
}

/** What Snowflake calls USAGE of a database, Postgres calls CONNECT. */
function databaseUsageEdits({ tokens, index }: Cursor): Edit[] {
  const found = tokens.are(index + 1, 'usage', 'on', 'database') && !tokens.is(index + 4, '.');
  return found ? [textEdit(tokens, index + 1, index + 2, 'CONNECT')] : [];
}

/** Where the statement's list of schemas starts. SCHEMA is not reserved: elsewhere it may name a column. */
function schemaListStart(statement: Cursor): number | null {
  const cursor = statement.slice(statement.index);
  if (['create', 'alter', 'drop'].some((verb) => cursor.accept(verb, 'schema'))) {
    if (!cursor.accept('if', 'exists')) cursor.accept('if', 'not', 'exists');
    return cursor.index;
  }
  if (cursor.accept('comment', 'on', 'schema')) return cursor.index;
  if (!isGrant(cursor)) return null;
  cursor.index = Math.min(cursor.find('on'), cursor.find('in'));
  if (cursor.sees('on', 'all')) cursor.index = cursor.find('in');
  return cursor.accept('on', 'schema') || cursor.accept('in', 'schema') ? cursor.index : null;
}

/** Rewrites `TO ROLE r`, `FROM ROLE r`, and `db.schema` after SCHEMA. */
export function rewriteCatalogForms(cursor: Cursor): { edits: Edit[]; databases: string[] } {
  const { tokens } = cursor;
  const edits = roleEdits(cursor);
  if (edits.length > 0) edits.push(...databaseUsageEdits(cursor));
  const databases: string[] = [];
  for (let at = schemaListStart(cursor); at !== null; ) {
    const end = tokens.nameEnd(at);
    if (end === at + 3) {
      databases.push(identifier(tokens, at));
      edits.push(textEdit(tokens, at, at + 2, ' '));
    }
    // In `ON schema, a.b` the word names a table.
    at = end > at && tokens.is(end, ',') ? end + 1 : null;
  }
  return { edits, databases };
}
