import type { LessonPart } from '../engine/learn.js';
import type { ModelSpec, Repair } from '../engine/types.js';
import type { ModelJob, Outcome, RowBatch } from './jobs.js';
import type { Answer, Ask, OperationName } from './local/operations.js';

export type { Outcome, RowBatch } from './jobs.js';

interface RowsJob {
  readonly spec: ModelSpec;
  readonly rows: RowBatch;
  readonly maxGridSteps: number;
}

/** The first pass, over a sample of a model's series. */
export interface LearningJob extends RowsJob {
  readonly part: LessonPart;
}

export interface TrainingJob extends RowsJob {
  /** What each job of the first pass gave; none without one. A statement's jobs share them. */
  readonly lessons: readonly Uint8Array[];
  /** Stop at the first series that fails; the outcomes then end with that failure. */
  readonly stopAtFailure: boolean;
}

export type TrainingOutcome = Outcome<{ readonly model: Uint8Array; readonly repairs: readonly Repair[] }>;

/** A place to train: this machine's threads, or workers elsewhere. */
export interface Warehouse {
  /** How many jobs one statement should keep in flight. Fails if the warehouse cannot take work. */
  capacity(signal: AbortSignal): Promise<number>;
  /** The encoded lessons. Otherwise as `train`. */
  learn(job: LearningJob, signal: AbortSignal): Promise<Uint8Array>;
  /** One outcome per series. The job's rows are given away. Rejects with the signal's reason, or a SqlError. */
  train(job: TrainingJob, signal: AbortSignal): Promise<TrainingOutcome[]>;
}

/** Work on trained models, which is always done on this machine. */
export interface Predictor {
  readonly threads: number;
  /** The job's rows are given away, but not its models. */
  run<Name extends OperationName>(name: Name, job: ModelJob<Ask<Name>>, signal: AbortSignal): Promise<Answer<Name>>;
}

export interface WarehouseStatus {
  readonly name: string;
  readonly workers: number;
  readonly queued: number;
  readonly running: number;
}

export const LOCAL_WAREHOUSE = 'local';

/** All the computing that a proxy has. */
export interface Workers {
  readonly predictor: Predictor;
  readonly defaultWarehouse: string;
  /** False without Redis: every name then means the local warehouse. */
  readonly hasRemote: boolean;
  /** Throws a SqlError for a name that no warehouse can have. */
  warehouse(name: string): Warehouse;
  /** The local warehouse first. */
  list(signal: AbortSignal): Promise<WarehouseStatus[]>;
  close(): Promise<void>;
}
