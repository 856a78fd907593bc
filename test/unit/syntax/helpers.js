import assert from 'node:assert/strict';
import { SqlError } from '../../../dist/common/errors.js';
import { mayBeOurs, parse } from '../../../dist/syntax/index.js';

export const OPTIONS = { standardConformingStrings: true, maxNesting: 64 };
export const FUZZ_FACTOR = Number(process.env.FUZZ_FACTOR ?? 1);

/** The screen's answer, with bytes on both sides that it must not read. */
export function screened(text) {
  const bytes = Buffer.from(`x'${text}=!`);
  return mayBeOurs(bytes, 2, bytes.length - 2);
}

/** Whether the parser takes the text, to run it or to refuse it. */
export function isClaimed(text, standardConformingStrings = true) {
  try {
    return parse(text, { ...OPTIONS, standardConformingStrings }) !== null;
  } catch (error) {
    if (error instanceof SqlError) return true;
    throw error;
  }
}

export function parseOne(text, options = OPTIONS) {
  const statements = parse(text, options);
  assert.equal(statements?.length, 1, text);
  assert.ok(screened(text), `the screen misses ${text}`);
  return statements[0];
}

function renderPiece(piece) {
  if (piece.kind === 'text') return piece.text;
  if (piece.kind === 'parameter') return `$${piece.number}${piece.untyped ? '::text' : ''}`;
  if (piece.kind === 'queryId') return `<id ${piece.position}>`;
  const { source, hasAlias } = piece;
  const what = source.kind === 'method' ? `${source.model.name} ${source.method}` : 'scan';
  return `<${what}>${hasAlias ? '' : '*'}`;
}

/** SQL as text. Holes are in angle brackets, and a star marks a table with no alias. */
export function render(sql) {
  return sql.map(renderPiece).join('');
}

function plainValue(value) {
  if (value.kind === 'literal') return value.value;
  if (value.kind === 'deferred') return { deferred: plainValue(value.text) };
  if (value.kind === 'object') return Object.fromEntries(value.entries.map(([key, item]) => [key, plainValue(item)]));
  return { [value.kind]: render(value.sql) };
}

export function plainArguments(given) {
  return Object.fromEntries(Object.entries(given).map(([slot, value]) => [slot, plainValue(value)]));
}

/** `marked` has a `^` where the error must point. */
export function assertFails(marked, code, message) {
  const text = marked.replace('^', '');
  assert.throws(
    () => parse(text, OPTIONS),
    (error) => {
      assert.deepEqual([error.code, error.details?.offset], [code, marked.indexOf('^')], `${marked}: ${error.message}`);
      if (message) assert.match(error.message, message);
      return true;
    },
    marked,
  );
}
