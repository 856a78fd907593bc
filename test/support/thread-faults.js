import { randomUUID } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { waitFor } from './wait-for.js';

const PRELOAD = new URL('./thread-faults-preload.js', import.meta.url);

/** Makes the worker threads of a process started with `env` die or hang in mid-job, on order. */
export function threadFaults() {
  const folder = mkdtempSync(join(tmpdir(), 'pg-forecast-faults-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const order = (kind) => writeFileSync(join(folder, `${kind}-${randomUUID()}`), '');
  const files = () => readdirSync(folder);
  return {
    env: { NODE_OPTIONS: `--import=${PRELOAD.href}`, THREAD_FAULTS: folder },
    /** The next thread to start on a series exits. */
    exitNext: () => order('exit'),
    /** The next thread to start on a series never ends it, until `release`. */
    hangNext: () => order('hang'),
    untilHanging: (threads = 1) =>
      waitFor(() => files().filter((name) => name.startsWith('hanging-')).length >= threads, 'a thread to hang'),
    release() {
      for (const name of files()) rmSync(join(folder, name), { force: true });
    },
  };
}
