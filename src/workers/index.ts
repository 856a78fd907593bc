import type { Logger } from 'pino';
import { LocalPool } from './local/pool.js';
import type { RemoteWarehouses } from './remote/warehouses.js';
import type { WarehouseWorkerOptions } from './remote/worker.js';
import { LOCAL_WAREHOUSE, type Workers } from './types.js';
import { canonicalWarehouseName } from './warehouse-name.js';

export interface WorkersOptions {
  readonly threads: number;
  readonly redisUrl?: string;
  readonly defaultWarehouse?: string;
  readonly logger: Logger;
}

/** Waits neither for threads nor for Redis: a proxy must relay whatever their state. */
export async function startWorkers(options: WorkersOptions): Promise<Workers> {
  const { threads, redisUrl, logger } = options;
  const defaultWarehouse = canonicalWarehouseName(options.defaultWarehouse ?? LOCAL_WAREHOUSE);
  let remote: RemoteWarehouses | undefined;
  if (redisUrl) {
    const { RemoteWarehouses } = await import('./remote/warehouses.js');
    remote = new RemoteWarehouses(redisUrl, logger);
  }
  const local = new LocalPool(threads, logger);
  setImmediate(() => local.warmUp());

  return {
    predictor: local,
    defaultWarehouse,
    hasRemote: remote !== undefined,
    warehouse(name) {
      const canonical = canonicalWarehouseName(name);
      return remote && canonical !== LOCAL_WAREHOUSE ? remote.warehouse(canonical) : local;
    },
    async list(signal) {
      const expected = defaultWarehouse === LOCAL_WAREHOUSE ? [] : [defaultWarehouse];
      return [local.status(), ...((await remote?.list(expected, signal)) ?? [])];
    },
    async close() {
      await Promise.all([local.close(), remote?.close()]);
    },
  };
}

/** Fails with one line if Redis cannot be reached now. Once started, the worker outlasts any outage. */
export async function startWarehouseWorker(options: WarehouseWorkerOptions): Promise<{ close(): Promise<void> }> {
  const warehouse = canonicalWarehouseName(options.warehouse);
  if (warehouse === LOCAL_WAREHOUSE) {
    throw new Error(`"${LOCAL_WAREHOUSE}" means a proxy's own threads: give the warehouse another name`);
  }
  const { WarehouseWorker } = await import('./remote/worker.js');
  return WarehouseWorker.start({ ...options, warehouse });
}
