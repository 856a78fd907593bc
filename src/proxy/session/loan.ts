import { setTimeout as sleep } from 'node:timers/promises';
import { serialize } from 'pg-protocol';
import { SqlError, SqlState } from '../../common/errors.js';
import type { SqlText } from '../../common/sql-text.js';
import { Backend } from '../../wire/codes.js';
import { Route } from '../../wire/framer.js';
import type { Messages } from '../../wire/frontend.js';
import { Exchange, type ReplyHandler } from './exchange.js';
import type { Relay } from './relay.js';

/** A backend ignores a cancel that arrives before it has read the statement, so one may not be enough. */
const CANCEL_RETRY_MS = 200;
/** Each costs Postgres a process, and a backend that is waiting for its client may ignore them all. */
const LONGEST_CANCEL_RETRY_MS = 10_000;

/** Our hold on the backend while we handle one message from the client, and the means to cut it short. */
export class Loan {
  /** A COPY FROM STDIN of the client's is running, so the client's messages must flow although we hold the backend. */
  clientIsCopying = false;
  /** The open transaction block is ours, and stands in for the implicit one of a string of statements. */
  ownsBlock = false;
  private readonly controller = new AbortController();
  private current: Exchange | null = null;
  private cancelling: Promise<void> | null = null;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly relay: Relay,
    private readonly cancelBackend: () => Promise<void>,
    private readonly resumeClient: () => void,
  ) {}

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** Stops our work, and any statement of ours on the backend. Resolves when the backend is no longer running it. */
  async abort(reason: SqlError): Promise<void> {
    this.controller.abort(reason);
    await this.interrupt();
  }

  setTimeout(milliseconds: number): void {
    clearTimeout(this.timer);
    if (milliseconds <= 0) return;
    const reason = (): SqlError => new SqlError(SqlState.queryCanceled, 'canceling statement due to statement timeout');
    this.timer = setTimeout(() => this.abort(reason()), milliseconds);
  }

  /** For the replies to a statement that the user wrote. */
  resultHandler(resultRoute: number): ReplyHandler {
    return {
      route: (type) => {
        if (type !== Backend.copyInResponse) return resultRoute;
        this.clientIsCopying = true;
        queueMicrotask(this.resumeClient);
        return Route.pass;
      },
    };
  }

  /** Sends messages that each get a reply. `sql` is the text that an error's position counts in. */
  start(messages: Messages, sql: SqlText, handler: ReplyHandler): Exchange {
    const exchange = this.open(messages.length, sql, handler);
    this.relay.send([...messages, serialize.flush()], exchange);
    return exchange;
  }

  /** For messages of these types that the caller goes on to write, and then a Flush. */
  expect(types: readonly number[], handler: ReplyHandler): Exchange {
    const exchange = this.open(types.length, '', handler);
    for (const type of types) this.relay.replies.sent(type, exchange);
    return exchange;
  }

  /** Waits for the last reply, and for any cancel still on its way, which could hit the next statement. */
  async outlast(exchange: Exchange): Promise<void> {
    await exchange.finished;
    this.clientIsCopying = false;
    if (this.cancelling) await this.cancelling;
  }

  /** Waits for the last reply, and throws whatever went wrong. */
  async finish(exchange: Exchange): Promise<void> {
    await this.outlast(exchange);
    if (exchange.handlerFailure !== null) throw exchange.handlerFailure;
    if (exchange.succeeded) return;
    this.signal.throwIfAborted();
    throw exchange.postgresError ?? connectionLost();
  }

  async exchange(messages: Messages, sql: SqlText, handler: ReplyHandler): Promise<void> {
    this.signal.throwIfAborted();
    await this.finish(this.start(messages, sql, handler));
  }

  private open(messageCount: number, sql: SqlText, handler: ReplyHandler): Exchange {
    this.current = new Exchange(messageCount, sql, handler, () => void this.interrupt());
    return this.current;
  }

  private interrupt(): Promise<void> | null {
    const exchange = this.current;
    if (exchange === null || exchange.isFinished) return this.cancelling;
    this.cancelling ??= this.cancelUntilFinished(exchange);
    return this.cancelling;
  }

  private async cancelUntilFinished(exchange: Exchange): Promise<void> {
    let pause = CANCEL_RETRY_MS;
    do {
      await this.cancelBackend();
      await Promise.race([exchange.finished, sleep(pause, undefined, { ref: false })]);
      pause = Math.min(2 * pause, LONGEST_CANCEL_RETRY_MS);
    } while (!exchange.isFinished);
    this.cancelling = null;
  }
}

export function connectionLost(): SqlError {
  return new SqlError(SqlState.connectionFailure, 'the connection was lost');
}

export function cancelledByUser(): SqlError {
  return new SqlError(SqlState.queryCanceled, 'canceling statement due to user request');
}
