import { setFlagsFromString } from 'node:v8';
import { Tinypool } from 'tinypool';
import { SqlError } from '../../common/errors.js';
import { threadDied } from '../errors.js';
import type { Output, Reply, Task, TaskName, ThreadSettings } from './tasks.js';

/** How long an abandoned task may take to reach the end of a series before its thread is killed. */
const ABANDON_GRACE_MS = 250;

// A training thread keeps a tiny heap and makes many short-lived typed arrays. With V8's own pacing it ends up in a full
// collection ten times a second, which takes a fifth of the processors from the other threads.
setFlagsFromString('--heap-growing-percent=300');

// Every thread compiles the engine for itself. With V8's usual inlining that takes seconds from a first training, and the
// code that comes of it is no faster.
setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');

/** Half of V8's default, to which each of many threads would otherwise creep for minutes. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 24 };

export interface ThreadOptions {
  /** The module whose exports carry out the tasks. */
  readonly entry: URL;
  readonly niceness: number;
}

/**
 * One worker thread, from its start to its death. It is a tinypool of one, because the lane must choose which job runs
 * where, and because tinypool on its own kills a thread at every abort and does not notice one that exits.
 */
export class Thread {
  alive = true;
  heldBytes = 0;
  private readonly pool: Tinypool;
  private readonly abandoned = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly exited: Promise<void>;
  private readonly waiting = new Set<(error: SqlError) => void>();

  constructor({ entry, niceness }: ThreadOptions, onDeath: (cause: Error) => void) {
    const workerData: ThreadSettings = { niceness, abandoned: this.abandoned };
    // Without atomics an idle thread keeps its event loop, on which V8 gives unused memory back.
    this.pool = new Tinypool({
      filename: entry.href,
      minThreads: 1,
      maxThreads: 1,
      useAtomics: false,
      workerData,
      resourceLimits: RESOURCE_LIMITS,
    });
    const die = (cause: Error): void => {
      if (!this.alive) return;
      void this.stop(cause);
      onDeath(cause);
    };
    const [worker] = this.pool.threads;
    this.pool.on('error', die);
    worker.on('error', die);
    this.exited = new Promise((resolve) => {
      worker.on('exit', (code: number) => {
        die(new Error(`The thread exited with code ${code}.`));
        resolve();
      });
    });
  }

  /** Settles when the thread is free again, or dead. */
  async run<Name extends TaskName>(task: Task<Name>, signal?: AbortSignal): Promise<Output<Name>> {
    let deadline: NodeJS.Timeout | undefined;
    const abandon = (): void => {
      Atomics.store(this.abandoned, 0, 1);
      deadline = setTimeout(() => this.stop(), ABANDON_GRACE_MS);
    };
    Atomics.store(this.abandoned, 0, 0);
    signal?.addEventListener('abort', abandon);
    try {
      const { outcome, heldBytes } = await this.send(task);
      this.heldBytes = heldBytes;
      if ('failure' in outcome) throw SqlError.from(outcome.failure);
      return outcome.value;
    } finally {
      signal?.removeEventListener('abort', abandon);
      clearTimeout(deadline);
    }
  }

  stop(cause = new Error('The thread was stopped.')): Promise<void> {
    if (this.alive) {
      this.alive = false;
      for (const reject of this.waiting) reject(threadDied(cause));
      // This never settles for a thread that has already exited, so `exited` is what callers wait for.
      this.pool.destroy().catch(() => {});
    }
    return this.exited;
  }

  private send<Name extends TaskName>({ name, input, transfer }: Task<Name>): Promise<Reply<Name>> {
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      this.pool
        .run(input, { name, transferList: transfer as never })
        .then(resolve, (cause) => reject(threadDied(cause)))
        .finally(() => this.waiting.delete(reject));
    });
  }
}
