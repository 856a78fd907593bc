/** Looks up holidays on a thread of their own: the package takes a while to load, and holds tens of megabytes. */
import { once } from 'node:events';
import { Tinypool } from 'tinypool';
import type { Holiday } from '../engine/regular-series.js';
import { threadDied } from './errors.js';
import type { HolidayQuestion } from './holiday-thread.js';
import type { Outcome } from './jobs.js';

/** The thread, with the years that it has worked out, outlasts a session of trying out models. */
const IDLE_MS = 10 * 60_000;

let pool: Tinypool | undefined;

function start(): Tinypool {
  const filename = new URL('holiday-thread.js', import.meta.url).href;
  const started = new Tinypool({ filename, minThreads: 0, maxThreads: 1, idleTimeout: IDLE_MS, useAtomics: false });
  // The task that was running fails too, and reports it.
  started.on('error', () => {});
  return started;
}

/** One region at a time, so that statements take turns. A cancel does not wait for the answer, nor stop the thread. */
export async function lookUpHolidays(question: HolidayQuestion, signal: AbortSignal): Promise<Outcome<Holiday[]>> {
  signal.throwIfAborted();
  pool ??= start();
  const answered = new AbortController();
  const answer: Promise<Outcome<Holiday[]>> = pool.run(question).catch((cause) => Promise.reject(threadDied(cause)));
  const cancelled = once(signal, 'abort', { signal: answered.signal }).then(() => Promise.reject(signal.reason));
  return Promise.race([answer, cancelled]).finally(() => answered.abort());
}
