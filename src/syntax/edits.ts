import type { Cursor } from './cursor.js';
import type { Piece, Sql } from './nodes.js';
import { generated } from './source.js';
import type { Tokens } from './tokens.js';

/** Puts `piece` in place of the tokens from `from` up to, not including, `to`. */
export interface Edit {
  readonly from: number;
  readonly to: number;
  readonly piece: Piece;
}

export function textEdit(tokens: Tokens, from: number, to: number, text: string): Edit {
  return { from, to, piece: generated(text, tokens.offset(from)) };
}

/** The cursor's text, from its first token to its last, with edits that do not overlap. */
export function applyEdits({ tokens, index, end }: Cursor, edits: readonly Edit[]): Sql {
  const sql: Piece[] = [];
  let copied = tokens.start(index);
  for (const { from, to, piece } of edits.toSorted((a, b) => a.from - b.from)) {
    tokens.source.copy(copied, tokens.start(from), sql);
    sql.push(piece);
    copied = tokens.end(to - 1);
  }
  tokens.source.copy(copied, tokens.end(end - 1), sql);
  return sql;
}
