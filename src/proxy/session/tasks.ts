import type { SqlError } from '../../common/errors.js';
import { encodeNotice } from '../../wire/backend.js';
import type { Task, TaskResults } from '../borrower/protocol.js';
import type { StatementThread } from '../borrower/thread.js';
import { Lender } from './lender.js';
import type { Loan } from './loan.js';

const STATE_LOST = "pg-forecast's statement thread was restarted";
const STATE_LOST_HINT = "This connection's kept results, variables and choice of warehouse are forgotten.";

let lastSession = 0;

/** One session's dealings with the statement thread, which hears nothing of a session that never forecasts. */
export class SessionTasks {
  private readonly session = ++lastSession;
  /** That of the thread which holds this session's state, if any does. */
  private generation: number | null = null;

  constructor(private readonly thread: StatementThread) {}

  async perform<T extends Task>(task: T, loan: Loan): Promise<TaskResults[T['name']]> {
    const { relay, signal } = loan;
    signal.throwIfAborted();
    if (this.generation !== null && this.generation !== this.thread.generation) {
      relay.toClient(encodeNotice('WARNING', STATE_LOST, STATE_LOST_HINT, relay.codec));
    }
    this.generation = this.thread.generation;
    const start = { session: this.session, task, text: relay.text, followsRows: relay.passedRows };
    relay.passedRows = false;
    const { result, tell } = this.thread.perform(start, (request) => lender.handle(request));
    const lender = new Lender(loan, tell);
    const onAbort = (): void => tell({ kind: 'abort', reason: (signal.reason as SqlError).toFailure() });
    signal.addEventListener('abort', onAbort);
    try {
      const value = await result;
      await lender.finish();
      return value as TaskResults[T['name']];
    } finally {
      signal.removeEventListener('abort', onAbort);
      lender.release();
    }
  }

  /** Counts a statement that failed before it became a task. */
  countUnparsed(): void {
    this.generation ??= this.thread.generation;
    this.thread.noteSession({ kind: 'unparsed', session: this.session });
  }

  /** For DISCARD ALL. */
  reset(): void {
    if (this.generation === this.thread.generation) this.thread.noteSession({ kind: 'reset', session: this.session });
    else this.generation = null;
  }

  end(): void {
    if (this.generation !== null) this.thread.noteSession({ kind: 'end', session: this.session });
  }
}
