import { Cursor } from './cursor.js';
import type { Tokens } from './tokens.js';

function startsRoutine(tokens: Tokens, index: number): boolean {
  if (!tokens.is(index, 'create')) return false;
  const object = tokens.are(index + 1, 'or', 'replace') ? index + 3 : index + 1;
  return tokens.is(object, 'function') || tokens.is(object, 'procedure');
}

/**
 * The statements of a text, empty ones left out. A semicolon ends none inside brackets or a BEGIN ATOMIC body.
 * Such a body ends at an END that stands where a statement would, which no CASE and no column label can.
 */
export function splitStatements(tokens: Tokens): Cursor[] {
  const statements: Cursor[] = [];
  let start = 0;
  let innerStart = 0;
  let openBodies = 0;
  let inRoutine = false;
  for (let at = 0; at < tokens.length; at = tokens.after(at)) {
    if (at === innerStart) {
      inRoutine = startsRoutine(tokens, at);
      if (openBodies > 0 && tokens.is(at, 'end')) openBodies--;
    }
    if (inRoutine && tokens.are(at, 'begin', 'atomic')) {
      openBodies++;
      innerStart = at + 2;
    } else if (tokens.is(at, ';')) {
      innerStart = at + 1;
      if (openBodies > 0) continue;
      if (at > start) statements.push(new Cursor(tokens, start, at));
      start = at + 1;
    }
  }
  if (start < tokens.length) statements.push(new Cursor(tokens, start, tokens.length));
  return statements;
}
