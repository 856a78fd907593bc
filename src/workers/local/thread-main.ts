/** The entry point of a worker thread: tinypool calls the export that a task names. */

import { getHeapStatistics } from 'node:v8';
import { Tinypool } from 'tinypool';
import { lowerPriority } from '../../common/priority.js';
import { buffersOf, viewsIn } from '../packing.js';
import * as compute from './compute.js';
import { attempt, type Checkpoint } from './each-series.js';
import type { Input, Output, Reply, TaskName, ThreadSettings } from './tasks.js';
import { warmUp as exerciseEngine } from './warm-up.js';

const settings: ThreadSettings = Tinypool.workerData;

lowerPriority(settings.niceness);

function checkpoint(): void {
  if (Atomics.load(settings.abandoned, 0) !== 0) throw new Error('the task was abandoned');
}

function handler<Name extends TaskName>(
  work: (input: Input<Name>, checkpoint: Checkpoint) => Output<Name>,
): (input: Input<Name>) => unknown {
  return (input) => {
    const outcome = attempt(() => work(input, checkpoint));
    const heap = getHeapStatistics();
    const reply: Reply<Name> = { outcome, heldBytes: heap.total_physical_size + heap.external_memory };
    const transfer = buffersOf(viewsIn(outcome));
    const movable = { [Tinypool.transferableSymbol]: transfer, [Tinypool.valueSymbol]: reply };
    return Tinypool.move(movable as unknown as Parameters<typeof Tinypool.move>[0]);
  };
}

export const warmUp = handler<'warmUp'>(exerciseEngine);
export const learn = handler<'learn'>(compute.learn);
export const train = handler<'train'>(compute.train);
export const answer = handler<'answer'>(compute.answer);
