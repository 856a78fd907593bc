import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Logger } from 'pino';
import { shuttingDown } from '../errors.js';
import { columnsOf } from '../packing.js';
import type { Warehouse, WarehouseStatus } from '../types.js';
import { decodeLearned, decodeResult, encodeJob, type RemoteJob } from './codec.js';
import { unstaffed, usableThreads } from './crew.js';
import { RedisLink } from './link.js';
import { Payloads } from './payloads.js';
import { HEARTBEAT_MS, liveWorkers } from './presence.js';
import { doneChannel, inputKey, outputKey, QUEUE_OPTIONS, queueName, type Ticket, VERSION } from './protocol.js';
import { Gate, untilAborted, withDeadline } from './waiting.js';
import { type PendingJob, payloadLost, Watch } from './watch.js';

/** The rows that one statement may have in Redis. A single larger series goes alone. */
const STATEMENT_BYTES = 256 * 1024 * 1024;
/** Two a thread keep workers busy; the cap keeps one round of the watch short. */
const JOBS_PER_THREAD = 2;
const MAX_JOBS_PER_STATEMENT = 512;
const ATTEMPTS = 2;
/** We read none of BullMQ's events, so it need not keep many. */
const KEPT_EVENTS = 100;
const CLOSE_MS = 1000;

/** The proxy's side of every warehouse behind one Redis. */
export class RemoteWarehouses {
  private readonly id = randomUUID();
  private readonly link: RedisLink;
  private readonly subscriber: RedisLink;
  private readonly payloads: Payloads;
  private readonly watch: Watch;
  private readonly queues = new Map<string, Queue<Ticket>>();
  private readonly statementGates = new WeakMap<AbortSignal, Gate>();
  private readonly unfinished = new Set<Promise<unknown>>();
  private closed = false;

  constructor(url: string, logger: Logger) {
    this.link = new RedisLink(url);
    this.link.logOutages(logger);
    this.payloads = new Payloads(this.link);
    this.watch = new Watch(this.link);
    this.subscriber = new RedisLink(url);
    const { redis } = this.subscriber;
    redis.on('message', (_channel, job) => this.watch.jobs.get(job)?.wake());
    redis.on('ready', () =>
      redis.subscribe(doneChannel(this.id)).catch((error) => {
        logger.warn({ reason: this.link.describe(error) }, 'could not subscribe in Redis: results will come late');
      }),
    );
    // A subscriber never writes, so by itself it would stay on the old server after a failover.
    this.link.redis.on('reconnecting', () => {
      if (redis.status === 'ready') redis.disconnect(true);
    });
  }

  warehouse(name: string): Warehouse {
    return {
      capacity: (signal) => untilAborted(this.capacity(name), signal),
      learn: async (job, signal) => decodeLearned(await this.run(name, job, signal)),
      train: async (job, signal) => decodeResult(await this.run(name, job, signal), job),
    };
  }

  /** By name: those with a live worker or a job of ours, and those `expected`. */
  list(expected: readonly string[], signal: AbortSignal): Promise<WarehouseStatus[]> {
    return untilAborted(this.statuses(expected), signal);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.watch.stop();
    for (const job of this.watch.jobs.values()) job.fail(shuttingDown());
    // What cannot be withdrawn in time expires.
    await withDeadline(Promise.allSettled(this.unfinished), CLOSE_MS).catch(() => {});
    this.link.close();
    this.subscriber.close();
  }

  private async statuses(expected: readonly string[]): Promise<WarehouseStatus[]> {
    const workers = await liveWorkers(this.link);
    const inUse = [...workers, ...this.watch.jobs.values()].map(({ warehouse }) => warehouse);
    const statuses = [...new Set([...expected, ...inUse])].sort().map(async (name) => {
      const crew = workers.filter((worker) => worker.warehouse === name);
      const versions = [VERSION, ...crew.map((worker) => worker.version)];
      const status = { name, workers: crew.length, queued: 0, running: 0 };
      for (const queue of new Set(versions.map((version) => this.queue(queueName(name, version))))) {
        const { waiting, active } = await this.link.call(() => queue.getJobCounts('waiting', 'active'));
        status.queued += waiting;
        status.running += active;
      }
      return status;
    });
    return Promise.all(statuses);
  }

