import { serialize } from 'pg-protocol';
import { TEXT_FORMAT } from '../../wire/codes.js';
import { Route } from '../../wire/framer.js';
import { queryMessages } from '../statements/own-messages.js';
import { IGNORE_REPLIES } from './exchange.js';
import type { Loan } from './loan.js';
import type { ReplyListener } from './relay.js';
import type { SessionTasks } from './tasks.js';

const SWALLOW: ReplyListener = { route: () => Route.skip, take() {}, error() {}, done() {} };

/** Answers one Query message: `run` its statements, report any error, and then `finish`. */
export class SimpleQuery {
  private ownsBlock = false;

  constructor(
    private readonly loan: Loan,
    private readonly tasks: SessionTasks,
  ) {}

  async run(query: Buffer, needsBlock: boolean): Promise<void> {
    const { relay } = this.loan;
    if (!relay.inTransaction && relay.replies.synced && needsBlock) {
      await this.runQuietly('BEGIN');
      this.ownsBlock = true;
    }
    await this.tasks.perform({ name: 'run', message: query }, this.loan);
    if (this.ownsBlock) await this.runQuietly('COMMIT');
    this.ownsBlock = false;
  }

  finish(): void {
    const { relay } = this.loan;
    if (!this.ownsBlock) {
      relay.send([serialize.sync()], null);
      return;
    }
    // The client must see one ReadyForQuery, and no trace of our failed block.
    relay.send([serialize.sync()], SWALLOW);
    relay.send([serialize.query('ROLLBACK')], SWALLOW);
    relay.send([serialize.sync()], null);
  }

  private runQuietly(sql: string): Promise<void> {
    return this.loan.exchange(queryMessages(Buffer.from(sql), [], TEXT_FORMAT), '', IGNORE_REPLIES);
  }
}
