// Preloaded into each test file's process, which it kills when one test, with its hooks, runs too long.
// Node's --test-timeout is no substitute: it limits whole files on Node 20, and a timer cannot end an endless loop.
// The clock therefore runs on a thread of its own. It also catches a file that never starts a test, or never exits.
import { writeSync } from 'node:fs';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const SECONDS = Number(process.env.TEST_TIME_LIMIT ?? 240) * Number(process.env.FUZZ_FACTOR ?? 1);

function watch(file) {
  let timer;
  const restart = (stage) => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      writeSync(2, `${file} passed the time limit of ${SECONDS} s ${stage}\n`);
      process.kill(process.pid, 'SIGKILL');
    }, SECONDS * 1000);
  };
  restart('before its first test');
  parentPort.on('message', restart);
}

async function reportProgress(file) {
  const { afterEach, beforeEach } = await import('node:test');
  const clock = new Worker(new URL(import.meta.url), { execArgv: [], workerData: { timeLimitOf: file } });
  clock.unref();
  beforeEach((t) => clock.postMessage(`in "${t.name}"`));
  afterEach((t) => clock.postMessage(`after "${t.name}", in a hook or with something left open`));
}

// The threads and forks that a test starts inherit the preload, and must ignore it.
if (workerData?.timeLimitOf) watch(workerData.timeLimitOf);
else if (isMainThread && process.env.NODE_TEST_CONTEXT && process.argv[1]?.endsWith('.test.js')) {
  await reportProgress(process.argv[1]);
}
