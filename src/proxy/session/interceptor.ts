import { serialize } from 'pg-protocol';
import { type Failure, SqlError, SqlState } from '../../common/errors.js';
import { Frontend } from '../../wire/codes.js';
import { Framer, Route, type Router } from '../../wire/framer.js';
import { type Claim, tooLong } from '../borrower/claim.js';
import { StatementThreadDied } from '../borrower/thread.js';
import type { Link, SessionOptions } from '../types.js';
import { CopyDataCutter } from './client-copy.js';
import { ExtendedQueries, NAMES_PEEK } from './extended.js';
import { failStatement } from './failure.js';
import { cancelledByUser, Loan } from './loan.js';
import type { Relay } from './relay.js';
import { Screen } from './screen.js';
import { SimpleQuery } from './simple.js';
import { SessionTasks } from './tasks.js';

export interface InterceptorEvents {
  /** Messages that were held back may now go on. */
  resume(): void;
  broken(error: unknown): void;
}

/** Room for a statement's name and parameter types, beside SQL of the greatest length. */
const MESSAGE_OVERHEAD = 128;
/** Of any message but CopyData: Postgres's PQ_SMALL_MESSAGE_LIMIT, and the type byte. */
const LONGEST_IN_COPY = 10_001;

/** Routes what the client sends: straight to the backend, unless it is ours. Ours are handled one at a time. */
export class Interceptor implements Router {
  readonly framer = new Framer(this);
  readonly extended: ExtendedQueries;
  readonly tasks: SessionTasks;
  /** From the moment that a message is found to be ours until it is answered. */
  isBusy = false;
  /** Null while we wait for the backend to answer the client's earlier messages. */
  loan: Loan | null = null;
  readonly screen: Screen;
  private readonly copyData = new CopyDataCutter();
  private readonly longest: number;
  /** A cancel came for the message that is held back for the screen's verdict. */
  private heldIsCancelled = false;

  constructor(
    private readonly link: Link,
    private readonly relay: Relay,
    private readonly options: SessionOptions,
    private readonly events: InterceptorEvents,
  ) {
    this.screen = new Screen(relay, options);
    this.tasks = new SessionTasks(options.statements);
    this.extended = new ExtendedQueries(this.tasks, options.limits);
    this.longest = options.limits.statementBytes + MESSAGE_OVERHEAD;
  }

  route(type: number, size: number, bytes: Buffer, start: number, available: number): number {
    if (this.isBusy) return this.loan?.clientIsCopying ? this.routeInCopy(type, size) : Route.hold;
    const hasSql = type === Frontend.query || type === Frontend.parse;
    const isTracking = !this.extended.isEmpty;
    if (hasSql || isTracking) {
      const needed = Math.min(size, hasSql ? this.longest : NAMES_PEEK);
      if (available < needed) return needed;
      // More of a long statement may have come, and the verdict must not depend on that.
      const end = start + (hasSql ? needed : available);
      const mayBeOurs = hasSql && this.screen.mayClaim(bytes, start, end);
      if (mayBeOurs && this.screen.mustConsult(needed)) {
        this.screen.consult(bytes.subarray(start, end), this.events.resume).catch(this.events.broken);
        return Route.hold;
      }
      if (this.heldIsCancelled) {
        this.refuseCancelled(Buffer.from(bytes.subarray(start, end)), mayBeOurs);
        return Route.skip;
      }
      if (size > this.longest) {
        if (this.refuseOversized(bytes.subarray(start, end), mayBeOurs)) return Route.skip;
      } else if (mayBeOurs || (isTracking && this.extended.concerns(bytes, start, end))) return Route.take;
    }
    this.relay.replies.sent(type, null);
    return Route.pass;
  }

  pass(bytes: Buffer): void {
    this.relay.toBackend(bytes);
  }

  divert(bytes: Buffer): void {
    const message = this.copyData.cut(bytes);
    // What is left when a COPY has failed, Postgres too would drop.
    if (this.loan?.clientIsCopying) this.relay.toBackend(message);
  }

