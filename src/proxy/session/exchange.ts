import type { SqlText } from '../../common/sql-text.js';
import type { PostgresError } from '../../storage/connection.js';
import type { Report } from '../../wire/backend.js';
import { Route } from '../../wire/framer.js';
import { postgresErrorIn } from '../borrower/errors.js';
import type { ReplyListener } from './relay.js';

/** What to do with the replies to a group of messages. Errors are not its concern. */
export interface ReplyHandler {
  route: ReplyListener['route'];
  take?(message: Buffer): void;
}

export const IGNORE_REPLIES: ReplyHandler = { route: () => Route.skip };
export const PASS_REPLIES: ReplyHandler = { route: () => Route.pass };

/** One group of messages sent to the backend, from the first reply to the last. */
export class Exchange implements ReplyListener {
  /** Resolves when the backend has nothing more to say about these messages. */
  readonly finished: Promise<void>;
  /** What the handler threw. Later replies are then discarded. */
  handlerFailure: unknown = null;
  postgresError: PostgresError | null = null;
  succeeded = true;
  private finish!: () => void;

  constructor(
    private unanswered: number,
    private readonly sql: SqlText,
    private readonly handler: ReplyHandler,
    private readonly onHandlerFailure: () => void,
  ) {
    this.finished = new Promise((resolve) => {
      this.finish = resolve;
    });
  }

  get isFinished(): boolean {
    return this.unanswered === 0;
  }

  route(type: number, size: number, bytes: Buffer, start: number, available: number): number {
    try {
      if (this.handlerFailure === null) return this.handler.route(type, size, bytes, start, available);
    } catch (error) {
      this.giveUp(error);
    }
    return Route.skip;
  }

  take(message: Buffer): void {
    try {
      if (this.handlerFailure === null) this.handler.take?.(message);
    } catch (error) {
      this.giveUp(error);
    }
  }

  error(report: Report): void {
    this.postgresError = postgresErrorIn(this.sql, report);
  }

  done(succeeded: boolean): void {
    this.succeeded &&= succeeded;
    if (--this.unanswered === 0) this.finish();
  }

  giveUp(error: unknown): void {
    this.handlerFailure ??= error;
    this.onHandlerFailure();
  }
}
