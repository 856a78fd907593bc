import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { StatementReport } from '../../commands/context.js';
import { messageOf } from '../../common/errors.js';
import type { Proxy as RunningProxy } from '../../proxy/server.js';
import { codeOf, UsageError } from '../usage-error.js';
import { Metrics } from './metrics.js';

export interface Monitor {
  readonly port: number;
  record(report: StatementReport): void;
  markDraining(): void;
  close(): void;
}

interface Reply {
  readonly status: number;
  readonly body: string;
  readonly contentType?: string;
}

/** The HTTP port for health checks and Prometheus. */
export async function startMonitor(host: string, port: number, proxy: RunningProxy): Promise<Monitor> {
  const metrics = new Metrics(() => proxy.connectionCount());
  let draining = false;
  // Requests that overlap share one look at Postgres, so that a flood of them cannot use up its connections.
  let upstreamCheck: Promise<boolean> | undefined;

  async function health(): Promise<Reply> {
    if (draining) return { status: 503, body: 'draining\n' };
    upstreamCheck ??= proxy.checkUpstream().finally(() => {
      upstreamCheck = undefined;
    });
    return (await upstreamCheck)
      ? { status: 200, body: 'ok\n' }
      : { status: 503, body: 'Postgres is not reachable, or takes no clients\n' };
  }

  async function reply(path: string): Promise<Reply> {
    switch (path) {
      case '/live':
        return { status: 200, body: 'ok\n' };
      case '/health':
        return health();
      case '/metrics':
        return { status: 200, body: await metrics.registry.metrics(), contentType: metrics.registry.contentType };
      default:
        return { status: 404, body: 'not found; try /health, /live or /metrics\n' };
    }
  }

  const server = createServer((request, response) => {
    const [path] = (request.url ?? '').split('?');
    reply(path).then(
      ({ status, body, contentType = 'text/plain' }) =>
        response.writeHead(status, { 'content-type': contentType }).end(body),
      () => response.writeHead(500).end(),
    );
  });
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (error) {
    const problem = codeOf(error) === 'EADDRINUSE' ? 'the port is already in use' : messageOf(error);
    throw new UsageError(`cannot serve metrics on ${host} port ${port}: ${problem}`);
  }
  // A failed accept, as when file descriptors run out, must not end the proxy.
  server.on('error', () => {});

  return {
    port: (server.address() as AddressInfo).port,
    record: (report) => metrics.record(report),
    markDraining(): void {
      draining = true;
    },
    close: () => server.close().closeAllConnections(),
  };
}
