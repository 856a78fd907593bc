import { isDigit, isLetter, isNamePart, isNewline, isOperator, isSpace, lowerAscii } from './characters.js';
import { BEFORE_EXPRESSION, BLOCK_VERBS, CLAIMING_VERBS } from './keywords.js';

const BANG = 0x21;
const DOUBLE_QUOTE = 0x22;
const DOLLAR = 0x24;
const QUOTE = 0x27;
const OPEN_PAREN = 0x28;
const CLOSE_PAREN = 0x29;
const STAR = 0x2a;
const COMMA = 0x2c;
const DASH = 0x2d;
const DOT = 0x2e;
const SLASH = 0x2f;
const SEMICOLON = 0x3b;
const OPEN_BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_BRACKET = 0x5d;
const LETTER_E = 0x65;
const OPEN_BRACE = 0x7b;

const NOTABLE = new Uint8Array(256);
for (const character of `!"$'()-/;[]{}`) NOTABLE[character.charCodeAt(0)] = 1;

/** Words by their first byte, so that most lookups compare nothing. */
type WordTable = readonly (readonly string[])[];

function wordTable(words: readonly string[]): WordTable {
  return Array.from({ length: 256 }, (_, byte) => words.filter((word) => word.charCodeAt(0) === lowerAscii(byte)));
}

const OUR_VERBS = wordTable([...CLAIMING_VERBS, 'begin']);
const AFTER_BEGIN = wordTable([...BLOCK_VERBS]);
const BEFORE_LIST = wordTable([...BEFORE_EXPRESSION, 'by', 'from']);

/** Returned in place of a position when only the parser can tell. */
const ASK_PARSER = -1;
const NOTHING = new Uint8Array(0);

/**
 * Stops only at notable bytes, steps over quotes and comments, and looks back at the word before a bracket.
 * Wherever a cheap rule might differ from the lexer's, it leaves the text to the parser.
 */
class Screen {
  private bytes: Uint8Array = NOTHING;
  private start = 0;
  private end = 0;
  /** Where the latest comment ends, and where the code before it does, so that looking back can step over it. */
  private commentEnd = 0;
  private codeEnd = 0;
  /** A bit for each open bracket, innermost lowest, set for those of ARRAY[...]. Losing old bits errs safely. */
  private arrays = 0;
  /** After DISTINCT ON (...), `)[` need not be a subscript. */
  private sawOn = false;

  run(bytes: Uint8Array, start: number, end: number): boolean {
    this.bytes = bytes;
    this.start = this.commentEnd = this.codeEnd = start;
    this.end = end;
    this.arrays = 0;
    this.sawOn = false;
    let at = this.statementStart(start);
    while (at !== ASK_PARSER) {
      while (at < end && NOTABLE[bytes[at]] === 0) at++;
      if (at >= end) break;
      at = this.step(at);
    }
    this.bytes = NOTHING;
    return at === ASK_PARSER;
  }

  private byte(at: number): number {
    return at >= this.start && at < this.end ? this.bytes[at] : 0;
  }

  private step(at: number): number {
    switch (this.bytes[at]) {
      case QUOTE:
        return this.skipString(at);
      case DOUBLE_QUOTE:
        return this.find(DOUBLE_QUOTE, at + 1) + 1;
      case DOLLAR:
        return this.skipDollarQuote(at);
      case DASH:
      case SLASH:
        return this.startsComment(at) ? this.skipComment(at) : at + 1;
      case BANG:
        return isOperator(this.byte(at + 1)) && !this.startsComment(at + 1) ? at + 1 : ASK_PARSER;
      case SEMICOLON:
        return this.statementStart(at + 1);
      case OPEN_BRACKET:
        return this.openBracket(at);
      case OPEN_PAREN:
      case OPEN_BRACE:
        return this.openParenthesis(at);
      default:
        this.arrays >>>= 1;
        return at + 1;
    }
  }

  private statementStart(from: number): number {
    const at = this.skipBlanks(from);
    if (this.startsSlashComment(at)) return ASK_PARSER;
    if (!this.anyWordAt(at, OUR_VERBS)) return at;
    if (!this.wordAt(at, 'begin')) return ASK_PARSER;
    const next = this.skipBlanks(at + 'begin'.length);
    const mayOpenBlock =
      this.anyWordAt(next, AFTER_BEGIN) || this.wordAt(next, 'begin') || this.startsSlashComment(next);
    return mayOpenBlock ? ASK_PARSER : next;
  }

  private openParenthesis(at: number): number {
    const word = this.wordStart(this.codeEndBefore(at));
    this.sawOn ||= this.wordAt(word, 'on');
    this.arrays <<= 1;
    return this.wordAt(word, 'table') ? ASK_PARSER : at + 1;
  }

