import { SqlError, SqlState } from '../common/errors.js';
import { foldCase, lowerAscii } from './characters.js';
import { Kind, lex } from './lexer.js';
import type { SyntaxOptions } from './nodes.js';
import type { Source } from './source.js';

const KIND = 0;
const START = 1;
const END = 2;
const PARTNER = 3;
const FIELDS = 4;

const OPENERS = '([{';
const CLOSERS = ')]}';
const LONGEST_QUOTED_IN_ERROR = 60;

export const NO_PARTNER = -1;

/**
 * A text's tokens, by index. They lie in one flat array, since a statement may have millions.
 * An index out of range is a token of kind `none`, so that looking around needs no checks.
 */
export class Tokens {
  length = 0;
  readonly hasSlashComment: boolean;
  private fields = new Int32Array(16 * FIELDS);
  /** The first token that leaves a quote, comment or bracket unmatched. */
  private flaw: number | null = null;

  constructor(
    readonly source: Source,
    readonly options: SyntaxOptions,
  ) {
    const open: number[] = [];
    this.hasSlashComment = lex(source.text, options.standardConformingStrings, (kind, start, end) => {
      const index = this.append(kind, start, end);
      if (kind === Kind.unterminated) this.flaw ??= index;
      if (kind !== Kind.punctuation) return;
      if (OPENERS.includes(source.text[start])) open.push(index);
      else if (CLOSERS.includes(source.text[start])) this.pair(open.pop(), index);
    });
    if (open.length > 0) this.flaw ??= this.length;
  }

  kind(index: number): Kind {
    return this.has(index) ? (this.fields[index * FIELDS + KIND] as Kind) : Kind.none;
  }

  start(index: number): number {
    return this.has(index) ? this.fields[index * FIELDS + START] : this.source.text.length;
  }

  end(index: number): number {
    return this.has(index) ? this.fields[index * FIELDS + END] : this.source.text.length;
  }

  /** The bracket that matches this one. */
  partner(index: number): number {
    return this.has(index) ? this.fields[index * FIELDS + PARTNER] : NO_PARTNER;
  }

  /** The next token at the same depth: brackets are stepped over whole. */
  after(index: number): number {
    return Math.max(index, this.partner(index)) + 1;
  }

  offset(index: number): number {
    return this.source.offset(this.start(index));
  }

  text(index: number): string {
    return this.source.text.slice(this.start(index), this.end(index));
  }

  /** An unquoted word in lower case; empty for any other token. */
  word(index: number): string {
    return this.kind(index) === Kind.word ? foldCase(this.text(index)) : '';
  }

  /** Whether the token is this lower-case word or this symbol. */
  is(index: number, expected: string): boolean {
    const start = this.start(index);
    if (this.end(index) - start !== expected.length) return false;
    for (let at = 0; at < expected.length; at++) {
      if (lowerAscii(this.source.text.charCodeAt(start + at)) !== expected.charCodeAt(at)) return false;
    }
    return true;
  }

  are(index: number, ...expected: string[]): boolean {
    return expected.every((text, ahead) => this.is(index + ahead, text));
  }

  isIdentifier(index: number): boolean {
    return this.kind(index) === Kind.word || this.kind(index) === Kind.quotedName;
  }

  /** Like `is`, but false after a dot, where any word is a plain name. */
  isKeyword(index: number, expected: string): boolean {
    return this.is(index, expected) && !this.is(index - 1, '.');
  }

  /** The index just past the dotted name that starts here; `index` itself if none does. */
  nameEnd(index: number): number {
    if (!this.isIdentifier(index)) return index;
    let end = index + 1;
    while (this.is(end, '.') && this.isIdentifier(end + 1)) end += 2;
    return end;
  }

  error(index: number, code: string, message: string, hint?: string): SqlError {
    return new SqlError(code, message, { hint, offset: this.offset(index) });
  }

  syntaxError(index: number, hint?: string): SqlError {
    const near = `at or near "${this.text(index).slice(0, LONGEST_QUOTED_IN_ERROR)}"`;
    const problem = this.kind(index) === Kind.unterminated ? 'unterminated quote or comment' : 'syntax error';
    return this.error(index, SqlState.syntaxError, `${problem} ${this.has(index) ? near : 'at end of input'}`, hint);
  }

  requireWellFormed(): void {
    if (this.flaw !== null) throw this.syntaxError(this.flaw, 'Every quote, comment and bracket must be closed.');
  }

  private has(index: number): boolean {
    return index >= 0 && index < this.length;
  }

  private append(kind: Kind, start: number, end: number): number {
    const base = this.length * FIELDS;
    if (base === this.fields.length) {
      const grown = new Int32Array(base * 2);
      grown.set(this.fields);
      this.fields = grown;
    }
    this.fields[base + KIND] = kind;
    this.fields[base + START] = start;
    this.fields[base + END] = end;
    this.fields[base + PARTNER] = NO_PARTNER;
    return this.length++;
  }

  private pair(open: number | undefined, close: number): void {
    if (open === undefined || OPENERS.indexOf(this.text(open)) !== CLOSERS.indexOf(this.text(close))) {
      this.flaw ??= close;
      return;
    }
    this.fields[open * FIELDS + PARTNER] = close;
    this.fields[close * FIELDS + PARTNER] = open;
  }
}
