/** Puts other threads behind the main one, which relays. Only Linux keeps a priority per thread. */
import { readdirSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';

const THIS_THREAD = 0;

/** Ahead of training, since every forecast statement passes through that thread. */
export const STATEMENT_NICENESS = 5;
/** Enough for the relay to run first among many training threads, and little enough that a busy machine still trains. */
export const BULK_NICENESS = 10;

/** `niceness` counts from the main thread's. A priority is never raised. */
export function lowerPriority(niceness: number, thread = THIS_THREAD): void {
  if (process.platform !== 'linux') return;
  try {
    const wanted = Math.min(getPriority(process.pid) + niceness, constants.priority.PRIORITY_LOW);
    if (wanted > getPriority(thread)) setPriority(thread, wanted);
  } catch {
    // Where a sandbox forbids it, the thread works at the usual priority.
  }
}

/**
 * Node's own threads compile and collect garbage for every worker, and would otherwise rank with the relay. They have
 * no names to be told by, so call this before starting any thread.
 */
export function lowerNodeThreads(): void {
  try {
    const threads = readdirSync('/proc/self/task').map(Number);
    // A /proc from another PID namespace numbers the threads otherwise.
    if (!threads.includes(process.pid)) return;
    for (const thread of threads) if (thread !== process.pid) lowerPriority(BULK_NICENESS, thread);
  } catch {
    // There is no /proc to list them.
  }
}
