import { setImmediate } from 'node:timers/promises';

const TURN_MS = 4;

/**
 * Calls `work` on consecutive slices of `0..count`, and lets the event loop run every few milliseconds: other
 * clients' traffic shares this thread. A slice should take well under a millisecond.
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

/** `items.map`, without blocking the event loop. */
export async function mapInSlices<T, R>(
  items: readonly T[],
  signal: AbortSignal,
  convert: (item: T, index: number) => R,
): Promise<R[]> {
  const results: R[] = [];
  await inSlices(items.length, ITEMS_PER_SLICE, signal, (start, end) => {
    for (let index = start; index < end; index++) results.push(convert(items[index], index));
  });
  return results;
}
