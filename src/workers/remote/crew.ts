/** What a proxy makes of the live workers of one warehouse. */

import { SqlError, SqlState } from '../../common/errors.js';
import type { Presence } from './presence.js';
import { isOurVersion, VERSION, versionMismatch } from './protocol.js';

/** The threads that can take this proxy's jobs. */
export function usableThreads(workers: readonly Presence[], warehouse: string): number {
  return workers
    .filter((worker) => worker.warehouse === warehouse && isOurVersion(worker.version))
    .reduce((sum, worker) => sum + worker.threads, 0);
}

/** Why a warehouse has no usable thread. */
export function unstaffed(workers: readonly Presence[], warehouse: string): SqlError {
  const other = workers.find((worker) => worker.warehouse === warehouse);
  if (other) return versionMismatch(warehouse, other.version, VERSION);
  return new SqlError(SqlState.objectNotInPrerequisiteState, `warehouse "${warehouse}" has no live worker`, {
    hint: 'Start one with pg-forecast worker, choose another from SHOW WAREHOUSES, or run USE WAREHOUSE local.',
  });
}