  take(message: Buffer): void {
    const type = message[0];
    if (this.loan?.clientIsCopying) {
      this.loan.clientIsCopying = type !== Frontend.copyDone && type !== Frontend.copyFail;
      this.relay.send(this.loan.clientIsCopying ? [message] : [message, serialize.flush()], null);
      return;
    }
    const claim = type === Frontend.query || type === Frontend.parse ? this.screen.claim(message) : null;
    if (claim || this.extended.concerns(message, 0, message.length)) this.intercept(message, claim);
    else this.relay.send([message], null);
  }

  /** False if there is nothing of ours to stop, so that the cancel is the backend's. */
  cancel(): boolean {
    if (this.loan) void this.loan.abort(cancelledByUser());
    // The backend would ignore the cancel, and then run the statement that it was meant for.
    else if (this.screen.isConsulting && this.relay.replies.isEmpty) this.heldIsCancelled = true;
    else return false;
    return true;
  }

  private routeInCopy(type: number, size: number): number {
    if (type === Frontend.copyData) return Route.divert;
    if (size > LONGEST_IN_COPY) throw new SqlError(SqlState.protocolViolation, 'invalid message length');
    return Route.take;
  }

  private refuseCancelled(message: Buffer, mayBeOurs: boolean): void {
    this.heldIsCancelled = false;
    const claim = mayBeOurs ? this.screen.claim(message) : null;
    if (claim) this.countFailed(claim.text, SqlState.queryCanceled);
    this.intercept(message, { text: '', failure: cancelledByUser().toFailure() });
  }

  private refuseOversized(prefix: Buffer, mayBeOurs: boolean): boolean {
    const type = prefix[0];
    let claim = mayBeOurs ? this.screen.claim(prefix) : null;
    if (type === Frontend.bind && this.extended.bindsOurs(prefix, 0, prefix.length)) {
      claim = tooLong(this.options.limits);
    }
    if (claim) this.intercept(Buffer.from(prefix), claim);
    else if (type === Frontend.parse || type === Frontend.bind) this.extended.yieldName(prefix, 0, prefix.length);
    return claim !== null;
  }

  private intercept(message: Buffer, claim: Claim | null): void {
    this.isBusy = true;
    this.answer(message, claim).then(() => {
      this.isBusy = false;
      this.loan = null;
      this.events.resume();
    }, this.events.broken);
  }

  private async answer(message: Buffer, earlyClaim: Claim | null): Promise<void> {
    const { relay } = this;
    const { text } = relay;
    // The messages before this one are still in the framer's hands.
    await null;
    await relay.settled();
    // This message would hold back the data that the backend is waiting for. Postgres, too, would hang up.
    if (relay.replies.copyingIn)
      throw new SqlError(SqlState.protocolViolation, 'unexpected message during COPY from stdin');
    // After an error Postgres would ignore this message too.
    if (relay.replies.skipping || !this.link.client.writable) return;
    const claim = text === relay.text || !earlyClaim?.text ? earlyClaim : this.screen.claim(message);
    if (!claim && !this.extended.concerns(message, 0, message.length)) return relay.send([message], null);

    const loan = new Loan(relay, () => this.link.cancelBackend(), this.events.resume);
    this.loan = loan;
    const simple = message[0] === Frontend.query ? new SimpleQuery(loan, this.tasks) : null;
    this.extended.text = claim?.text ?? '';
    try {
      if (!claim) await this.extended.handle(message, loan);
      else if (claim.failure) throw this.unparsed(claim.text, claim.failure);
      else if (simple) await simple.run(message);
      else await this.extended.parse(message, loan);
    } catch (error) {
      if (error instanceof StatementThreadDied) throw error;
      await failStatement(loan, error, this.extended.text, this.options.logger);
    }
    await simple?.finish();
  }

  private unparsed(text: string, failure: Failure): SqlError {
    // A cancelled message may have been ordinary SQL, and is counted where that is known.
    if (failure.code !== SqlState.queryCanceled) this.countFailed(text, failure.code);
    return SqlError.from(failure);
  }

  private countFailed(text: string, sqlState: string): void {
    // After a mistyped CALL, RESULT_SCAN must not give an older result; a mistyped RESULT_SCAN may be tried again.
    if (!/result_scan/i.test(text)) this.tasks.countUnparsed();
    this.options.onStatement({ kind: 'unparsed', sqlState, seconds: 0 });
  }
}
