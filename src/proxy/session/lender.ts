import { serialize } from 'pg-protocol';
import { decodeCommandTag } from '../../wire/backend.js';
import { Backend } from '../../wire/codes.js';
import { Route } from '../../wire/framer.js';
import { packError } from '../borrower/errors.js';
import { CLOSE_PORTAL } from '../borrower/own-messages.js';
import { asBuffer, type LoanEvent, type LoanRequest, type ReplyUse } from '../borrower/protocol.js';
import { type Exchange, PASS_REPLIES, type ReplyHandler } from './exchange.js';
import type { Loan } from './loan.js';
import { Pulse } from './pulse.js';
import { SWALLOW } from './relay.js';
import { ReplyBatches } from './reply-batches.js';

/** Replies that the client did not ask for. */
const ACKNOWLEDGEMENTS: ReadonlySet<number> = new Set([
  Backend.parseComplete,
  Backend.bindComplete,
  Backend.closeComplete,
  Backend.noData,
]);

const DIVERT_REPLIES: ReplyHandler = { route: () => Route.divert };
/** With this many batches on their way to the statement thread, the backend is no longer read. */
const MOST_BATCHES_AHEAD = 8;

/** Does on a loan what one task in the statement thread asks. It moves bytes, and looks at their headers alone. */
export class Lender {
  private readonly batches = new ReplyBatches((bytes) => this.sendBatch(bytes));
  private batchesAhead = 0;
  /** Null if the latest exchange was refused, so that no part of it may reach the backend. */
  private exchange: Exchange | null = null;
  private tag = '';
  private hadRows = false;
  private pulse: Pulse | null = null;

  constructor(
    private readonly loan: Loan,
    private readonly tell: (event: LoanEvent) => void,
  ) {
    loan.relay.diverted = (bytes) => this.batches.add(bytes);
  }

  handle(request: LoanRequest): void {
    const { relay } = this.loan;
    switch (request.kind) {
      case 'start':
        void this.runExchange(request.use, request.types, asBuffer(request.bytes));
        break;
      case 'write':
        void this.write(request.bytes);
        break;
      case 'endCopy':
        relay.send([serialize.copyDone(), serialize.flush()], null);
        break;
      case 'consumed':
        this.batches.reuse(asBuffer(request.bytes));
        if (--this.batchesAhead < MOST_BATCHES_AHEAD) relay.holdBackend(false);
        break;
      case 'giveUp':
        this.exchange?.giveUp(new Error('its replies are no longer wanted'));
        break;
      case 'toClient':
        relay.toClient(asBuffer(request.bytes));
        break;
      case 'pulse':
        if (!this.loan.signal.aborted) this.pulse ??= new Pulse(this.loan, asBuffer(request.bytes));
        break;
      case 'block':
        this.loan.ownsBlock = request.isOurs;
        break;
      case 'timeout':
        this.loan.setTimeout(request.milliseconds);
    }
  }

  /** The task has succeeded. Throws if the backend was cancelled all the same. */
  async finish(): Promise<void> {
    await this.pulse?.finish();
  }

  /** The task has ended. */
  release(): void {
    const { relay } = this.loan;
    this.pulse?.stop();
    relay.diverted = null;
    relay.holdBackend(false);
  }

  private async runExchange(use: ReplyUse, types: readonly number[], bytes: Buffer): Promise<void> {
    const { loan } = this;
    this.pulse?.stop();
    this.pulse = null;
    this.exchange = null;
    this.tag = '';
    this.hadRows = false;
    let error = null;
    try {
      // The statement thread may not have heard of a cancel yet.
      loan.signal.throwIfAborted();
      this.exchange = loan.expect(types, this.handlerFor(use));
      loan.relay.toBackend(bytes);
      await loan.finish(this.exchange);
      // Only now, since during a COPY FROM STDIN the backend accepts no Close.
      if (use !== 'fetch' && use !== 'pass') loan.relay.sendWithNext(CLOSE_PORTAL, SWALLOW);
    } catch (thrown) {
      error = packError(thrown);
    }
    const { tag, hadRows } = this;
    this.tell({ kind: 'settled', bytes: this.batches.takeRest(), tag, hadRows, error, text: loan.relay.text });
  }

  private async write(bytes: Uint8Array): Promise<void> {
    const { relay } = this.loan;
    if (this.exchange) relay.toBackend(asBuffer(bytes));
    await relay.drained();
    this.tell({ kind: 'room', bytes: relay.backendIsFlushed ? bytes : undefined });
  }

  private handlerFor(use: ReplyUse): ReplyHandler {
    if (use === 'fetch') return DIVERT_REPLIES;
    if (use === 'pass') return PASS_REPLIES;
    if (use !== 'copyIn') return this.statementHandler(use);
    return {
      route: (type) => {
        if (type === Backend.copyInResponse) this.tell({ kind: 'copying' });
        return Route.skip;
      },
    };
  }

  private statementHandler(use: ReplyUse): ReplyHandler {
    const results = this.loan.resultHandler(use === 'hide' ? Route.skip : Route.pass);
    return {
      route: (type, size, bytes, start, available) => {
        if (type === Backend.dataRow) this.hadRows = true;
        if (type === Backend.commandComplete) {
          this.tag = decodeCommandTag(bytes.subarray(start, start + size));
          if (use === 'showRows') return Route.skip;
        }
        return ACKNOWLEDGEMENTS.has(type) ? Route.skip : results.route(type, size, bytes, start, available);
      },
    };
  }

  private sendBatch(bytes: Uint8Array): void {
    this.tell({ kind: 'replies', bytes });
    if (++this.batchesAhead >= MOST_BATCHES_AHEAD) this.loan.relay.holdBackend(true);
  }
}
