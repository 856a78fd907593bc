import { type SqlError, SqlState } from '../common/errors.js';
import { foldCase } from './characters.js';
import { continuation, Kind, quoteEnd } from './lexer.js';
import type { TextPiece } from './nodes.js';
import { generated, Source } from './source.js';
import type { Tokens } from './tokens.js';

/** NAMEDATALEN less one. */
const LONGEST_NAME_BYTES = 63;

const BYTE_ESCAPE = /\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3}))/g;
// An escaped byte takes its UTF-8 continuation bytes with it.
const BACKSLASH_ESCAPE =
  /''|\\(?:x[\da-fA-F]{1,2}|[0-7]{1,3})(?:\\x[89abAB][\da-fA-F]|\\2[0-7]{2}){0,3}|\\u[\da-fA-F]{4}|\\U[\da-fA-F]{8}|\\./gs;
const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
/** In the client's own text, these carry bytes that we cannot read. An escape may not make one. */
const LONE_SURROGATES = /\p{Surrogate}/gu;

/** Gives null for an escape that means nothing. */
type Decode = (sequence: string) => string | null;

function fromHex(digits: string): string | null {
  const codePoint = Number.parseInt(digits, 16);
  return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : null;
}

function decodeBytes(sequence: string): string | null {
  const bytes = Array.from(sequence.matchAll(BYTE_ESCAPE), ([, hex, octal]) =>
    hex ? Number.parseInt(hex, 16) : Number.parseInt(octal, 8),
  );
  try {
    return UTF8.decode(Uint8Array.from(bytes));
  } catch {
    return null;
  }
}

function decodeBackslash(sequence: string): string | null {
  const letter = sequence[1];
  if (letter === 'u' || letter === 'U') return fromHex(sequence.slice(2));
  if (sequence.length > 2 || /[0-7]/.test(letter)) return decodeBytes(sequence);
  return CONTROLS[letter] ?? letter;
}

function decodeUnicode(sequence: string): string | null {
  return sequence.length === 2 ? sequence[0] : fromHex(sequence.slice(1));
}

/** Reads the text that one quoted token stands for. */
class Unquoter {
  private readonly text: string;
  /** The empty first piece gives even an empty string a position. */
  private readonly pieces: TextPiece[];

  constructor(
    private readonly tokens: Tokens,
    private readonly index: number,
  ) {
    this.text = tokens.source.text;
    this.pieces = [generated('', tokens.offset(index))];
  }

  read(): Source {
    const { tokens, index, text } = this;
    const start = tokens.start(index);
    const prefix = text[start].toLowerCase();
    if (prefix === '$') {
      const tagLength = text.indexOf('$', start + 1) + 1 - start;
      tokens.source.copy(start + tagLength, tokens.end(index) - tagLength, this.pieces);
    } else if (prefix === 'u') this.readUnicode(start + 2);
    else if (prefix === 'e') this.readParts(start + 1, true);
    else this.readParts(start, prefix === "'" && !tokens.options.standardConformingStrings);
    const source = new Source(this.pieces);
    const madeSurrogates =
      source.text.match(LONE_SURROGATES)?.length !== tokens.text(index).match(LONE_SURROGATES)?.length;
    if (madeSurrogates || source.text.includes('\0')) throw this.invalid();
    return source;
  }

  /** Reads a quoted part and those that continue it. Returns where the last one ends. */
  private readParts(firstQuote: number, backslashEscapes: boolean): number {
    const { text } = this;
    const isString = text[firstQuote] === "'";
    const doubledQuote = isString ? /''/g : /""/g;
    let end = firstQuote;
    for (let open: number | null = firstQuote; open !== null; open = isString ? continuation(text, end) : null) {
      end = quoteEnd(text, open, backslashEscapes);
      if (backslashEscapes) this.unescape(this.tokens.source, open + 1, end - 1, BACKSLASH_ESCAPE, decodeBackslash);
      else this.unescape(this.tokens.source, open + 1, end - 1, doubledQuote, (pair) => pair[0]);
    }
    return end;
  }

  private readUnicode(firstQuote: number): void {
    const tokenEnd = this.tokens.end(this.index);
    const hasEscapeClause = this.readParts(firstQuote, false) < tokenEnd;
    const character = hasEscapeClause ? this.text[tokenEnd - 2] : '\\';
    const mark = `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    const pattern = new RegExp(`${mark}(?:${mark}|[\\da-fA-F]{4}|\\+[\\da-fA-F]{6})?`, 'g');
    const escaped = new Source([this.pieces[0], ...this.pieces.splice(1)]);
    this.unescape(escaped, 0, escaped.text.length, pattern, decodeUnicode);
  }

  private unescape(source: Source, start: number, end: number, pattern: RegExp, decode: Decode): void {
    let copied = start;
    for (const match of source.text.slice(start, end).matchAll(pattern)) {
      const at = start + match.index;
      const decoded = decode(match[0]);
      if (decoded === null) throw this.invalid();
      source.copy(copied, at, this.pieces);
      this.pieces.push(generated(decoded, source.offset(at)));
      copied = at + match[0].length;
    }
    source.copy(copied, end, this.pieces);
  }

  private invalid(): SqlError {
    const hint = 'Each escape must give valid Unicode, and none may give a zero byte.';
    return this.tokens.error(this.index, SqlState.syntaxError, 'invalid escape in quoted text', hint);
  }
}

/** The content of a string or quoted name, in any of Postgres's quotings. */
export function unquote(tokens: Tokens, index: number): Source {
  return new Unquoter(tokens, index).read();
}

/** A word or quoted name as Postgres stores it: folded unless quoted, and cut to 63 bytes. */
export function identifier(tokens: Tokens, index: number): string {
  const name = tokens.kind(index) === Kind.word ? foldCase(tokens.text(index)) : unquote(tokens, index).text;
  if (name === '') throw tokens.error(index, SqlState.syntaxError, 'zero-length delimited identifier');
  const oneUnitPerCarriedByte = name.replace(LONE_SURROGATES, '.');
  return name.slice(0, new TextEncoder().encodeInto(oneUnitPerCarriedByte, new Uint8Array(LONGEST_NAME_BYTES)).read);
}
