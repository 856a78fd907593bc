import iconv from 'iconv-lite';

/** Text in a connection's `client_encoding`. */
export interface TextCodec {
  readonly isUtf8: boolean;
  /** False where a byte of a multi-byte character may look like a backslash or a bracket. */
  readonly isAsciiSafe: boolean;
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

/** How a connection's SQL is to be read, as Postgres last reported it. */
export interface TextSettings {
  readonly clientEncoding: string;
  readonly serverEncoding: string;
  readonly standardConformingStrings: boolean;
}

const ASCII_UNSAFE: Readonly<Record<string, string>> = {
  SJIS: 'shiftjis',
  SHIFT_JIS_2004: 'shiftjis',
  BIG5: 'big5',
  GBK: 'gbk',
  UHC: 'cp949',
  GB18030: 'gb18030',
};

/** Where iconv-lite does not know Postgres's name. */
const ALIASES: Readonly<Record<string, string>> = { ...ASCII_UNSAFE, EUC_JIS_2004: 'eucjp' };

function builtIn(encoding: 'utf8' | 'latin1'): TextCodec {
  return {
    isUtf8: encoding === 'utf8',
    isAsciiSafe: true,
    decode: (bytes) => bytes.toString(encoding),
    encode: (text) => Buffer.from(text, encoding),
  };
}

export const UTF8 = builtIn('utf8');
const RAW_BYTES = builtIn('latin1');

export function codecOf({ clientEncoding, serverEncoding }: TextSettings): TextCodec {
  // SQL_ASCII turns conversion off, so the bytes are the server's.
  const encoding = clientEncoding === 'SQL_ASCII' ? serverEncoding : clientEncoding;
  if (encoding === 'UTF8') return UTF8;
  const known: string = ALIASES[encoding] ?? encoding.replace(/^WIN/, 'windows');
  // An encoding that we cannot read still survives a round trip, byte for byte.
  if (!iconv.encodingExists(known)) return RAW_BYTES;
  return {
    isUtf8: false,
    isAsciiSafe: !(encoding in ASCII_UNSAFE),
    decode: (bytes) => iconv.decode(bytes, known),
    encode: (text) => iconv.encode(text, known),
  };
}
