/** The statement thread's side: keeps each session's state, and carries out its tasks. */
import type { MessagePort } from 'node:worker_threads';
import type { StatementReport } from '../../commands/context.js';
import { SessionState } from '../../commands/session-state.js';
import type { Limits } from '../../common/limits.js';
import type { Workers } from '../../workers/types.js';
import { BorrowedClient, type TaskEnvironment } from './borrowed-client.js';
import { claimOf } from './claim.js';
import { packError } from './errors.js';
import { asBuffer, post, type TaskMessage, type TaskResult, type TaskStart, type ToThread } from './protocol.js';
import { RemoteLoan } from './remote-loan.js';
import { carryOut } from './tasks.js';

async function answer(
  send: (message: TaskMessage) => void,
  work: () => TaskResult | Promise<TaskResult>,
): Promise<void> {
  try {
    send({ kind: 'done', result: await work() });
  } catch (error) {
    send({ kind: 'failed', error: packError(error) });
  }
}

class Host {
  private readonly states = new Map<number, SessionState>();
  private readonly loans = new Map<number, RemoteLoan>();

  constructor(
    private readonly port: MessagePort,
    private readonly limits: Limits,
    private readonly workers: Workers,
  ) {}

  receive(message: ToThread): void {
    switch (message.kind) {
      case 'task':
        void this.perform(message.id, message);
        break;
      case 'claim':
        void answer(
          (reply) => post(this.port, { ...reply, id: message.id }),
          () => claimOf(asBuffer(message.message), message.text, this.limits),
        );
        break;
      case 'unparsed':
        this.stateOf(message.session).results.add(null, '');
        break;
      case 'reset':
        this.states.get(message.session)?.reset();
        break;
      case 'end':
        this.states.delete(message.session);
        break;
      case 'close':
        // In a thread, this ends only the thread.
        void this.workers.close().finally(() => process.exit());
        break;
      default:
        this.loans.get(message.id)?.receive(message);
    }
  }

  private stateOf(session: number): SessionState {
    const state = this.states.get(session) ?? new SessionState(this.limits, this.workers.defaultWarehouse);
    this.states.set(session, state);
    return state;
  }

  private async perform(id: number, { session, task, text, followsRows }: TaskStart): Promise<void> {
    const { port, limits, workers } = this;
    const reports: StatementReport[] = [];
    const send = (message: TaskMessage): void => post(port, { ...message, id, reports: reports.splice(0) });
    const loan = new RemoteLoan(text, send);
    this.loans.set(id, loan);
    if (followsRows) this.stateOf(session).results.noteOtherRows();
    const environment: TaskEnvironment = {
      client: new BorrowedClient(loan, limits, task.name === 'run' ? 'simple' : 'extended'),
      state: this.stateOf(session),
      limits,
      workers,
      onStatement: (report) => reports.push(report),
    };
    await answer(send, () => carryOut(task, loan, environment));
    this.loans.delete(id);
  }
}

export function hostStatements(port: MessagePort, limits: Limits, workers: Workers): void {
  const host = new Host(port, limits, workers);
  port.on('message', (message: ToThread) => host.receive(message));
  // A session would wait for ever for a message that was lost, so the thread dies instead.
  port.on('messageerror', (error) => {
    throw error;
  });
  post(port, { kind: 'ready' });
}
