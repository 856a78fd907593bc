import { randomUUID } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { waitFor } from './wait-for.js';

const PRELOAD = new URL('./thread-faults-preload.js', import.meta.url);

/** Makes the threads of a process started with `env` die or hang in mid-job, on order. */
export function threadFaults() {
  const folder = mkdtempSync(join(tmpdir(), 'pg-forecast-faults-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const order = (kind) => writeFileSync(join(folder, `${kind}-${randomUUID()}`), '');
  const files = () => readdirSync(folder);
  return {
    env: { NODE_OPTIONS: `--import=${PRELOAD.href}`, THREAD_FAULTS: folder },
    /** The next thread to start on a series exits. */
    exitNext: () => order('exit-series'),
    /** The next thread to start on a series never ends it, until `release`. */
    hangNext: () => order('hang-series'),
    /** The statement thread exits, or hangs, just before it next sends the relay a message of this kind. */
    exitBefore: (kind) => order(`exit-${kind}`),
    hangBefore: (kind) => order(`hang-${kind}`),
    untilHanging: (threads = 1) =>
      waitFor(() => files().filter((name) => name.startsWith('hanging-')).length >= threads, 'a thread to hang'),
    release() {
      for (const name of files()) rmSync(join(folder, name), { force: true });
    },
  };
}
