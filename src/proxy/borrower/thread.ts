import { Worker } from 'node:worker_threads';
import type { Logger } from 'pino';
import type { StatementReport } from '../../commands/context.js';
import { messageOf, SqlError, SqlState } from '../../common/errors.js';
import type { TextSettings } from '../../wire/encoding.js';
import { shuttingDown, threadNotStarted } from '../../workers/errors.js';
import type { Claim } from './claim.js';
import { traceOf, unpackError } from './errors.js';
import {
  type FromThread,
  type LoanEvent,
  type LoanRequest,
  post,
  type SessionEvent,
  type TaskResult,
  type TaskStart,
} from './protocol.js';

/** How long the thread has to close its workers. */
const CLOSE_GRACE_MS = 5000;
/** A quarter of V8's default, to which the heap would otherwise creep for minutes. */
const YOUNG_GENERATION_MB = 12;

export interface StatementThreadOptions {
  /** A module that calls `hostStatements`. */
  readonly entry: URL;
  readonly workerData: unknown;
  readonly logger: Logger;
  readonly onStatement: (report: StatementReport) => void;
}

export interface RunningTask {
  readonly result: Promise<TaskResult>;
  tell(event: LoanEvent): void;
}

interface Waiter {
  onRequest(request: LoanRequest): void;
  resolve(result: TaskResult): void;
  reject(error: Error): void;
}

/** The thread died during a task, perhaps in the middle of a message to the backend. The connection cannot go on. */
export class StatementThreadDied extends SqlError {
  constructor(cause: unknown) {
    super(SqlState.systemError, `pg-forecast's statement thread died: ${messageOf(cause)}`);
  }
}

/**
 * The relay's handle on the thread that carries out forecast statements. Their decoding, encoding and garbage thus never
 * hold up other clients' traffic. A thread that dies is replaced at the next task.
 */
export class StatementThread {
  /** Goes up when a thread dies, and with it all that it knew of the sessions. */
  generation = 0;
  private worker: Worker | null = null;
  private readonly waiters = new Map<number, Waiter>();
  private lastId = 0;
  private wasReady = false;
  private closed = false;

  private constructor(private readonly options: StatementThreadOptions) {}

  /** Rejects with the error that kept the thread from starting. */
  static async start(options: StatementThreadOptions): Promise<StatementThread> {
    const thread = new StatementThread(options);
    await new Promise((resolve, reject) => {
      const onExit = (code: number): void => reject(new StatementThreadDied(`it exited with code ${code}`));
      thread.running().once('message', resolve).once('error', reject).once('exit', onExit);
    });
    return thread;
  }

  perform(start: TaskStart, onRequest: Waiter['onRequest']): RunningTask {
    const worker = this.running();
    const id = ++this.lastId;
    // A view would be cloned with all of the buffer behind it.
    const task = { ...start.task, message: new Uint8Array(start.task.message) };
    post(worker, { kind: 'task', id, ...start, task });
    return {
      result: this.resultOf(id, onRequest),
      tell: (event) => post(worker, { ...event, id }),
    };
  }

  async claim(message: Buffer, text: TextSettings): Promise<Claim | null> {
    const id = ++this.lastId;
    post(this.running(), { kind: 'claim', id, message, text });
    return (await this.resultOf(id, () => {})) as Claim | null;
  }

  noteSession(event: SessionEvent): void {
    if (this.worker) post(this.worker, event);
  }

  async close(): Promise<void> {
    this.closed = true;
    const { worker } = this;
    if (worker === null) return;
    const deadline = setTimeout(() => worker.terminate(), CLOSE_GRACE_MS);
    post(worker, { kind: 'close' });
    await new Promise((resolve) => worker.once('exit', resolve));
    clearTimeout(deadline);
  }

  private running(): Worker {
    if (this.closed) throw shuttingDown();
    try {
      this.worker ??= this.spawn();
    } catch (error) {
      throw threadNotStarted(error);
    }
    return this.worker;
  }

  private spawn(): Worker {
    const { entry, workerData } = this.options;
    let cause: Error | undefined;
    const worker = new Worker(entry, { workerData, resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB } });
    return worker
      .on('message', (message: FromThread) => this.receive(message))
      .on('messageerror', (error) => {
        cause = error;
        void worker.terminate();
      })
      .on('error', (error) => {
        cause = error;
      })
      .on('exit', (code) => this.onExit(cause ?? new Error(`it exited with code ${code}`)));
  }

  private receive(message: FromThread): void {
    if (message.kind === 'ready') {
      this.wasReady = true;
      return;
    }
    // Logged while the backend commits, and not before.
    for (const report of message.reports ?? []) setImmediate(this.options.onStatement, report);
    if (message.kind === 'done') this.finish(message.id)?.resolve(message.result);
    else if (message.kind === 'failed') this.finish(message.id)?.reject(unpackError(message.error));
    else this.waiters.get(message.id)?.onRequest(message);
  }

  private resultOf(id: number, onRequest: Waiter['onRequest']): Promise<TaskResult> {
    return new Promise((resolve, reject) => this.waiters.set(id, { onRequest, resolve, reject }));
  }

  private finish(id: number): Waiter | undefined {
    const waiter = this.waiters.get(id);
    this.waiters.delete(id);
    return waiter;
  }

  private onExit(cause: Error): void {
    this.worker = null;
    this.generation++;
    // A failure of the first start is for `start` to report.
    if (this.wasReady && !this.closed) this.options.logger.error(traceOf(cause), 'the statement thread died');
    for (const id of this.waiters.keys()) this.finish(id)?.reject(new StatementThreadDied(cause));
  }
}
