import { serialize } from 'pg-protocol';
import type { Statement } from '../../syntax/nodes.js';
import { TEXT_FORMAT } from '../../wire/codes.js';
import { Route } from '../../wire/framer.js';
import { CLOSE_PORTAL, EXECUTE, portalMessages } from '../statements/own-messages.js';
import { IGNORE_REPLIES } from './exchange.js';
import type { Loan } from './loan.js';
import type { ReplyListener } from './relay.js';
import type { SessionTasks } from './tasks.js';

const SWALLOW: ReplyListener = { route: () => Route.skip, take() {}, error() {}, done() {} };

const TRANSACTION_VERBS = new Set(['begin', 'start', 'commit', 'end', 'rollback', 'abort', 'prepare', 'savepoint']);
const VERBS_THAT_NEED_A_BLOCK = new Set(['declare', 'lock', 'set']);

function verbsOf(statement: Statement): string[] {
  if (statement.kind === 'block') return statement.closed ? statement.statements.flatMap(verbsOf) : ['begin'];
  return [statement.kind === 'postgres' ? statement.verb : statement.kind];
}

/**
 * With no Sync between them, the statements of a string form one transaction, as they do in Postgres. But it is not
 * a transaction *block* on every version, and DECLARE, LOCK and SET LOCAL insist on one.
 */
function needsBlock(statements: readonly Statement[]): boolean {
  const verbs = statements.flatMap(verbsOf);
  return (
    verbs.length > 1 &&
    verbs.some((verb) => VERBS_THAT_NEED_A_BLOCK.has(verb)) &&
    !verbs.some((verb) => TRANSACTION_VERBS.has(verb))
  );
}

/** Answers one Query message: `run` its statements, report any error, and then `finish`. */
export class SimpleQuery {
  private ownsBlock = false;

  constructor(
    private readonly loan: Loan,
    private readonly tasks: SessionTasks,
  ) {}

  async run(statements: readonly Statement[]): Promise<void> {
    const { relay } = this.loan;
    if (!relay.inTransaction && relay.replies.synced && needsBlock(statements)) {
      await this.runQuietly('BEGIN');
      this.ownsBlock = true;
    }
    await this.tasks.perform({ name: 'run', statements }, this.loan);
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
    const messages = [...portalMessages(Buffer.from(sql), [], TEXT_FORMAT), EXECUTE, CLOSE_PORTAL];
    return this.loan.exchange(messages, '', IGNORE_REPLIES);
  }
}