  private openBracket(at: number): number {
    const end = this.codeEndBefore(at);
    const before = this.byte(end - 1);
    const word = this.wordStart(end);
    const continuesArray = (this.arrays & 1) === 1 && (before === COMMA || before === OPEN_BRACKET);
    const isArray = continuesArray || (this.wordAt(word, 'array') && !isNamePart(this.byte(word - 1)));
    this.arrays = (this.arrays << 1) | (isArray ? 1 : 0);
    if (isArray || before === CLOSE_BRACKET || before === DOUBLE_QUOTE) return at + 1;
    const isSubscript = before === CLOSE_PAREN ? !this.sawOn : isNamePart(before) && !this.anyWordAt(word, BEFORE_LIST);
    return isSubscript ? at + 1 : ASK_PARSER;
  }

  /** The kinds of string differ only in whether `\'` ends them, so the kind is worked out only on meeting one. */
  private skipString(open: number): number {
    for (let at = this.find(QUOTE, open + 1); at < this.end; at = this.find(QUOTE, at + 1)) {
      let backslashes = 0;
      while (this.bytes[at - 1 - backslashes] === BACKSLASH) backslashes++;
      if (backslashes % 2 === 1) {
        if (!this.isEscapeString(open)) return ASK_PARSER;
        continue;
      }
      if (this.byte(at + 1) !== QUOTE) return at + 1;
      at++;
    }
    return this.end;
  }

  /** Whether the string is sure to be E'...'. */
  private isEscapeString(open: number): boolean {
    const before = this.byte(open - 2);
    return lowerAscii(this.byte(open - 1)) === LETTER_E && !isNamePart(before) && before !== DOT;
  }

  private skipDollarQuote(open: number): number {
    if (isDigit(this.byte(open + 1))) return open + 1;
    let tagEnd = open + 1;
    while (isLetter(this.byte(tagEnd)) || isDigit(this.byte(tagEnd))) tagEnd++;
    if (this.byte(tagEnd) !== DOLLAR) return tagEnd;
    if (isNamePart(this.byte(open - 1))) return ASK_PARSER;
    const length = tagEnd + 1 - open;
    for (let at = this.find(DOLLAR, tagEnd + 1); at < this.end; at = this.find(DOLLAR, at + 1)) {
      let same = 1;
      while (same < length && this.byte(at + same) === this.bytes[open + same]) same++;
      if (same === length) return at + length;
    }
    return this.end;
  }

  private startsComment(at: number): boolean {
    const first = this.byte(at);
    return (first === DASH && this.byte(at + 1) === DASH) || (first === SLASH && this.byte(at + 1) === STAR);
  }

  private startsSlashComment(at: number): boolean {
    return this.byte(at) === SLASH && this.byte(at + 1) === SLASH;
  }

  private skipComment(open: number): number {
    const { bytes, end } = this;
    let at = open + 2;
    if (bytes[open] === DASH) {
      while (at < end && !isNewline(bytes[at])) at++;
    } else {
      for (let depth = 1; depth > 0 && at < end; at++) {
        if (bytes[at] === SLASH && this.byte(at + 1) === STAR) depth++;
        else if (bytes[at] === STAR && this.byte(at + 1) === SLASH) depth--;
        else continue;
        at++;
      }
    }
    this.codeEnd = this.codeEndBefore(open);
    this.commentEnd = at;
    return at;
  }

  private skipBlanks(from: number): number {
    let at = from;
    for (;;) {
      if (isSpace(this.byte(at))) at++;
      else if (this.startsComment(at)) at = this.skipComment(at);
      else return at;
    }
  }

  private codeEndBefore(position: number): number {
    let at = position;
    while (at > this.commentEnd && isSpace(this.bytes[at - 1])) at--;
    return at === this.commentEnd ? this.codeEnd : at;
  }

  private wordStart(wordEnd: number): number {
    let at = wordEnd;
    while (isLetter(this.byte(at - 1))) at--;
    return at;
  }

  private wordAt(at: number, word: string): boolean {
    for (let ahead = 0; ahead < word.length; ahead++) {
      if (lowerAscii(this.byte(at + ahead)) !== word.charCodeAt(ahead)) return false;
    }
    return !isNamePart(this.byte(at + word.length));
  }

  private anyWordAt(at: number, table: WordTable): boolean {
    const words = table[this.byte(at)];
    for (let index = 0; index < words.length; index++) {
      if (this.wordAt(at, words[index])) return true;
    }
    return false;
  }

  private find(byte: number, from: number): number {
    const { bytes, end } = this;
    let at = from;
    while (at < end && bytes[at] !== byte) at++;
    return at;
  }
}

const screen = new Screen();

/**
 * False only when `parse` is sure to give null. It allocates nothing, and takes any encoding whose bytes below 0x80
 * are always ASCII. The answer holds under either value of `standard_conforming_strings`.
 */
export function mayBeOurs(bytes: Uint8Array, start: number, end: number): boolean {
  return screen.run(bytes, start, end);
}
