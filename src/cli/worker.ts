import { availableParallelism } from 'node:os';
import { limitArenas } from '../common/arenas.js';
import { startWarehouseWorker } from '../workers/index.js';
import { createLogger } from './logger.js';
import type { ValuesOf } from './settings/parse.js';
import type { WORKER } from './settings/tables.js';
import { catchStopSignals } from './signals.js';

export async function run(settings: ValuesOf<typeof WORKER>): Promise<void> {
  const { terminated, interrupted } = catchStopSignals();
  limitArenas();
  const logger = createLogger(settings['log-level']);
  const { redis: redisUrl, warehouse, threads = availableParallelism() } = settings;
  const worker = await startWarehouseWorker({ redisUrl, warehouse, threads, logger });
  logger.info({ warehouse, threads }, 'working');
  const signal = await Promise.race([terminated, interrupted]);
  logger.info({ signal }, 'stopping');
  await worker.close();
}
