/** Character classes of Postgres's scanner. They hold for bytes and UTF-16 units alike: all past ASCII is a letter. */

const SPACE = 1;
const LETTER = 2;
const DIGIT = 4;
const OPERATOR = 8;

const CLASSES = new Uint8Array(128);
for (const [members, flag] of [
  [' \t\n\r\f\v', SPACE],
  ['abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_', LETTER],
  ['0123456789', DIGIT],
  ['+-*/<>=~!@#%^&|`?', OPERATOR],
] as const) {
  for (const member of members) CLASSES[member.charCodeAt(0)] = flag;
}

function classOf(code: number): number {
  if (code >= 128) return LETTER;
  return code >= 0 ? CLASSES[code] : 0;
}

export function isSpace(code: number): boolean {
  return classOf(code) === SPACE;
}

export function isLetter(code: number): boolean {
  return classOf(code) === LETTER;
}

export function isDigit(code: number): boolean {
  return classOf(code) === DIGIT;
}

export function isOperator(code: number): boolean {
  return classOf(code) === OPERATOR;
}

/** May continue an unquoted name. */
export function isNamePart(code: number): boolean {
  return (classOf(code) & (LETTER | DIGIT)) !== 0 || code === 0x24;
}

export function isNewline(code: number): boolean {
  return code === 0x0a || code === 0x0d;
}

export function lowerAscii(code: number): number {
  return code >= 0x41 && code <= 0x5a ? code + 0x20 : code;
}

/** Lower case as Postgres has it for names: ASCII letters only. */
export function foldCase(text: string): string {
  return /[\u0080-\uffff]/.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text.toLowerCase();
}
