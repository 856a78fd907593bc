// The helper process of reaper.ts. Each line of input replaces the list; the end of input means that the parent died.
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Leftover, signalProcess } from './reaper.js';

const PATIENCE_MS = 5000;

let leftovers: Leftover[] = [];
for await (const line of createInterface({ input: process.stdin })) leftovers = JSON.parse(line);

const processes = leftovers.filter((leftover) => 'pid' in leftover);
for (const { pid, signal } of processes) signalProcess(pid, signal);

const deadline = Date.now() + PATIENCE_MS;
while (Date.now() < deadline && processes.some(({ pid }) => signalProcess(pid, 0))) await sleep(20);

for (const leftover of leftovers) {
  if ('folder' in leftover) rmSync(leftover.folder, { recursive: true, force: true, maxRetries: 3 });
}
