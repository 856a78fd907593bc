/**
 * Text in a connection's `client_encoding`, with no loss either way. A character that we cannot read, or a byte that
 * is no character, is *carried*: each of its bytes becomes a lone surrogate, which no real text holds.
 */
import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { SqlError, SqlState } from '../common/errors.js';
import { type Charset, canonicalName, charsetOf } from './charsets.js';

export interface TextCodec {
  /** Whether all the text that Postgres sends is valid UTF-8. */
  readonly isUtf8: boolean;
  /** False where a byte of a multi-byte character may look like a backslash or a bracket. */
  readonly isAsciiSafe: boolean;
  /** Never fails, and `encode` gives the same bytes back. */
  decode(bytes: Buffer): string;
  /** Gives the only bytes that decode to `text`, or throws. */
  encode(text: string): Buffer;
  /** For words that only a person reads: what the encoding lacks is spelled out, as in `<U+0122>`. */
  encodeMessage(text: string): Buffer;
}

/** How a connection's SQL is to be read, as Postgres last reported it. */
export interface TextSettings {
  readonly clientEncoding: string;
  readonly serverEncoding: string;
  readonly standardConformingStrings: boolean;
}

/** A carried character's first byte is added to the one and its later bytes to the other, so that it counts as one. */
const FIRST_BYTE = 0xdc00;
const LATER_BYTE = 0xdd00;
const LONE_SURROGATE = /\p{Surrogate}/u;
const PAST_ASCII = /[\udc80-\udcff][\udd00-\uddff]*|[^\0-\x7f]/gu;
const ONE_CHARACTER = /[\udc80-\udcff][\udd00-\uddff]*|./gsu;

export function hasCarriedBytes(text: string): boolean {
  return LONE_SURROGATE.test(text);
}

export function isAsciiText(text: string): boolean {
  return Buffer.byteLength(text) === text.length;
}

/** As Postgres counts them in an error's position. */
export function characterCount(text: string): number {
  return text.replace(PAST_ASCII, '.').length;
}

/** The UTF-16 index at which `count` characters end. */
export function indexAfterCharacters(text: string, count: number): number {
  let seen = 0;
  for (const { index } of text.matchAll(ONE_CHARACTER)) if (seen++ >= count) return index;
  return text.length;
}

function carry(bytes: string): string {
  return Array.from(bytes, (byte, at) => String.fromCharCode((at ? LATER_BYTE : FIRST_BYTE) + byte.charCodeAt(0))).join(
    '',
  );
}

function spelled(character: string): string {
  return `U+${(character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Works a character at a time, on bytes held as Latin-1 strings. */
class CharsetCodec implements TextCodec {
  readonly isAsciiSafe: boolean;
  private readonly table: string | undefined;
  /** Only of characters with one or two bytes, which bounds it. */
  private readonly readings = new Map<string, string>();
  /** Only of characters with one UTF-16 unit. */
  private readonly writings = new Map<string, string | null>();

  constructor(
    private readonly name: string,
    private readonly charset: Charset,
    readonly isUtf8: boolean,
  ) {
    this.isAsciiSafe = charset.isAsciiSafe;
    this.table = charset.table && iconv.encodingExists(charset.table) ? charset.table : undefined;
  }

  decode(bytes: Buffer): string {
    if (this.table === 'utf8' ? isUtf8(bytes) : isAscii(bytes)) return bytes.toString();
    return bytes.toString('latin1').replace(this.charset.character, (character) => this.read(character));
  }

  encode(text: string): Buffer {
    if (this.table === 'utf8' ? !hasCarriedBytes(text) : isAsciiText(text)) return Buffer.from(text);
    const bytes = this.encodeWith(text, (character) => {
      throw this.untranslatable(`character ${spelled(character)}`);
    });
    // Carried bytes may come from anywhere, and could join up with the quote that follows them.
    if (this.decode(bytes) !== text) throw this.untranslatable('a broken character');
    return bytes;
  }

  encodeMessage(text: string): Buffer {
    if (this.table === 'utf8' && !hasCarriedBytes(text)) return Buffer.from(text);
    return this.encodeWith(text, (character) => `<${spelled(character)}>`);
  }

  private encodeWith(text: string, lacking: (character: string) => string): Buffer {
    const bytes = text.replace(PAST_ASCII, (character) => this.write(character) ?? lacking(character));
    return Buffer.from(bytes, 'latin1');
  }

  private untranslatable(what: string): SqlError {
    return new SqlError(SqlState.untranslatableCharacter, `${what} cannot be sent in encoding "${this.name}"`, {
      hint: 'Connect with client_encoding UTF8.',
    });
  }

  private read(character: string): string {
    const text = this.readings.get(character) ?? this.lookUp(Buffer.from(character, 'latin1')) ?? carry(character);
    if (character.length <= 2) this.readings.set(character, text);
    return text;
  }

  private lookUp(bytes: Buffer): string | null {
    const { table } = this;
    if (table === undefined || this.charset.misread?.test(bytes.toString('hex'))) return null;
    const text = iconv.decode(bytes, table, { stripBOM: false });
    return /^[^\0-\x7f\ufffd]$/u.test(text) && iconv.encode(text, table).equals(bytes) ? text : null;
  }

  private write(character: string): string | null {
    const known = this.writings.get(character);
    if (known !== undefined) return known;
    const bytes = hasCarriedBytes(character)
      ? Buffer.from(character, 'latin1')
      : iconv.encode(character, this.table ?? 'ascii');
    const written = bytes.toString('latin1');
    const isExact = written !== this.charset.hiddenBackslash && !bytes.includes(0) && this.decode(bytes) === character;
    if (character.length === 1) this.writings.set(character, isExact ? written : null);
    return isExact ? written : null;
  }
}

export const UTF8: TextCodec = new CharsetCodec('UTF8', charsetOf('UTF8'), true);

/** Where neither side names an encoding, bytes are most likely UTF-8, but Postgres does not check them. */
const UNDECLARED = new CharsetCodec('SQL_ASCII', charsetOf('UTF8'), false);
const codecs = new Map([['UTF8', UTF8]]);

export function codecOf({ clientEncoding, serverEncoding }: TextSettings): TextCodec {
  if (clientEncoding === 'UTF8') return UTF8;
  // SQL_ASCII turns conversion off, so the bytes are the server's.
  const encoding = canonicalName(clientEncoding) === 'SQLASCII' ? serverEncoding : clientEncoding;
  const name = canonicalName(encoding);
  if (name === 'SQLASCII') return UNDECLARED;
  const codec = codecs.get(name) ?? new CharsetCodec(encoding, charsetOf(name), false);
  codecs.set(name, codec);
  return codec;
}
