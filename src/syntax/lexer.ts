import { isDigit, isLetter, isNamePart, isNewline, isOperator, isSpace } from './characters.js';

export const Kind = {
  none: 0,
  word: 1,
  quotedName: 2,
  string: 3,
  bitString: 4,
  number: 5,
  parameter: 6,
  operator: 7,
  punctuation: 8,
  /** A quote or comment that runs to the end of the text. */
  unterminated: 9,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

type Emit = (kind: Kind, start: number, end: number) => void;

const UNTERMINATED = -1;

// Letters straight after a number or parameter are an error from Postgres 15 on, so they never start a word.
const NUMBER = /[\d_]*\.?[\d_]*(?:[eE][+-]\d)?[\w\u0080-\uffff]*/y;
const PARAMETER = /\$\d[\w\u0080-\uffff]*/y;
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const UESCAPE = /uescape/iy;
const ESCAPE_CHARACTER = /'[^'\\]'/y;

function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function lineEnd(text: string, start: number): number {
  let at = start;
  while (at < text.length && !isNewline(text.charCodeAt(at))) at++;
  return at;
}

function blockCommentEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    if (text[at] === '/' && text[at + 1] === '*') depth++;
    else if (text[at] === '*' && text[at + 1] === '/') depth--;
    else continue;
    at++;
    if (depth === 0) return at + 1;
  }
  return UNTERMINATED;
}

/** Skips spaces and comments. It stops before a comment that never ends. */
function skipBlanks(text: string, start: number): number {
  let at = start;
  for (;;) {
    if (isSpace(text.charCodeAt(at))) at++;
    else if (text[at] === '-' && text[at + 1] === '-') at = lineEnd(text, at);
    else if (text[at] === '/' && text[at + 1] === '*') {
      const end = blockCommentEnd(text, at);
      if (end === UNTERMINATED) return at;
      at = end;
    } else return at;
  }
}

/** The index just past the quote that closes the one at `open`. */
export function quoteEnd(text: string, open: number, backslashEscapes: boolean): number {
  const quote = text[open];
  for (let at = open + 1; at < text.length; at++) {
    if (text[at] === quote) {
      if (text[at + 1] !== quote) return at + 1;
      at++;
    } else if (backslashEscapes && text[at] === '\\') at++;
  }
  return UNTERMINATED;
}

/** A string goes on at the next quote if only blanks with a line break lie between. Returns that quote, if so. */
export function continuation(text: string, end: number): number | null {
  let brokeLine = false;
  let at = end;
  for (;;) {
    if (text.startsWith('--', at)) at = lineEnd(text, at);
    const code = text.charCodeAt(at);
    if (!isSpace(code)) return brokeLine && text[at] === "'" ? at : null;
    brokeLine ||= isNewline(code);
    at++;
  }
}

function stringEnd(text: string, open: number, backslashEscapes: boolean): number {
  let end = quoteEnd(text, open, backslashEscapes);
  while (end !== UNTERMINATED) {
    const next = continuation(text, end);
    if (next === null) break;
    end = quoteEnd(text, next, backslashEscapes);
  }
  return end;
}

function withEscapeClause(text: string, end: number): number {
  if (end === UNTERMINATED) return end;
  const keyword = skipBlanks(text, end);
  const keywordEnd = matchEnd(UESCAPE, text, keyword);
  if (keywordEnd === keyword) return end;
  const character = skipBlanks(text, keywordEnd);
  const clauseEnd = matchEnd(ESCAPE_CHARACTER, text, character);
  return clauseEnd === character || text[clauseEnd] === "'" ? end : clauseEnd;
}

/** Splits text into tokens at the same places as Postgres does. It never throws. */
class Lexer {
  hasSlashComment = false;
  private at = 0;
  /** No statement starts with an operator, so only here is `//` sure to be Snowflake's comment. */
  private isBeforeStatement = true;

  constructor(
    private readonly text: string,
    private readonly standardStrings: boolean,
    private readonly emit: Emit,
  ) {}

  run(): void {
    const { text } = this;
    for (this.at = skipBlanks(text, 0); this.at < text.length; this.at = skipBlanks(text, this.at)) this.token();
  }

