import { startProxy } from './proxy.js';
import { startRedis, startWorker } from './redis.js';
import { threadFaults } from './thread-faults.js';

/** Starters for one test's own servers and clients, all of which end with the test. */
export function warehouseKit(t, postgres) {
  const ending = (thing, end) => {
    t.after(() => end(thing));
    return thing;
  };
  return {
    redis: async (options) => ending(await startRedis(options), (redis) => redis.stop()),
    /** A worker whose threads obey its `faults`. */
    async worker(redisUrl, warehouse, { env, ...options } = {}) {
      const faults = threadFaults();
      const worker = await startWorker(redisUrl, warehouse, { ...options, env: { ...faults.env, ...env } });
      return ending({ ...worker, faults }, () => worker.kill());
    },
    /** A proxy that trains on `warehouse` by default, with a `client`. */
    async proxy(redisUrl, warehouse, env) {
      const flags = ['--redis', redisUrl, '--warehouse', warehouse, '--threads', 1];
      const proxy = ending(await startProxy(postgres.upstreamUrl, flags, env), (running) => running.kill());
      return { ...proxy, client: await proxy.connect() };
    },
  };
}
