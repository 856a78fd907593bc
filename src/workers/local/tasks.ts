/** What crosses the border between a lane and a worker thread. */

import type { ModelJob, Outcome, Remarks } from '../jobs.js';
import type { PackedBytes } from '../packing.js';
import type { LearningJob, TrainingJob, TrainingOutcome } from '../types.js';
import type { OperationName } from './operations.js';

type PackedJob = Omit<ModelJob<unknown>, 'models'> & { readonly models: PackedBytes };

export interface Tasks {
  warmUp: { input: null; output: null };
  learn: { input: LearningJob; output: Uint8Array };
  train: { input: TrainingJob; output: TrainingOutcome[] };
  answer: { input: { readonly operation: OperationName; readonly job: PackedJob }; output: Remarks };
}

export type TaskName = keyof Tasks;
export type Input<Name extends TaskName> = Tasks[Name]['input'];
export type Output<Name extends TaskName> = Tasks[Name]['output'];

export interface Task<Name extends TaskName> {
  readonly name: Name;
  readonly input: Input<Name>;
  /** Buffers of the input that move to the thread instead of being copied. */
  readonly transfer: ArrayBuffer[];
}

export interface Reply<Name extends TaskName> {
  readonly outcome: Outcome<Output<Name>>;
  /** The memory that the thread holds after the task, garbage included. */
  readonly heldBytes: number;
}

export interface ThreadSettings {
  /** How far below the main thread's the thread sets its priority. */
  readonly niceness: number;
  /** One shared cell, not zero once the running task is no longer wanted. */
  readonly abandoned: Int32Array;
}
