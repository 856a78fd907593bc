import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import pino from 'pino';
import { FairQueue } from '../../../dist/workers/local/fair-queue.js';
import { Lane } from '../../../dist/workers/local/lane.js';
import { waitFor } from '../../support/wait-for.js';

const statement = () => new AbortController();
const run = (lane, name, { signal } = statement(), input = null) => lane.run({ name, input, transfer: [] }, signal);

function laneFor(t, options) {
  const entry = new URL('./scripted-thread.js', import.meta.url);
  const defaults = { threads: 1, spareThreads: 0, patienceMs: 10, niceness: 0 };
  const lane = new Lane({ ...defaults, entry, logger: pino({ level: 'silent' }), ...options });
  t.after(() => lane.close());
  return lane;
}

async function hold(lane, owner = statement(), polite = false) {
  const cells = new Int32Array(new SharedArrayBuffer(8));
  const done = run(lane, 'hold', owner, { cells, polite });
  done.catch(() => {});
  const thread = await waitFor(() => Atomics.load(cells, 0));
  return { thread, done, release: () => Atomics.store(cells, 1, 1) };
}

test('aborting a queued job costs no thread', async (t) => {
  const lane = laneFor(t);
  const running = await hold(lane);
  const owner = statement();
  const queued = run(lane, 'exit', owner);
  owner.abort(new Error('cancelled'));
  await assert.rejects(queued, /cancelled/);
  await assert.rejects(run(lane, 'exit', owner), /cancelled/);
  running.release();
  assert.equal(await run(lane, 'identify'), running.thread);
});

test('an aborted job that stops by itself keeps its thread', async (t) => {
  const lane = laneFor(t);
  await lane.warmUp();
  const owner = statement();
  const running = await hold(lane, owner, true);
  // The grace period never ends, however slow the machine.
  t.mock.timers.enable({ apis: ['setTimeout'] });
  owner.abort(new Error('cancelled'));
  await assert.rejects(running.done, /cancelled/);
  assert.equal(await run(lane, 'identify'), running.thread);
  t.mock.timers.reset();
});

test('an aborted job that goes on loses its thread, and its neighbour is unharmed', async (t) => {
  const lane = laneFor(t, { threads: 2 });
  const owner = statement();
  const [stubborn, neighbour] = [await hold(lane, owner), await hold(lane)];
  owner.abort(new Error('cancelled'));
  await assert.rejects(stubborn.done, /cancelled/);
  assert.ok(![stubborn.thread, neighbour.thread].includes(await run(lane, 'identify')));
  neighbour.release();
  assert.equal(await neighbour.done, neighbour.thread);
});

for (const [death, detail] of [
  ['exit', /code 3/],
  ['crash', /out of luck/],
]) {
  test(`a thread's ${death} fails only its own job`, async (t) => {
    const lane = laneFor(t);
    const [dying, next] = [run(lane, death), run(lane, 'identify')];
    await assert.rejects(dying, (error) => error.code === '58000' && detail.test(error.details.detail));
    assert.ok((await next) > 0);
  });
}

test('threads that cannot load fail each job, and are not restarted for ever', async (t) => {
  const lane = laneFor(t, { entry: new URL('./no-such-thread.js', import.meta.url) });
  await lane.warmUp();
  await assert.rejects(run(lane, 'identify'), { code: '58000' });
  await assert.rejects(run(lane, 'identify'), { code: '58000' });
});

test('a thread that the system refuses fails its job, and the lane goes on', async (t) => {
  let refusals = 1;
  const entry = {
    get href() {
      if (refusals-- > 0) throw new Error('EAGAIN');
      return new URL('./scripted-thread.js', import.meta.url).href;
    },
  };
  const lane = laneFor(t, { entry });
  await assert.rejects(run(lane, 'identify'), { code: '58000', message: /could not be started/ });
  assert.deepEqual([lane.queue.running, lane.queue.queued], [0, 0]);
  assert.ok((await run(lane, 'identify')) > 0);
});

test('a statement with nothing running gets a spare thread, but no statement gets a second', async (t) => {
  const lane = laneFor(t, { spareThreads: 2 });
  const owner = statement();
  const long = await hold(lane, owner);
  const second = run(lane, 'identify', owner);
  assert.notEqual(await run(lane, 'identify'), long.thread);
  assert.deepEqual([lane.queue.running, lane.queue.queued].map(Boolean), [true, true]);
  long.release();
  assert.equal(await second, long.thread);
});

test('a statement that comes later takes turns with one that queued many jobs', async (t) => {
  const lane = laneFor(t);
  const [early, late] = [statement(), statement()];
  const first = await hold(lane, early);
  const order = [];
  const jobs = [early, early, early, late, late].map((owner) =>
    run(lane, 'identify', owner).then(() => order.push(owner === early ? 'early' : 'late')),
  );
  first.release();
  await Promise.all(jobs);
  assert.deepEqual(order, ['late', 'early', 'late', 'early', 'early']);
});

test('a thread that holds much memory is replaced once the lane is idle', async (t) => {
  const lane = laneFor(t, { threads: 1 });
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const idleAfter = async (name) => {
    const thread = await run(lane, name);
    await new Promise(setImmediate);
    t.mock.timers.tick(60_000);
    return thread;
  };
  const modest = await idleAfter('identify');
  assert.equal(await idleAfter('hoard'), modest);
  assert.notEqual(await run(lane, 'identify'), modest);
  t.mock.timers.reset();
});

test('closing fails running, queued and later jobs', async (t) => {
  const lane = laneFor(t);
  const jobs = [(await hold(lane)).done, run(lane, 'identify')];
  const closed = lane.close();
  await Promise.all([...jobs, run(lane, 'identify')].map((job) => assert.rejects(job, { code: '57P01' })));
  await closed;
});

test('the fair queue always offers the oldest job of an owner with the fewest running', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('add', 'add', 'take', 'finish', 'withdraw'), fc.nat(2)), {
    size: 'medium',
  });
  const property = fc.property(steps, (actions) => {
    const queue = new FairQueue();
    const owners = [0, 1, 2].map(() => ({ waiting: [], running: 0 }));
    for (const [job, [action, index]] of actions.entries()) {
      const next = queue.peek();
      const wanting = owners.filter(({ waiting }) => waiting.length > 0);
      assert.equal(next?.running ?? Infinity, Math.min(...wanting.map(({ running }) => running)));
      if (action === 'add') {
        queue.add(index, job);
        owners[index].waiting.push(job);
      } else if (action === 'withdraw') {
        queue.withdraw(index);
        owners[index].waiting = [];
      } else if (action === 'take' && next) {
        queue.take(next.owner);
        assert.equal(next.job, owners[next.owner].waiting.shift());
        owners[next.owner].running++;
      } else if (action === 'finish' && owners[index].running > 0) {
        queue.finish(index);
        owners[index].running--;
      }
      assert.equal(queue.queued, owners.flatMap(({ waiting }) => waiting).length);
      assert.equal(queue.running, owners[0].running + owners[1].running + owners[2].running);
    }
  });
  fc.assert(property, { seed: 1 });
});
