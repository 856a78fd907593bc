import { SqlState } from '../common/errors.js';
import { rejectFormsInDo } from './code-blocks.js';
import { Cursor } from './cursor.js';
import { BLOCK_VERBS } from './keywords.js';
import {
  readAlterModel,
  readCall,
  readCreateModel,
  readDropModel,
  readPrivilege,
  readShowModels,
  rejectSelectedCall,
} from './model-statements.js';
import type { Statement } from './nodes.js';
import { readPostgresStatement, readReplaceTable } from './postgres-statements.js';
import { readLet, readShowWarehouses, readUse } from './session-statements.js';
import { splitStatements } from './split.js';
import type { Tokens } from './tokens.js';
import { readCreateView } from './view-statements.js';

/** Gives null for a statement that is not its own, and throws only once Postgres is sure to refuse the text. */
type Reader = (cursor: Cursor) => Statement | null;

const READERS = new Map<string, readonly Reader[]>([
  ['alter', [readAlterModel]],
  ['call', [readCall]],
  ['create', [readCreateModel, readReplaceTable, readCreateView]],
  ['do', [rejectFormsInDo]],
  ['drop', [readDropModel]],
  ['grant', [readPrivilege]],
  ['let', [readLet]],
  ['revoke', [readPrivilege]],
  ['select', [rejectSelectedCall]],
  ['show', [readShowModels, readShowWarehouses]],
  ['use', [readUse]],
]);

function readStatement(start: Cursor): { statement: Statement; ours: boolean } {
  for (const read of READERS.get(start.word) ?? []) {
    const cursor = start.slice(start.index);
    const statement = read(cursor);
    if (statement === null) continue;
    cursor.expectEnd();
    return { statement, ours: true };
  }
  return readPostgresStatement(start);
}

function opensBlock(cursor: Cursor): boolean {
  return cursor.sees('begin') && BLOCK_VERBS.has(cursor.tokens.word(cursor.index + 1));
}

/** Every statement of a text, or null if none is ours. */
export function readScript(tokens: Tokens): Statement[] | null {
  const statements: Statement[] = [];
  let block: Statement[] | null = null;
  let anyOurs = tokens.hasSlashComment;
  for (const cursor of splitStatements(tokens)) {
    if (opensBlock(cursor)) {
      if (block) throw cursor.error(SqlState.featureNotSupported, 'blocks cannot be nested', 'End the first with END.');
      cursor.expect('begin');
      block = [];
      anyOurs = true;
    }
    if (block && cursor.sees('end') && cursor.index + 1 === cursor.end) {
      statements.push({ kind: 'block', statements: block, closed: true });
      block = null;
    } else {
      const { statement, ours } = readStatement(cursor);
      (block ?? statements).push(statement);
      anyOurs ||= ours;
    }
  }
  if (!anyOurs) return null;
  tokens.requireWellFormed();
  if (block) statements.push({ kind: 'block', statements: block, closed: false });
  // Comments alone are an empty query.
  return statements.length > 0 ? statements : [readPostgresStatement(new Cursor(tokens, 0, 0)).statement];
}
