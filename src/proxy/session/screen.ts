import { type Claim, claimOf, passesScreen } from '../borrower/claim.js';
import type { SessionOptions } from '../types.js';
import type { Relay } from './relay.js';

/** Lexing this much takes a millisecond or a few. */
const LONGEST_PARSED_HERE = 16 * 1024;

/** Decides whether a Query or Parse is ours: at once, or for a long one by consulting the statement thread. */
export class Screen {
  isConsulting = false;
  /** The statement thread's answer, for the message that was held back for it. */
  private verdict: { readonly claim: Claim | null } | null = null;

  constructor(
    private readonly relay: Relay,
    private readonly options: SessionOptions,
  ) {}

  mayClaim(bytes: Buffer, start: number, end: number): boolean {
    return this.verdict !== null || !this.relay.codec.isAsciiSafe || passesScreen(bytes, start, end);
  }

  mustConsult(length: number): boolean {
    return length > LONGEST_PARSED_HERE && this.verdict === null;
  }

  /** Calls `resume` when the message should be routed again. */
  async consult(message: Buffer, resume: () => void): Promise<void> {
    const { text } = this.relay;
    const kept = Buffer.from(message);
    this.isConsulting = true;
    // The statement may well be an ordinary one, which must pass even if the thread is lost.
    const claim = await this.options.statements.claim(kept, text).catch(() => claimOf(kept, text, this.options.limits));
    this.isConsulting = false;
    // Under new settings the text may read otherwise, so it is asked about again.
    if (text === this.relay.text) this.verdict = { claim };
    resume();
    this.verdict = null;
  }

  claim(message: Buffer): Claim | null {
    const { verdict } = this;
    this.verdict = null;
    return verdict ? verdict.claim : claimOf(message, this.relay.text, this.options.limits);
  }
}
