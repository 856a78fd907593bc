import { serialize } from 'pg-protocol';
import { encodeCommandComplete } from '../../wire/backend.js';
import type { Loan } from './loan.js';
import { SWALLOW } from './relay.js';
import type { SessionTasks } from './tasks.js';

/** Answers one Query message: `run` its statements, report any error, and then `finish`. */
export class SimpleQuery {
  private lastTag: string | null = null;

  constructor(
    private readonly loan: Loan,
    private readonly tasks: SessionTasks,
  ) {}

  async run(message: Buffer): Promise<void> {
    const { relay } = this.loan;
    // An unsynced pipeline may hold a BEGIN that we have not heard of.
    const inTransaction = relay.inTransaction || !relay.replies.synced;
    this.lastTag = await this.tasks.perform({ name: 'run', message, inTransaction }, this.loan);
  }

  async finish(): Promise<void> {
    const { relay, ownsBlock } = this.loan;
    if (ownsBlock) {
      // The client must see one ReadyForQuery, and no trace of our failed block.
      relay.send([serialize.sync()], SWALLOW);
      await relay.settled();
      // A COMMIT that failed has ended the block already.
      if (relay.inTransaction) relay.send([serialize.query('ROLLBACK')], SWALLOW);
    }
    if (this.lastTag !== null) relay.tagOfNextCommit = encodeCommandComplete(this.lastTag);
    relay.send([serialize.sync()], null);
  }
}
