import { type SqlError, SqlState } from '../common/errors.js';
import { limitExceeded } from '../common/limits.js';
import { Kind } from './lexer.js';
import type { Name } from './nodes.js';
import { identifier, unquote } from './quoting.js';
import { NO_PARTNER, type Tokens } from './tokens.js';

/** Whatever the setting says, the parser's recursion must fit the stack. */
const DEEPEST_NESTING = 256;

/** Reads the tokens from `index` up to, not including, `end`. `depth` counts the forms of ours around them. */
export class Cursor {
  constructor(
    readonly tokens: Tokens,
    public index: number,
    readonly end: number,
    readonly depth = 0,
  ) {}

  get done(): boolean {
    return this.index >= this.end;
  }

  get offset(): number {
    return this.tokens.offset(this.index);
  }

  get kind(): Kind {
    return this.done ? Kind.none : this.tokens.kind(this.index);
  }

  get word(): string {
    return this.done ? '' : this.tokens.word(this.index);
  }

  /** Whether all that is left is one token of this kind. */
  isOnly(kind: Kind): boolean {
    return this.kind === kind && this.index + 1 === this.end;
  }

  /** Whether all that is left is `name(...)`. */
  isOnlyCall(name: string): boolean {
    return this.sees(name, '(') && this.tokens.partner(this.index + 1) === this.end - 1;
  }

  slice(index: number, end = this.end): Cursor {
    return new Cursor(this.tokens, index, end, this.depth);
  }

  sees(...expected: string[]): boolean {
    return this.index + expected.length <= this.end && this.tokens.are(this.index, ...expected);
  }

  accept(...expected: string[]): boolean {
    const found = this.sees(...expected);
    if (found) this.index += expected.length;
    return found;
  }

  expect(...expected: string[]): void {
    for (const text of expected) {
      if (!this.accept(text)) throw this.expected(/\w/.test(text) ? text.toUpperCase() : `"${text}"`);
    }
  }

  expectEnd(): void {
    if (!this.done) throw this.tokens.syntaxError(this.index);
  }

  expected(what: string): SqlError {
    return this.tokens.syntaxError(this.index, `Expected ${what}.`);
  }

  error(code: string, message: string, hint?: string): SqlError {
    return this.tokens.error(this.index, code, message, hint);
  }

  /** The index of the next `keyword` outside brackets, or `end`. */
  find(keyword: string): number {
    let at = this.index;
    while (at < this.end && !this.tokens.isKeyword(at, keyword)) at = this.tokens.after(at);
    return Math.min(at, this.end);
  }

  /** Fails if `levels` more would nest too deeply. */
  checkNesting(levels: number): void {
    const limit = Math.min(this.tokens.options.maxNesting, DEEPEST_NESTING);
    if (this.depth + levels <= limit) return;
    const { code, message, details } = limitExceeded('nesting', limit, 'the statement is nested too deeply');
    throw this.error(code, message, details.hint);
  }

  /** Steps over a pair of brackets, and returns their inside. */
  group(open = '('): Cursor {
    const close = this.tokens.partner(this.index);
    this.checkNesting(1);
    this.expect(open);
    if (close === NO_PARTNER) this.tokens.requireWellFormed();
    const inside = new Cursor(this.tokens, this.index, close, this.depth + 1);
    this.index = close + 1;
    return inside;
  }

  /** Splits what is left at its commas. No item is empty. */
  list(): Cursor[] {
    const items: Cursor[] = [];
    if (this.done) return items;
    do {
      const comma = this.find(',');
      if (comma === this.index) throw this.expected('a value');
      items.push(this.slice(this.index, comma));
      this.index = comma;
    } while (this.accept(','));
    return items;
  }

  string(): string {
    if (this.kind !== Kind.string) throw this.expected('a string');
    return unquote(this.tokens, this.index++).text;
  }

  identifier(): string {
    if (this.done || !this.tokens.isIdentifier(this.index)) throw this.expected('a name');
    return identifier(this.tokens, this.index++);
  }

  /** A dotted name of at most `most` parts. */
  nameParts(most: number): string[] {
    const parts = [this.identifier()];
    while (this.accept('.')) {
      if (parts.length === most)
        throw this.error(SqlState.syntaxError, 'improper qualified name (too many dotted names)');
      parts.push(this.identifier());
    }
    return parts;
  }

  name(): Name {
    const { offset } = this;
    const [name, schema = null, database = null] = this.nameParts(3).reverse();
    const quoted = this.tokens.kind(this.index - 1) === Kind.quotedName;
    return { database, schema, name, display: quoted ? name : name.toUpperCase(), offset };
  }

  schemaName(): { database: string | null; schema: string } {
    const [schema, database = null] = this.nameParts(2).reverse();
    return { database, schema };
  }
}
