import type { Logger } from 'pino';
import { BULK_NICENESS, STATEMENT_NICENESS } from '../../common/priority.js';
import type { ModelJob, RowBatch } from '../jobs.js';
import { buffersOf, columnsOf, packBytes, seriesCount } from '../packing.js';
import {
  type LearningJob,
  LOCAL_WAREHOUSE,
  type Predictor,
  type TrainingJob,
  type TrainingOutcome,
  type Warehouse,
  type WarehouseStatus,
} from '../types.js';
import { Lane } from './lane.js';
import type { Answer, Ask, OperationName } from './operations.js';
import type { Task } from './tasks.js';

export const THREAD_ENTRY = new URL('./thread-main.js', import.meta.url);

interface Size {
  readonly rows: number;
  readonly series: number;
}

/** A statement is small until its jobs add up to more: milliseconds of prediction, or about a second of training. */
const SMALL_PREDICTION: Size = { rows: 5000, series: 32 };
const SMALL_TRAINING: Size = { rows: 20_000, series: 32 };

const SMALL_TRAINING_NICENESS = 7;

const SPARE_THREADS = 4;
/** About what it costs to start a spare thread. */
const PATIENCE_MS = 200;
const THREADS_PER_SMALL_THREAD = 8;

export function learningTask(job: LearningJob): Task<'learn'> {
  return { name: 'learn', input: job, transfer: buffersOf(columnsOf(job.rows)) };
}

export function trainingTask(job: TrainingJob): Task<'train'> {
  return { name: 'train', input: job, transfer: buffersOf(columnsOf(job.rows)) };
}

/** This machine's threads, in three lanes so that small statements never queue behind large ones. */
export class LocalPool implements Warehouse, Predictor {
  private readonly smallPredictions: Lane;
  private readonly smallTrainings: Lane;
  private readonly bulk: Lane;
  private readonly sizes = new WeakMap<AbortSignal, Size>();

  constructor(
    readonly threads: number,
    logger: Logger,
  ) {
    const common = { entry: THREAD_ENTRY, spareThreads: SPARE_THREADS, patienceMs: PATIENCE_MS, logger };
    const small = { ...common, threads: Math.ceil(threads / THREADS_PER_SMALL_THREAD) };
    this.smallPredictions = new Lane({ ...small, niceness: STATEMENT_NICENESS });
    this.smallTrainings = new Lane({ ...small, niceness: SMALL_TRAINING_NICENESS });
    this.bulk = new Lane({ ...common, threads, niceness: BULK_NICENESS });
  }

  async warmUp(): Promise<void> {
    for (const lane of this.lanes()) await lane.warmUp();
  }

  /** One job waits for each that runs, so no thread idles while the statement reads or writes. */
  async capacity(): Promise<number> {
    return 2 * this.threads;
  }

  learn(job: LearningJob, signal: AbortSignal): Promise<Uint8Array> {
    return this.trainingLane(job.rows, signal).run(learningTask(job), signal);
  }

  train(job: TrainingJob, signal: AbortSignal): Promise<TrainingOutcome[]> {
    return this.trainingLane(job.rows, signal).run(trainingTask(job), signal);
  }

  run<Name extends OperationName>(name: Name, job: ModelJob<Ask<Name>>, signal: AbortSignal): Promise<Answer<Name>> {
    const small = this.staysWithin(SMALL_PREDICTION, { rows: job.size, series: job.models.length }, signal);
    const models = packBytes(job.models);
    const task: Task<'answer'> = {
      name: 'answer',
      input: { operation: name, job: { ...job, models } },
      transfer: buffersOf([models.bytes, ...(job.rows ? columnsOf(job.rows) : [])]),
    };
    return (small ? this.smallPredictions : this.bulk).run(task, signal) as Promise<Answer<Name>>;
  }

  status(): WarehouseStatus {
    const total = (count: 'queued' | 'running'): number =>
      this.lanes().reduce((sum, lane) => sum + lane.queue[count], 0);
    return { name: LOCAL_WAREHOUSE, workers: this.threads, queued: total('queued'), running: total('running') };
  }

  async close(): Promise<void> {
    await Promise.all(this.lanes().map((lane) => lane.close()));
  }

  private lanes(): Lane[] {
    return [this.smallPredictions, this.bulk, this.smallTrainings];
  }

  private trainingLane(rows: RowBatch, signal: AbortSignal): Lane {
    const small = this.staysWithin(SMALL_TRAINING, { rows: rows.times.length, series: seriesCount(rows) }, signal);
    // The bulk lane has more threads. But a dashboard's lone series goes to the small lane whenever that is free, so
    // that its code is already hot when another statement fills the bulk lane.
    const fitsIdleThread = seriesCount(rows) === 1 && this.smallTrainings.queue.running === 0;
    return small && (fitsIdleThread || this.bulk.isCrowdedFor(signal)) ? this.smallTrainings : this.bulk;
  }

  /** Adds a job to its statement's size. */
  private staysWithin(limit: Size, job: Size, statement: AbortSignal): boolean {
    const before = this.sizes.get(statement) ?? { rows: 0, series: 0 };
    const size = { rows: before.rows + job.rows, series: before.series + job.series };
    this.sizes.set(statement, size);
    return size.rows <= limit.rows && size.series <= limit.series;
  }
}
