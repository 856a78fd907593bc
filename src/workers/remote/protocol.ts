/**
 * How proxies and workers meet in Redis. A BullMQ job is only a ticket; its rows and models travel as binary payloads
 * under keys of their own. The input key is also the job's lease: the proxy renews it while it waits, and a worker
 * stops when it is gone, whether by a cancel or by the proxy's death.
 */

import { z } from 'zod';
import { SqlError, SqlState } from '../../common/errors.js';
import { ALGORITHM_VERSION } from '../../engine/version.js';

/** Raise it with any change to the keys, the ticket or the payloads. */
const PROTOCOL_VERSION = 2;

const PREFIX = 'pg-forecast';

export const LEASE_MS = 15_000;
export const WORKERS_KEY = `${PREFIX}:workers`;

/** BullMQ's own check needs Redis to be up when a queue is made, and never recovers if it was not. */
export const QUEUE_OPTIONS = { prefix: `${PREFIX}:queue`, skipVersionCheck: true } as const;

export const versionSchema = z.object({ algorithm: z.int(), protocol: z.int() });
export type Version = z.infer<typeof versionSchema>;
export const VERSION: Version = { algorithm: ALGORITHM_VERSION, protocol: PROTOCOL_VERSION };

export const ticketSchema = z.object({ version: versionSchema, proxy: z.uuid() });
export type Ticket = z.infer<typeof ticketSchema>;

/** Each version has its own queue, so that old and new can share a warehouse during an upgrade. */
export function queueName(warehouse: string, version: Version): string {
  return `${encodeURIComponent(warehouse)}@${version.algorithm}.${version.protocol}`;
}

export function inputKey(job: string): string {
  return `${PREFIX}:payload:${job}:input`;
}

export function outputKey(job: string): string {
  return `${PREFIX}:payload:${job}:output`;
}

/** Where a proxy hears the id of each job whose output is ready. */
export function doneChannel(proxy: string): string {
  return `${PREFIX}:done:${proxy}`;
}

export function isOurVersion({ algorithm, protocol }: Version): boolean {
  return algorithm === VERSION.algorithm && protocol === VERSION.protocol;
}

export function versionMismatch(warehouse: string, worker: Version, proxy: Version): SqlError {
  const part = worker.algorithm === proxy.algorithm ? 'protocol' : 'algorithm';
  return new SqlError(
    SqlState.objectNotInPrerequisiteState,
    `warehouse "${warehouse}" refuses the job: it runs ${part} version ${worker[part]}, and the proxy version ${proxy[part]}`,
    { hint: 'Run the same release of pg-forecast on the proxy and on its workers.' },
  );
}
