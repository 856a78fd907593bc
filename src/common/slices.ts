import { setImmediate } from 'node:timers/promises';

const TURN_MS = 4;

/**
 * Calls `work` on consecutive slices of `0..count`, and lets the event loop run every few milliseconds: other
 * clients' statements share this thread. A slice should take well under a millisecond.
 */
export async function inSlices(
  count: number,
  sliceLength: number,
  signal: AbortSignal,
  work: (start: number, end: number) => void,
): Promise<void> {
  let turnStart = performance.now();
  for (let start = 0; start < count; start += sliceLength) {
    work(start, Math.min(count, start + sliceLength));
    if (performance.now() - turnStart < TURN_MS) continue;
    await setImmediate();
    signal.throwIfAborted();
    turnStart = performance.now();
  }
}

const ITEMS_PER_SLICE = 256;
const MANY_ITEMS = 10_000;

/** `items.forEach`, without blocking the event loop. */
export async function forEachInSlices<T>(
  items: readonly T[],
  signal: AbortSignal,
  visit: (item: T, index: number) => void,
): Promise<void> {
  // Passes over many items come one after another, and each is too quick to give way by itself.
  if (items.length > MANY_ITEMS) await setImmediate();
  await inSlices(items.length, ITEMS_PER_SLICE, signal, (start, end) => {
    for (let index = start; index < end; index++) visit(items[index], index);
  });
}

export async function mapInSlices<T, R>(
  items: readonly T[],
  signal: AbortSignal,
  convert: (item: T, index: number) => R,
): Promise<R[]> {
  const results: R[] = [];
  await forEachInSlices(items, signal, (item, index) => results.push(convert(item, index)));
  return results;
}

export async function sumInSlices<T>(
  items: readonly T[],
  signal: AbortSignal,
  valueFor: (item: T) => number,
): Promise<number> {
  let sum = 0;
  await forEachInSlices(items, signal, (item) => {
    sum += valueFor(item);
  });
  return sum;
}
