/** Finds the SQL in a Query or Parse, and decides whether it is ours. Either thread may do it. */
import { type Failure, SqlError } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { mayBeOurs, parse, startsAsOurs } from '../../syntax/index.js';
import type { Statement, SyntaxOptions } from '../../syntax/nodes.js';
import { Frontend, HEADER_SIZE } from '../../wire/codes.js';
import { codecOf, type TextSettings } from '../../wire/encoding.js';

/** A text that is ours, and why it has no statements if it has none. */
export interface Claim {
  readonly text: string;
  readonly failure?: Failure;
}

function sqlStart(bytes: Buffer, start: number, end: number): number {
  let at = start + HEADER_SIZE;
  if (bytes[start] === Frontend.query) return at;
  while (at < end && bytes[at] !== 0) at++;
  return Math.min(at + 1, end);
}

function sqlEnd(bytes: Buffer, start: number, from: number, end: number): number {
  if (bytes[start] === Frontend.query) return end - 1;
  const terminator = bytes.indexOf(0, from);
  return terminator < 0 ? end : Math.min(terminator, end);
}

/** Cheap enough for every statement that passes through. The encoding must be ASCII-safe. */
export function passesScreen(bytes: Buffer, start: number, end: number): boolean {
  const from = sqlStart(bytes, start, end);
  return mayBeOurs(bytes, from, sqlEnd(bytes, start, from, end));
}

export function tooLong({ statementBytes }: Limits): Claim {
  const error = limitExceeded('statementBytes', statementBytes, 'the forecast statement is too long');
  return { text: '', failure: error.toFailure() };
}

export function textIn(message: Buffer, settings: TextSettings): string {
  const from = sqlStart(message, 0, message.length);
  return codecOf(settings).decode(message.subarray(from, sqlEnd(message, 0, from, message.length)));
}

function syntaxOptions({ standardConformingStrings }: TextSettings, limits: Limits): SyntaxOptions {
  return { standardConformingStrings, maxNesting: limits.nesting };
}

/** `message` is whole, or the first bytes of one that is too long to be a forecast statement. */
export function claimOf(message: Buffer, settings: TextSettings, limits: Limits): Claim | null {
  const text = textIn(message, settings);
  const options = syntaxOptions(settings, limits);
  if (message.length < 1 + message.readInt32BE(1)) return startsAsOurs(text, options) ? tooLong(limits) : null;
  try {
    return parse(text, options) && { text };
  } catch (error) {
    if (error instanceof SqlError) return { text, failure: error.toFailure() };
    throw error;
  }
}

/** For a text that was claimed under the same settings. Parsing again is cheaper than sending a tree between threads. */
export function statementsOf(text: string, settings: TextSettings, limits: Limits): Statement[] {
  return parse(text, syntaxOptions(settings, limits)) as Statement[];
}
