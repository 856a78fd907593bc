/** Postgres's encodings: how each cuts bytes into characters, and which of those iconv-lite reads as Postgres does. */

export interface Charset {
  /** Matches each character past ASCII, in bytes that are read as Latin-1. */
  readonly character: RegExp;
  /** False where a byte of a multi-byte character may look like a backslash or a bracket. */
  readonly isAsciiSafe: boolean;
  /** iconv-lite's name for it, or for its nearest relative. */
  readonly table?: string;
  /** The characters, in hex, that the table reads otherwise than Postgres. A test checks these against the server. */
  readonly misread?: RegExp;
  /** A multi-byte character that Postgres turns into a backslash, behind the back of all quoting. */
  readonly hiddenBackslash?: string;
}

const ONE_BYTE = { character: /[\x80-\xff]/g, isAsciiSafe: true };
const EUC = { character: /\x8f[\x80-\xff]{2}|[\x80-\xff]{1,2}/g, isAsciiSafe: true };
const ANY_SECOND_BYTE = { character: /[\x80-\xff][^\0]?/g, isAsciiSafe: false };
const SHIFT_JIS = { character: /[\xa1-\xdf]|[\x80-\xff][^\0]?/g, isAsciiSafe: false, table: 'shiftjis' };

const MULTI_BYTE: Readonly<Record<string, Charset>> = {
  UTF8: {
    character: /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g,
    isAsciiSafe: true,
    table: 'utf8',
  },
  EUCJP: { ...EUC, table: 'eucjp', misread: /^8fa2c3/ },
  EUCJIS2004: { ...EUC, table: 'eucjp', misread: /^(8f|f[5-9a-e]|a1(b1|bd|c2|dd|ef|f1|f2)|a2cc)/ },
  EUCCN: { ...EUC, table: 'gb2312', misread: /^a1a[4a]/ },
  EUCKR: { ...EUC, table: 'euckr' },
  EUCTW: { character: /\x8e[\x80-\xff]{3}|[\x80-\xff]{1,2}/g, isAsciiSafe: true },
  SJIS: SHIFT_JIS,
  SHIFTJIS2004: { ...SHIFT_JIS, misread: /^(f.|e[b-f]|81(5c|5f|60|61|7c|91|92|ca))/, hiddenBackslash: '\x81\x5f' },
  BIG5: { ...ANY_SECOND_BYTE, table: 'big5', misread: /^(c[6-8]|a1(45|4e|5a|c2|c3|c5|e3|f2|f3|fe)|a24[0-7])/ },
  GBK: { ...ANY_SECOND_BYTE, table: 'gbk' },
  UHC: { ...ANY_SECOND_BYTE, table: 'cp949' },
  GB18030: {
    character: /[\x80-\xff](?:\d[^\0]{0,2}|[^\0])?/g,
    isAsciiSafe: false,
    table: 'gb18030',
    misread: /^(a8bc|8135f437)/,
  },
  JOHAB: { character: /\x8f[^\0]{0,2}|[\x80-\xff][^\0]?/g, isAsciiSafe: false },
};

/** As in Postgres, case and punctuation do not count. It reports UNICODE as it was given, for old JDBC drivers. */
export function canonicalName(encoding: string): string {
  const name = encoding.replace(/[^a-z\d]/gi, '').toUpperCase();
  return name === 'UNICODE' ? 'UTF8' : name;
}

/** MULE_INTERNAL counts as one byte a character, with no table: none of its bytes looks like ASCII. */
export function charsetOf(name: string): Charset {
  return MULTI_BYTE[name] ?? { ...ONE_BYTE, table: name.replace(/^WIN(?=\d)/, 'cp') };
}