  private take(kind: Kind, end: number): void {
    const start = this.at;
    this.at = end === UNTERMINATED ? this.text.length : end;
    this.isBeforeStatement = this.text[start] === ';' || (this.isBeforeStatement && this.isBegin(start));
    this.emit(end === UNTERMINATED ? Kind.unterminated : kind, start, this.at);
  }

  private isBegin(start: number): boolean {
    return this.at - start === 'begin'.length && this.text.slice(start, this.at).toLowerCase() === 'begin';
  }

  private skipSlashComment(): void {
    this.hasSlashComment = true;
    this.at = lineEnd(this.text, this.at);
  }

  private token(): void {
    const { text, at } = this;
    const code = text.charCodeAt(at);
    const first = text[at];
    const second = text[at + 1];
    if (isLetter(code)) this.wordOrPrefixedQuote();
    else if (first === "'") this.take(Kind.string, stringEnd(text, at, !this.standardStrings));
    else if (first === '"') this.take(Kind.quotedName, quoteEnd(text, at, false));
    else if (first === '$') this.dollar();
    else if (isDigit(code) || (first === '.' && isDigit(text.charCodeAt(at + 1)))) {
      this.take(Kind.number, matchEnd(NUMBER, text, at));
    } else if (first === '/' && second === '*') this.take(Kind.unterminated, UNTERMINATED);
    else if (first === '/' && second === '/' && this.isBeforeStatement) this.skipSlashComment();
    else if (isOperator(code)) this.operators();
    else this.take(Kind.punctuation, first === ':' && (second === ':' || second === '=') ? at + 2 : at + 1);
  }

  private wordOrPrefixedQuote(): void {
    const { text, at } = this;
    const first = text[at];
    const quoted = text[at + 1] === "'";
    const unicode = (first === 'u' || first === 'U') && text[at + 1] === '&';
    if (quoted && 'eE'.includes(first)) this.take(Kind.string, stringEnd(text, at + 1, true));
    else if (quoted && 'bBxX'.includes(first)) this.take(Kind.bitString, stringEnd(text, at + 1, false));
    else if (unicode && text[at + 2] === "'") {
      this.take(Kind.string, withEscapeClause(text, stringEnd(text, at + 2, false)));
    } else if (unicode && text[at + 2] === '"') {
      this.take(Kind.quotedName, withEscapeClause(text, quoteEnd(text, at + 2, false)));
    } else {
      let end = at + 1;
      while (isNamePart(text.charCodeAt(end))) end++;
      this.take(Kind.word, end);
    }
  }

  private dollar(): void {
    const { text, at } = this;
    const parameterEnd = matchEnd(PARAMETER, text, at);
    const tagEnd = matchEnd(DOLLAR_TAG, text, at);
    if (parameterEnd > at) this.take(Kind.parameter, parameterEnd);
    else if (tagEnd === at) this.take(Kind.punctuation, at + 1);
    else {
      const close = text.indexOf(text.slice(at, tagEnd), tagEnd);
      this.take(Kind.string, close < 0 ? UNTERMINATED : close + tagEnd - at);
    }
  }

  /** Trailing signs stand alone, as in `=>-1`, unless the operator has a character that standard SQL lacks. */
  private operators(): void {
    const { text, at } = this;
    let end = at + 1;
    while (isOperator(text.charCodeAt(end)) && !text.startsWith('--', end) && !text.startsWith('/*', end)) end++;
    let headEnd = end;
    if (end > at + 1 && !/[~!@#%^&|`?]/.test(text.slice(at, end))) {
      while (headEnd > at + 1 && '+-'.includes(text[headEnd - 1])) headEnd--;
    }
    this.take(Kind.operator, headEnd);
    while (this.at < end) this.take(Kind.operator, this.at + 1);
  }
}

/** Returns whether it skipped a `//` comment, for which Postgres would refuse the text. */
export function lex(text: string, standardStrings: boolean, emit: Emit): boolean {
  const lexer = new Lexer(text, standardStrings, emit);
  lexer.run();
  return lexer.hasSlashComment;
}
