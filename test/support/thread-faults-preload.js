// Loaded into every thread through NODE_OPTIONS. See thread-faults.js.
import { existsSync, readdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread, MessagePort, threadId } from 'node:worker_threads';

const folder = process.env.THREAD_FAULTS;
const nap = new Int32Array(new SharedArrayBuffer(4));

/** Only one thread can remove a file, so each order is carried out once. */
function claim(kind) {
  return readdirSync(folder).some((name) => {
    if (!name.startsWith(`${kind}-`)) return false;
    try {
      unlinkSync(join(folder, name));
      return true;
    } catch {
      return false;
    }
  });
}

function misbehave(moment) {
  if (claim(`exit-${moment}`)) process.exit(7);
  if (!claim(`hang-${moment}`)) return;
  const marker = join(folder, `hanging-${threadId}`);
  writeFileSync(marker, '');
  while (existsSync(marker)) Atomics.wait(nap, 0, 0, 10);
}

// A thread loads its abort flag before each series, which is how we find it in the middle of a job.
if (!isMainThread) {
  const { load } = Atomics;
  Atomics.load = (...args) => {
    if (new Error().stack.includes('thread-main.js')) misbehave('series');
    return load(...args);
  };
  // The statement thread's moments are the messages that it sends the relay.
  const { postMessage } = MessagePort.prototype;
  MessagePort.prototype.postMessage = function (message, ...rest) {
    if (message?.kind) misbehave(message.kind);
    return postMessage.call(this, message, ...rest);
  };
}