  private async capacity(name: string): Promise<number> {
    let workers = await liveWorkers(this.link);
    if (usableThreads(workers, name) === 0) {
      // If Redis has just come back, the workers have yet to say that they are there.
      await sleep(1.5 * HEARTBEAT_MS);
      workers = await liveWorkers(this.link);
    }
    const threads = usableThreads(workers, name);
    if (threads === 0) throw unstaffed(workers, name);
    return Math.min(JOBS_PER_THREAD * threads, MAX_JOBS_PER_STATEMENT);
  }

  private async run(warehouse: string, job: RemoteJob, statement: AbortSignal): Promise<Buffer[]> {
    if (this.closed) throw shuttingDown();
    statement.throwIfAborted();
    const stop = new AbortController();
    const abort = (): void => stop.abort(statement.reason);
    setMaxListeners(0, statement);
    statement.addEventListener('abort', abort);
    const pending: PendingJob = {
      id: randomUUID(),
      warehouse,
      staffedAt: performance.now(),
      wake: () => {},
      fail: (reason) => stop.abort(reason),
    };
    this.watch.jobs.set(pending.id, pending);

    const gate = this.statementGates.get(statement) ?? new Gate(STATEMENT_BYTES);
    const first = !this.statementGates.has(statement);
    this.statementGates.set(statement, gate);
    const parts = [...columnsOf(job.rows), ...('lessons' in job ? job.lessons : [])];
    const bytes = parts.reduce((sum, part) => sum + part.byteLength, 0);
    const work = gate.pass(bytes, () => this.carryOut(job, pending, first, stop.signal));
    try {
      return await untilAborted(this.track(work), stop.signal);
    } finally {
      statement.removeEventListener('abort', abort);
      this.watch.jobs.delete(pending.id);
    }
  }

  /** A statement's first job goes to the front, so that a small statement does not queue behind a large one. */
  private async carryOut(job: RemoteJob, pending: PendingJob, first: boolean, signal: AbortSignal): Promise<Buffer[]> {
    const { id, warehouse } = pending;
    const queue = this.queue(queueName(warehouse, VERSION));
    const ready = new Promise<void>((resolve) => {
      pending.wake = resolve;
    });
    let output: Buffer[] | undefined;
    try {
      await this.payloads.write(inputKey(id), encodeJob(job), signal);
      signal.throwIfAborted();
      await this.link.call(() => queue.add('train', { version: VERSION, proxy: this.id }, { jobId: id, lifo: first }));
      pending.ticketKey = queue.toKey(id);
      await untilAborted(ready, signal);
      output = await this.payloads.read(outputKey(id), signal);
      if (!output) throw payloadLost(warehouse);
      return output;
    } finally {
      // Not awaited, and failure is no matter: without Redis the error must not wait, and the payloads expire.
      void this.track(this.payloads.remove(id));
      if (!output) void this.track(this.link.call(() => queue.remove(id)));
    }
  }

  private track<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.unfinished.delete(work);
    this.unfinished.add(work);
    work.then(forget, forget);
    return work;
  }

  private queue(name: string): Queue<Ticket> {
    let queue = this.queues.get(name);
    if (!queue) {
      queue = new Queue<Ticket>(name, {
        ...QUEUE_OPTIONS,
        connection: this.link.redis,
        skipWaitingForReady: true,
        streams: { events: { maxLen: KEPT_EVENTS } },
        defaultJobOptions: { attempts: ATTEMPTS, removeOnComplete: true, removeOnFail: true },
      });
      // These are the errors of the shared connection, which the link reports.
      queue.on('error', () => {});
      this.queues.set(name, queue);
    }
    return queue;
  }
}
