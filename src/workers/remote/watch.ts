import { SqlError, SqlState } from '../../common/errors.js';
import { unstaffed, usableThreads } from './crew.js';
import type { RedisLink } from './link.js';
import { liveWorkers, type Presence } from './presence.js';
import { inputKey, LEASE_MS, outputKey } from './protocol.js';
import { repeat } from './waiting.js';

const WATCH_MS = 1000;
/** Time for a supervisor to restart a warehouse's only worker before its jobs fail. */
const UNSTAFFED_GRACE_MS = 3000;

/** A job that this proxy waits for. */
export interface PendingJob {
  readonly id: string;
  readonly warehouse: string;
  /** The key of BullMQ's record, once the job is queued. */
  ticketKey?: string;
  /** When the warehouse was last seen to have a worker. */
  staffedAt: number;
  /** Says that the output is ready. */
  wake(): void;
  fail(reason: unknown): void;
}

function jobLost(warehouse: string, cause: string, hint: string): SqlError {
  return new SqlError(SqlState.systemError, `warehouse "${warehouse}" lost a job: ${cause}`, { hint });
}

export function payloadLost(warehouse: string): SqlError {
  const hint = 'Run the statement again. Redis was restarted, or evicts keys: set maxmemory-policy to noeviction.';
  return jobLost(warehouse, 'its data is gone from Redis', hint);
}

/** Renews the leases of pending jobs, and sees to it that none waits for something that will never come. */
export class Watch {
  readonly jobs = new Map<string, PendingJob>();
  readonly stop = repeat(() => this.round(), WATCH_MS);

  constructor(private readonly link: RedisLink) {}

  private async round(): Promise<void> {
    const jobs = [...this.jobs.values()];
    if (jobs.length === 0) return;
    try {
      const workers = await liveWorkers(this.link);
      await Promise.all(jobs.map((job) => this.check(job, workers)));
    } catch (error) {
      for (const job of jobs) job.fail(error);
    }
  }

  private async check(job: PendingJob, workers: readonly Presence[]): Promise<void> {
    const { id, warehouse, ticketKey } = job;
    if (usableThreads(workers, warehouse) > 0) job.staffedAt = performance.now();
    const [hasInput, hasOutput, hasTicket] = await this.link.transaction((commands) => {
      commands.pexpire(inputKey(id), LEASE_MS).pexpire(outputKey(id), LEASE_MS);
      if (ticketKey) commands.exists(ticketKey);
    });
    if (!ticketKey) return;

    // The worker's own message may have been lost with a connection.
    if (hasOutput) job.wake();
    else if (!hasInput) job.fail(payloadLost(warehouse));
    else if (!hasTicket) {
      job.fail(jobLost(warehouse, 'every attempt at it failed', "See the workers' logs, and check their memory."));
    } else if (performance.now() - job.staffedAt > UNSTAFFED_GRACE_MS) job.fail(unstaffed(workers, warehouse));
  }
}
