import type { Failure } from '../common/errors.js';
import type { Metric, ModelSpec, Repair, SeriesForecast, SeriesSummary } from '../engine/types.js';

/** The rows of several series in flat columns. Series `i` has rows `offsets[i]` up to `offsets[i + 1]`. */
export interface RowBatch {
  readonly offsets: Uint32Array;
  readonly times: Float64Array;
  /** Empty for future rows. */
  readonly target: Float64Array;
  readonly features: readonly Float64Array[];
}

/** What came of one series. Failures are data, because a thrown error loses its code between threads. */
export type Outcome<T> = { readonly value: T } | { readonly failure: Failure };

export interface TrainingJob {
  readonly spec: ModelSpec;
  readonly rows: RowBatch;
  readonly maxGridSteps: number;
  /** Stop at the first series that fails; the outcomes then end with that failure. */
  readonly stopAtFailure: boolean;
}

export type TrainingOutcome = Outcome<{ readonly model: Uint8Array; readonly repairs: readonly Repair[] }>;

/** A place to train: this machine's threads, or workers elsewhere. */
export interface Warehouse {
  /** How many jobs one statement should keep in flight. Fails if the warehouse cannot take work. */
  capacity(signal: AbortSignal): Promise<number>;
  /** One outcome per series. The job's buffers are given away. Rejects with the signal's reason, or a SqlError. */
  train(job: TrainingJob, signal: AbortSignal): Promise<TrainingOutcome[]>;
}

interface ModelJob {
  readonly spec: ModelSpec;
  readonly algorithmVersion: number;
  readonly models: readonly Uint8Array[];
}

export interface ForecastJob extends ModelJob {
  readonly horizon: { readonly periods: number } | { readonly future: RowBatch };
  readonly level: number;
  /** How far ahead a future row may lie. */
  readonly maxGridSteps?: number;
}

export interface ScoreJob extends ModelJob {
  readonly rows: RowBatch;
  readonly level: number;
  readonly maxGridSteps: number;
}

export type SummaryJob = ModelJob;

/** The forecasts of a job's series, end to end. A series that failed has no rows. */
export interface ForecastBatch extends SeriesForecast {
  readonly offsets: Uint32Array;
  readonly failures: readonly { readonly series: number; readonly failure: Failure }[];
}

/** Work on trained models, which is always done on this machine. */
export interface Predictor {
  readonly threads: number;
  forecast(job: ForecastJob, signal: AbortSignal): Promise<ForecastBatch>;
  score(job: ScoreJob, signal: AbortSignal): Promise<Outcome<readonly Metric[]>[]>;
  summarize(job: SummaryJob, signal: AbortSignal): Promise<Outcome<SeriesSummary>[]>;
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
