import pino from 'pino';
import { DEFAULT_LIMITS } from '../../dist/common/limits.js';
import { parseUpstreamUrl, startProxy } from '../../dist/proxy/server.js';
import { PASSWORD } from './postgres.js';
import { RawClient } from './raw-client.js';

/**
 * A proxy inside the test process, with no statement thread, for tests of start-up. It closes when the test `t` ends.
 * `options` are those of `startProxy`. An error event that nobody handles fails the test.
 */
export async function startGateway(t, upstreamUrl, { limits, ...options } = {}) {
  const lines = [];
  const proxy = await startProxy({
    host: '127.0.0.1',
    port: 0,
    upstream: parseUpstreamUrl(upstreamUrl),
    limits: { ...DEFAULT_LIMITS, ...limits },
    statements: { generation: 0 },
    logger: pino({ level: 'trace' }, { write: (line) => lines.push(line) }),
    onStatement() {},
    ...options,
  });
  t.after(() => proxy.close());
  return {
    ...proxy,
    ...proxy.address,
    logs: () => lines.join(''),
    open: () => RawClient.open(proxy.address),
    logIn: (login) => logIn(proxy.address, login),
  };
}

/** A raw client of a proxy or a Postgres, as the superuser unless `login` says otherwise. */
export function logIn({ host, port }, login) {
  return RawClient.connect({ host, port, user: 'postgres', password: PASSWORD, database: 'postgres', ...login });
}
