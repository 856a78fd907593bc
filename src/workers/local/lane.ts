import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import { shuttingDown, threadNotStarted } from '../errors.js';
import { FairQueue } from './fair-queue.js';
import type { Output, Task, TaskName } from './tasks.js';
import { Thread, type ThreadOptions } from './thread.js';

/** A thread that holds more than this once the lane is idle is replaced: an idle thread is slow to collect garbage. */
const MAX_IDLE_BYTES = 96 * 1024 * 1024;
const TIDY_AFTER_MS = 3000;

export interface LaneOptions extends ThreadOptions {
  readonly threads: number;
  /** Further threads, one each for statements with nothing running. A new one starts only after `patienceMs`. */
  readonly spareThreads: number;
  readonly patienceMs: number;
  readonly logger: Logger;
}

interface Job {
  readonly queuedAt: number;
  /** Never rejects. */
  start(thread: Thread): Promise<void>;
  fail(reason: unknown): void;
}

/** Threads that statements share fairly. A statement is known by its abort signal. */
export class Lane {
  readonly queue = new FairQueue<AbortSignal, Job>();
  private readonly threads = new Set<Thread>();
  private readonly idle = new Set<Thread>();
  private readonly unsettled = new Set<(reason: unknown) => void>();
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly options: LaneOptions) {}

  /** Rejects as soon as the signal aborts, without waiting for the thread. */
  run<Name extends TaskName>(task: Task<Name>, signal: AbortSignal): Promise<Output<Name>> {
    if (this.closed) return Promise.reject(shuttingDown());
    if (signal.aborted) return Promise.reject(signal.reason);
    // Each of a statement's jobs listens to the one signal.
    setMaxListeners(0, signal);
    return new Promise((resolve, reject) => {
      const forget = (): void => {
        signal.removeEventListener('abort', abort);
        this.unsettled.delete(reject);
      };
      const fail = (reason: unknown): void => {
        forget();
        reject(reason);
      };
      const abort = (): void => {
        this.queue.withdraw(signal);
        fail(signal.reason);
      };
      signal.addEventListener('abort', abort);
      this.unsettled.add(reject);
      const start = (thread: Thread): Promise<void> => thread.run(task, signal).then(resolve, reject).finally(forget);
      this.queue.add(signal, { queuedAt: performance.now(), start, fail });
      this.dispatch();
    });
  }

  /** Whether a job of this statement would have to wait for another statement's. */
  isCrowdedFor(signal: AbortSignal): boolean {
    return this.queue.running >= this.options.threads && this.queue.owners().some((owner) => owner !== signal);
  }

  /** Starts the missing threads one after another, so that neither the event loop nor the machine feels it. */
  async warmUp(): Promise<void> {
    try {
      while (!this.closed && this.threads.size < this.options.threads) {
        const thread = this.startThread();
        this.idle.add(thread);
        await thread.run({ name: 'warmUp', input: null, transfer: [] });
      }
    } catch (error) {
      if (!this.closed) this.options.logger.warn({ err: error }, 'a worker thread could not warm up');
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    for (const reject of this.unsettled) reject(shuttingDown());
    for (const signal of this.queue.owners()) this.queue.withdraw(signal);
    await Promise.all([...this.threads].map((thread) => thread.stop()));
  }

  private dispatch(): void {
    if (this.closed) return;
    const { threads, spareThreads, patienceMs } = this.options;
    clearTimeout(this.timer);
    for (let next = this.queue.peek(); next; next = this.queue.peek()) {
      if (this.queue.running >= threads) {
        if (next.running > 0 || this.queue.running >= threads + spareThreads) return;
        const patienceLeft = next.job.queuedAt + patienceMs - performance.now();
        if (patienceLeft > 0 && this.idle.size === 0) {
          this.timer = setTimeout(() => this.dispatch(), patienceLeft);
          return;
        }
      }
      this.start(next.owner, next.job);
    }
    if (this.queue.running === 0) this.timer = setTimeout(() => this.tidy(), TIDY_AFTER_MS).unref();
  }

  private start(signal: AbortSignal, job: Job): void {
    this.queue.take(signal);
    try {
      void this.runOn(this.takeIdle() ?? this.startThread(), signal, job);
    } catch (error) {
      // The system refuses a new thread, as under a container's limit on processes.
      this.options.logger.error({ err: error }, 'a worker thread could not be started');
      this.queue.finish(signal);
      job.fail(threadNotStarted(error));
    }
  }

  /** The oldest, so that light traffic and each training's first pass stay on the thread with the hottest code. */
  private takeIdle(): Thread | undefined {
    const oldest = [...this.threads].find((thread) => this.idle.has(thread));
    if (oldest) this.idle.delete(oldest);
    return oldest;
  }

  private async runOn(thread: Thread, signal: AbortSignal, job: Job): Promise<void> {
    await job.start(thread);
    this.queue.finish(signal);
    if (thread.alive) this.idle.add(thread);
    else this.retire(thread);
    this.dispatch();
    if (!thread.alive) void this.warmUp();
  }

  private startThread(): Thread {
    const thread = new Thread(this.options, (cause) => {
      this.options.logger.error({ err: cause }, 'a worker thread died');
      this.retire(thread);
    });
    this.threads.add(thread);
    return thread;
  }

  private retire(thread: Thread): void {
    this.threads.delete(thread);
    this.idle.delete(thread);
    void thread.stop();
  }

  /** Gives back the spare threads, and the memory of large jobs. */
  private tidy(): void {
    for (const thread of this.idle) {
      if (thread.heldBytes > MAX_IDLE_BYTES || this.threads.size > this.options.threads) this.retire(thread);
    }
    void this.warmUp();
  }
}
