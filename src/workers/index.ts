import type { Logger } from 'pino';
import { LocalPool } from './local/pool.js';
import { LOCAL_WAREHOUSE, type Workers } from './types.js';

export interface WorkersOptions {
  readonly threads: number;
  readonly redisUrl?: string;
  readonly defaultWarehouse?: string;
  readonly logger: Logger;
}

export interface WarehouseWorkerOptions {
  readonly redisUrl: string;
  readonly warehouse: string;
  readonly threads: number;
  readonly logger: Logger;
}

export async function startWorkers(options: WorkersOptions): Promise<Workers> {
  const local = new LocalPool(options.threads, options.logger);
  setImmediate(() => local.warmUp());
  return {
    predictor: local,
    defaultWarehouse: options.defaultWarehouse ?? LOCAL_WAREHOUSE,
    hasRemote: false,
    warehouse: () => local,
    list: async () => [local.status()],
    close: () => local.close(),
  };
}

export async function startWarehouseWorker(_options: WarehouseWorkerOptions): Promise<{ close(): Promise<void> }> {
  throw new Error('warehouse workers are not available yet');
}
