/** The entry point of the statement thread, which also owns the workers. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Limits } from '../../common/limits.js';
import { lowerPriority, STATEMENT_NICENESS } from '../../common/priority.js';
import { hostStatements } from '../../proxy/borrower/host.js';
import { startWorkers, type WorkersOptions } from '../../workers/index.js';
import { createLogger } from '../logger.js';

export interface StatementThreadSettings extends Omit<WorkersOptions, 'logger'> {
  readonly limits: Limits;
  readonly logLevel: string;
}

lowerPriority(STATEMENT_NICENESS);
const { limits, logLevel, ...options }: StatementThreadSettings = workerData;
const workers = await startWorkers({ ...options, logger: createLogger(logLevel) });
hostStatements(parentPort as MessagePort, limits, workers);
