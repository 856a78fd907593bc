// Stands in for the engine's thread, with tasks whose length and end the test decides.
import { threadId } from 'node:worker_threads';
import { Tinypool } from 'tinypool';

const reply = (heldBytes = 0) => ({ outcome: { value: threadId }, heldBytes });

export const warmUp = () => reply();
export const identify = () => reply();
export const hoard = () => reply(2 ** 30);
export const exit = () => process.exit(3);

export function crash() {
  setImmediate(() => {
    throw new Error('out of luck');
  });
  return new Promise(() => {});
}

/** Sets cell 0 to its thread's id, then runs until cell 1 is set or, if `polite`, until it is abandoned. */
export function hold({ cells, polite }) {
  Atomics.store(cells, 0, threadId);
  while (Atomics.wait(cells, 1, 0, 2) === 'timed-out') {
    if (polite && Atomics.load(Tinypool.workerData.abandoned, 0)) break;
  }
  return reply();
}
