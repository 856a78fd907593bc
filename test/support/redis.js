import { Redis } from 'ioredis';
import { freePort } from '../../dist/cli/embedded/postgres-process.js';
import { startCli, startProcess } from './processes.js';

/** Runs Debian's redis-server on a loopback port, keeping nothing on disk. `restart` brings it back empty. */
export async function startRedis({ password, args = [] } = {}) {
  const port = await freePort();
  const settings = ['--port', port, '--bind', '127.0.0.1', '--save', '', ...args];
  if (password) settings.push('--requirepass', password);
  let server;
  const launch = async () => {
    server = startProcess('redis-server', settings.map(String));
    await server.waitForOutput(/Ready to accept connections/);
  };
  await launch();
  const client = new Redis({ host: '127.0.0.1', port, password, retryStrategy: () => 50, maxRetriesPerRequest: null });
  client.on('error', () => {});
  return {
    port,
    client,
    url: `redis://${password ? `:${encodeURIComponent(password)}@` : ''}127.0.0.1:${port}`,
    payloadKeys: () => client.keys('pg-forecast:payload:*'),
    signal: (name) => server.child.kill(name),
    halt: () => server.kill(),
    restart: launch,
    async stop() {
      client.disconnect();
      await server.kill();
    },
  };
}

/** Runs `pg-forecast worker`, and waits until it has joined its warehouse. */
export async function startWorker(redisUrl, warehouse, { threads = 1, env } = {}) {
  const args = ['worker', '--redis', redisUrl, '--warehouse', warehouse, '--threads', String(threads)];
  const worker = startCli(args, { env });
  await worker.waitForOutput(/"msg":"working"/);
  return worker;
}
