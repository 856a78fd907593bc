import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';

export type Leftover = { readonly pid: number; readonly signal: NodeJS.Signals } | { readonly folder: string };

const leftovers = new Set<Leftover>();
let reaper: ChildProcessByStdio<Writable, null, null> | undefined;

function spawnReaper(): ChildProcessByStdio<Writable, null, null> {
  const script = fileURLToPath(new URL('./reaper-main.js', import.meta.url));
  const child = spawn(process.execPath, [script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  child.on('error', () => {});
  child.stdin.on('error', () => {});
  child.unref();
  (child.stdin as Socket).unref();
  return child;
}

function publish(): void {
  if (leftovers.size === 0) {
    reaper?.kill('SIGKILL');
    reaper = undefined;
    return;
  }
  reaper ??= spawnReaper();
  reaper.stdin.write(`${JSON.stringify([...leftovers])}\n`);
}

/**
 * Has a process ended, or a folder removed, if we die first. Exit handlers do not run on SIGKILL,
 * so a helper process watches a pipe from us. Returns a function that withdraws the request.
 */
export function reapOnDeath(leftover: Leftover): () => void {
  leftovers.add(leftover);
  publish();
  return () => {
    if (leftovers.delete(leftover)) publish();
  };
}

/** Sends a signal, or with 0 only looks. False if the process is gone. */
export function signalProcess(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    // An id of 0 or less would address a whole group.
    return pid > 0 && process.kill(pid, signal);
  } catch {
    return false;
  }
}
