import { after, before } from 'node:test';
import { startPostgres } from './postgres.js';
import { startProxy } from './proxy.js';

/**
 * Gives the calling file or suite a Postgres, a proxy in front of it, and a client of each: `client` goes through
 * the proxy, `direct` does not. The fields are set once the tests run. `setup` is SQL to run directly first, or
 * a function of the stack; use it in place of a second top-level `before`, which Node 20 starts without waiting.
 */
export function useStack({ postgres: postgresOptions, flags, env, setup } = {}) {
  const clients = [];
  const track = (client) => {
    clients.push(client);
    return client;
  };
  const stack = {
    connect: async (login) => track(await stack.proxy.connect(login)),
    connectDirect: async (login) => track(await stack.postgres.connect(login)),
    /** The rows of the last statement, through the proxy. */
    rows: async (sql, values) => [await stack.client.query(sql, values)].flat().at(-1).rows,
  };

  before(async () => {
    stack.postgres = await startPostgres(postgresOptions);
    stack.proxy = await startProxy(stack.postgres.upstreamUrl, flags, env);
    stack.direct = await stack.connectDirect();
    stack.client = await stack.connect();
    if (typeof setup === 'string') await stack.direct.query(setup);
    else await setup?.(stack);
  });

  after(async () => {
    for (const client of clients) client.connection.stream.destroy();
    await stack.proxy?.kill();
    await stack.postgres?.stop();
  });

  return stack;
}
