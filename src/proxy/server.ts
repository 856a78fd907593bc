import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';
import type { Logger } from 'pino';
import { CancelRouter } from './startup/cancel.js';
import { type ClientTls, createClientContext } from './startup/client.js';
import { Connection, type Gateway } from './startup/connection.js';
import { describeFailure } from './startup/failure.js';
import { ping } from './startup/ping.js';
import { Roster } from './startup/roster.js';
import { isLoopback } from './startup/trust-guard.js';
import { Dialer, SOCKET_OPTIONS } from './startup/upstream.js';
import type { Upstream } from './startup/upstream-url.js';
import type { SessionOptions } from './types.js';

export type { ClientTls } from './startup/client.js';
export { parseUpstreamUrl, type Upstream } from './startup/upstream-url.js';

/** The default of Postgres's authentication_timeout. */
const DEFAULT_AUTH_TIMEOUT_MS = 60_000;

const LISTEN_PROBLEMS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EACCES: 'permission denied',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'unknown host',
};

export interface ProxyOptions extends SessionOptions {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  readonly upstream: Upstream;
  readonly tls?: ClientTls;
  /** Admit remote clients whom Postgres lets in without a challenge. */
  readonly allowRemoteTrust?: boolean;
  /** The time from a client's connecting to its first ReadyForQuery. */
  readonly authTimeoutMs?: number;
  /** Tells which client addresses are this machine's. Loopback, unless given. */
  readonly isLocalAddress?: (address: string | undefined) => boolean;
}

export interface Proxy {
  readonly address: { readonly host: string; readonly port: number };
  /** Clients that count against the limit: in a session, or logging in. */
  connectionCount(): number;
  /** Whether Postgres takes clients, with TLS as the URL asks. It does not log in, and never rejects. */
  checkUpstream(): Promise<boolean>;
  /** Refuses new clients, lets open statements and transactions end for up to `timeoutMs`, then closes. */
  drain(timeoutMs: number): Promise<void>;
  /** Stops listening and drops every connection at once. */
  close(): Promise<void>;
}

/** Resolves once the proxy listens. A mistake in the options rejects with a one-line Error. */
export async function startProxy(options: ProxyOptions): Promise<Proxy> {
  const { logger, isLocalAddress = isLoopback } = options;
  const dialer = new Dialer(options.upstream);
  const roster = new Roster(options.limits.connections);
  const gateway: Gateway = {
    session: options,
    dialer,
    cancels: new CancelRouter(dialer, logger),
    secureContext: options.tls && createClientContext(options.tls),
    tlsRequired: options.tls?.required ?? false,
    authTimeoutMs: options.authTimeoutMs ?? DEFAULT_AUTH_TIMEOUT_MS,
    mayTrust: (address) => options.allowRemoteTrust === true || isLocalAddress(address),
    admit: (connection) => roster.admit(connection),
  };

  const server = createServer(SOCKET_OPTIONS, (socket) => {
    const connection = new Connection(socket, gateway);
    roster.add(connection);
    socket.once('close', () => roster.remove(connection));
    connection.start();
  });
  const { address: host, port } = await listen(server, options);
  server.on('error', (error) => logger.error(describeFailure(error), 'could not accept a connection'));

  async function close(): Promise<void> {
    const closed = new Promise((resolve) => server.close(resolve));
    roster.destroyAll();
    dialer.destroyAll();
    await closed;
  }

  return {
    address: { host, port },
    connectionCount: () => roster.size,
    checkUpstream: () => checkUpstream(dialer, logger),
    async drain(timeoutMs: number): Promise<void> {
      // The port stays open meanwhile, so that clients can still cancel.
      await roster.drain(timeoutMs);
      if (roster.size > 0) logger.warn({ connections: roster.size }, 'dropping connections that did not drain in time');
      await close();
    },
    close,
  };
}

async function listen(server: Server, { host, port }: ProxyOptions): Promise<AddressInfo> {
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(`cannot listen on ${host} port ${port}: ${LISTEN_PROBLEMS[code] ?? message}`);
  }
  return server.address() as AddressInfo;
}

async function checkUpstream(dialer: Dialer, logger: Logger): Promise<boolean> {
  try {
    await ping(dialer);
    return true;
  } catch (error) {
    logger.warn(describeFailure(error), 'Postgres is not reachable');
    return false;
  }
}
