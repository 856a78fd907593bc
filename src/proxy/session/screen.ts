/** Finds the SQL in a Query or Parse, and decides whether it is ours. */
import { SqlError } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { mayBeOurs, parse, startsAsOurs } from '../../syntax/index.js';
import type { Statement, SyntaxOptions } from '../../syntax/nodes.js';
import { Frontend, HEADER_SIZE } from '../../wire/codes.js';
import type { Relay } from './relay.js';

/** A text that is ours: its statements, or why it has none. */
export interface Claim {
  readonly text: string;
  readonly parsed: readonly Statement[] | SqlError;
}

function sqlStart(bytes: Buffer, start: number, end: number): number {
  let at = start + HEADER_SIZE;
  if (bytes[start] === Frontend.query) return at;
  while (at < end && bytes[at] !== 0) at++;
  return Math.min(at + 1, end);
}

function sqlEnd(bytes: Buffer, start: number, from: number, end: number): number {
  if (bytes[start] === Frontend.query) return end - 1;
  const terminator = bytes.indexOf(0, from);
  return terminator < 0 ? end : Math.min(terminator, end);
}

export class Screen {
  constructor(
    private readonly relay: Relay,
    private readonly limits: Limits,
  ) {}

  /** Cheap enough for every statement that passes through. */
  mayClaim(bytes: Buffer, start: number, end: number): boolean {
    if (!this.relay.codec.isAsciiSafe) return true;
    const from = sqlStart(bytes, start, end);
    return mayBeOurs(bytes, from, sqlEnd(bytes, start, from, end));
  }

  claim(message: Buffer): Claim | null {
    const text = this.textOf(message);
    try {
      const parsed = parse(text, this.syntaxOptions);
      return parsed && { text, parsed };
    } catch (error) {
      if (error instanceof SqlError) return { text, parsed: error };
      throw error;
    }
  }

  /** For the first bytes of a message that is too long to be a forecast statement. */
  claimOversized(prefix: Buffer): Claim | null {
    if (!this.mayClaim(prefix, 0, prefix.length) || !startsAsOurs(this.textOf(prefix), this.syntaxOptions)) return null;
    return { text: '', parsed: this.tooLong() };
  }

  tooLong(): SqlError {
    return limitExceeded('statementBytes', this.limits.statementBytes, 'the forecast statement is too long');
  }

  private get syntaxOptions(): SyntaxOptions {
    return { standardConformingStrings: this.relay.text.standardConformingStrings, maxNesting: this.limits.nesting };
  }

  private textOf(message: Buffer): string {
    const from = sqlStart(message, 0, message.length);
    return this.relay.codec.decode(message.subarray(from, sqlEnd(message, 0, from, message.length)));
  }
}
