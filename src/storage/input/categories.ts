const MOST_LISTED = 100;
/** Only the start of a category's text is ever shown. */
const SHOWN_BYTES = 256;
/** Where the texts themselves are wanted, one of up to this many bytes is whole. A longer one is cut, but stays longer. */
export const LONGEST_WHOLE_TEXT = 2000;

function avalanche(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** A category's code: 53 bits of a hash of its UTF-8. Stored models hold these codes, so this can never change. */
export function categoryCode(bytes: Uint8Array, start: number, end: number): number {
  let low = 0x811c9dc5;
  let high = end - start;
  for (let at = start; at < end; at++) {
    low = Math.imul(low ^ bytes[at], 0x01000193);
    high = Math.imul(((high << 13) | (high >>> 19)) + low, 0x9e3779b1);
  }
  return (avalanche(high) >>> 11) * 2 ** 32 + (avalanche(low ^ high) >>> 0);
}

/** The first categories of a column, so that a misspelt one, or numbers held as text, can be pointed out. */
export class CategoryList {
  readonly textByCode = new Map<number, string>();
  /** False once the column has more than are listed. */
  isComplete = true;
  private lastCode = -1;

  private readonly keptBytes: number;

  /** `mostListed` is given where the texts themselves are wanted. */
  constructor(private readonly mostListed?: number) {
    this.keptBytes = mostListed === undefined ? SHOWN_BYTES : LONGEST_WHOLE_TEXT + 1;
  }

  /** Returns the category's code. */
  add(bytes: Buffer, start: number, end: number): number {
    const code = categoryCode(bytes, start, end);
    if (this.isComplete && code !== this.lastCode && !this.textByCode.has(code)) {
      this.isComplete = this.textByCode.size < (this.mostListed ?? MOST_LISTED);
      if (this.isComplete)
        this.textByCode.set(code, bytes.toString('utf8', start, Math.min(end, start + this.keptBytes)));
    }
    this.lastCode = code;
    return code;
  }
}
