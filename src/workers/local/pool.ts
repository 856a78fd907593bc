import type { Logger } from 'pino';
import { buffersOf, columnsOf, packBytes, seriesCount } from '../packing.js';
import {
  type ForecastBatch,
  type ForecastJob,
  LOCAL_WAREHOUSE,
  type Predictor,
  type RowBatch,
  type ScoreJob,
  type SummaryJob,
  type TrainingJob,
  type TrainingOutcome,
  type Warehouse,
  type WarehouseStatus,
} from '../types.js';
import { Lane } from './lane.js';
import type { Output, Packed, Task, TaskName } from './tasks.js';

export const THREAD_ENTRY = new URL('./thread-main.js', import.meta.url);

/** A job is small if it takes milliseconds to predict, or a fraction of a second to train. */
const SMALL_ROWS = 5000;
const SMALL_TRAINING_SERIES = 4;
const SMALL_PREDICTION_SERIES = 16;

const SPARE_THREADS = 4;
/** About what it costs to start a spare thread. */
const PATIENCE_MS = 200;
const THREADS_PER_SMALL_THREAD = 8;

export function trainingTask(job: TrainingJob): Task<'train'> {
  return { name: 'train', input: job, transfer: buffersOf(columnsOf(job.rows)) };
}

/** This machine's threads, in three lanes so that small jobs never queue behind large ones. */
export class LocalPool implements Warehouse, Predictor {
  private readonly smallPredictions: Lane;
  private readonly smallTrainings: Lane;
  private readonly bulk: Lane;

  constructor(
    readonly threads: number,
    logger: Logger,
  ) {
    const common = { entry: THREAD_ENTRY, spareThreads: SPARE_THREADS, patienceMs: PATIENCE_MS, logger };
    const small = { ...common, threads: Math.ceil(threads / THREADS_PER_SMALL_THREAD), background: false };
    this.smallPredictions = new Lane(small);
    this.smallTrainings = new Lane(small);
    this.bulk = new Lane({ ...common, threads, background: true });
  }

  async warmUp(): Promise<void> {
    for (const lane of this.lanes()) await lane.warmUp();
  }

  /** One job waits for each that runs, so no thread idles while the statement reads or writes. */
  async capacity(): Promise<number> {
    return 2 * this.threads;
  }

  train(job: TrainingJob, signal: AbortSignal): Promise<TrainingOutcome[]> {
    const small = job.rows.times.length <= SMALL_ROWS && seriesCount(job.rows) <= SMALL_TRAINING_SERIES;
    return this.run(small ? this.smallTrainings : this.bulk, trainingTask(job), signal);
  }

  forecast(job: ForecastJob, signal: AbortSignal): Promise<ForecastBatch> {
    const { horizon } = job;
    const future = 'future' in horizon ? horizon.future : undefined;
    const rowCount = 'future' in horizon ? horizon.future.times.length : horizon.periods * job.models.length;
    return this.run(this.predictionLane(job, rowCount), { name: 'forecast', ...packJob(job, future) }, signal);
  }

  score(job: ScoreJob, signal: AbortSignal): Promise<Output<'score'>> {
    const lane = this.predictionLane(job, job.rows.times.length);
    return this.run(lane, { name: 'score', ...packJob(job, job.rows) }, signal);
  }

  summarize(job: SummaryJob, signal: AbortSignal): Promise<Output<'summarize'>> {
    return this.run(this.predictionLane(job, 0), { name: 'summarize', ...packJob(job) }, signal);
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
    return [this.smallTrainings, this.smallPredictions, this.bulk];
  }

  private predictionLane(job: SummaryJob, rowCount: number): Lane {
    return rowCount <= SMALL_ROWS && job.models.length <= SMALL_PREDICTION_SERIES ? this.smallPredictions : this.bulk;
  }

  /** The small last job of a large statement stays with the rest, out of the way of small statements. */
  private run<Name extends TaskName>(lane: Lane, task: Task<Name>, signal: AbortSignal): Promise<Output<Name>> {
    return (this.bulk.queue.has(signal) ? this.bulk : lane).run(task, signal);
  }
}

function packJob<Job extends SummaryJob>(job: Job, rows?: RowBatch): { input: Packed<Job>; transfer: ArrayBuffer[] } {
  const models = packBytes(job.models);
  return { input: { ...job, models }, transfer: buffersOf([models.bytes, ...(rows ? columnsOf(rows) : [])]) };
}
