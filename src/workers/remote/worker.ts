import { randomUUID } from 'node:crypto';
import { type Job, WaitingError, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { SqlError, SqlState } from '../../common/errors.js';
import { BULK_NICENESS } from '../../common/priority.js';
import { Lane } from '../local/lane.js';
import { learningTask, THREAD_ENTRY, trainingTask } from '../local/pool.js';
import { decodeJob, encodeResult, type RemoteResult } from './codec.js';
import { type RedisFailure, RedisLink } from './link.js';
import { Payloads } from './payloads.js';
import { announce, HEARTBEAT_MS, leave, type Presence } from './presence.js';
import {
  inputKey,
  isOurVersion,
  QUEUE_OPTIONS,
  queueName,
  type Ticket,
  ticketSchema,
  VERSION,
  versionMismatch,
} from './protocol.js';
import { repeat, withDeadline } from './waiting.js';

export interface WarehouseWorkerOptions {
  readonly redisUrl: string;
  readonly warehouse: string;
  readonly threads: number;
  readonly logger: Logger;
}

/** A dead worker's job is queued again within `lockDuration` and two `stalledInterval`s. */
const RECOVERY = {
  lockDuration: 6000,
  lockRenewTime: 2000,
  stalledInterval: 1500,
  maxStalledCount: 2,
  runRetryDelay: 1000,
};
const LEASE_CHECK_MS = 250;
/** Together under the ten seconds that container runtimes allow after SIGTERM. */
const DRAIN_MS = 5000;
const HAND_BACK_MS = 1000;

/** A process that trains for one warehouse. */
export class WarehouseWorker {
  private readonly payloads: Payloads;
  private readonly lane: Lane;
  private readonly consumerConnection: Redis;
  private readonly consumer: Worker;
  private readonly stopHeartbeat: () => void;
  private handingBack = false;

  static async start(options: WarehouseWorkerOptions): Promise<WarehouseWorker> {
    const link = new RedisLink(options.redisUrl);
    const presence = { id: randomUUID(), warehouse: options.warehouse, threads: options.threads, version: VERSION };
    try {
      await announce(link, presence);
    } catch (error) {
      link.close();
      throw new Error(`could not use Redis: ${(error as RedisFailure).reason}`);
    }
    return new WarehouseWorker(options, link, presence);
  }

  private constructor(
    private readonly options: WarehouseWorkerOptions,
    private readonly link: RedisLink,
    private readonly presence: Presence,
  ) {
    const { warehouse, threads, logger } = options;
    link.logOutages(logger);
    this.payloads = new Payloads(link);
    this.lane = new Lane({
      entry: THREAD_ENTRY,
      niceness: BULK_NICENESS,
      threads,
      spareThreads: 0,
      patienceMs: 0,
      logger,
    });
    void this.lane.warmUp();
    this.stopHeartbeat = repeat(() => announce(link, presence).catch((error) => this.report(error)), HEARTBEAT_MS);
    this.consumerConnection = link.connect({ maxRetriesPerRequest: null });
    this.consumer = new Worker(queueName(warehouse, VERSION), (job, token) => this.process(job, token), {
      ...QUEUE_OPTIONS,
      ...RECOVERY,
      connection: this.consumerConnection,
      concurrency: threads,
    });
    this.consumer.on('error', (error) => this.report(error));
    this.consumer.on('stalled', (job) => logger.warn({ job }, 'a job lost its worker, and is queued again'));
    this.consumer.on('failed', (job, error) =>
      logger.warn({ job: job?.id, reason: link.describe(error) }, 'job failed'),
    );
  }

  /** Lets running jobs finish for a few seconds, then hands them to the other workers. */
  async close(): Promise<void> {
    const drained = this.consumer.close(!this.connected);
    await withDeadline(drained, DRAIN_MS).catch(() => {});
    this.stopHeartbeat();
    this.handingBack = true;
    await this.lane.close();
    // Without Redis there is nobody to tell: this worker's entry and its locks lapse by themselves.
    await withDeadline(Promise.all([drained, leave(this.link, this.presence)]), HAND_BACK_MS).catch(() => {});
    this.consumerConnection.disconnect();
    this.link.close();
  }

  private get connected(): boolean {
    return this.link.redis.status === 'ready';
  }

  /** An outage is logged once by the link, not by everything that it breaks. */
  private report(error: unknown): void {
    if (this.connected) this.options.logger.warn({ reason: this.link.describe(error) }, 'a Redis command failed');
  }

  private async process(job: Job, token?: string): Promise<void> {
    const id = String(job.id);
    const ticket = ticketSchema.parse(job.data);
    const lease = new AbortController();
    const stopChecking = repeat(() => this.checkLease(id, lease), LEASE_CHECK_MS);
    try {
      const result = await this.attempt(job, ticket, lease.signal);
      if (result) await this.payloads.deliver(id, ticket.proxy, encodeResult(result), lease.signal);
    } catch (error) {
      if (lease.signal.aborted) return;
      if (!this.handingBack) throw error;
      await job.moveToWait(token);
      throw new WaitingError();
    } finally {
      stopChecking();
    }
  }

  private async checkLease(id: string, lease: AbortController): Promise<void> {
    // The work goes on through an outage, since the proxy may outlast it too.
    const held = await this.link.call((redis) => redis.exists(inputKey(id))).catch(() => true);
    if (!held) lease.abort();
  }

  /** Undefined for a withdrawn job. Throws if another attempt may do better. */
  private async attempt(job: Job, ticket: Ticket, signal: AbortSignal): Promise<RemoteResult | undefined> {
    try {
      if (!isOurVersion(ticket.version)) throw versionMismatch(this.options.warehouse, VERSION, ticket.version);
      const input = await this.payloads.read(inputKey(String(job.id)), signal);
      if (!input) return undefined;
      // The chunks are taken out of their list, so that their memory is free during the training.
      const work = decodeJob(input.splice(0));
      if ('part' in work) return { value: await this.lane.run(learningTask(work), signal) };
      return { value: await this.lane.run(trainingTask(work), signal) };
    } catch (error) {
      if (!(error instanceof SqlError) || this.handingBack) throw error;
      const lastAttempt = job.attemptsMade + 1 >= (job.opts.attempts ?? 1);
      if (error.code === SqlState.systemError && !lastAttempt) throw error;
      return { failure: error.toFailure() };
    }
  }
}
