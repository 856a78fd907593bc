import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import type { Logger } from 'pino';
import { SqlError, SqlState } from '../../common/errors.js';
import { isReplication, type StartupMessage } from '../../wire/startup-packets.js';
import { startSession } from '../session/session.js';
import type { Link, SessionControl, SessionOptions } from '../types.js';
import { authenticate, awaitReady } from './authenticate.js';
import { relayBlindly } from './blind-relay.js';
import type { CancelRouter } from './cancel.js';
import { ClientGone, ClientLeg } from './client.js';
import { reportFailure } from './failure.js';
import { greetAgain, greetBackend } from './greeting.js';
import { Login } from './login.js';
import type { Dialer } from './upstream.js';

/** What the connections of one proxy share. */
export interface Gateway {
  readonly session: SessionOptions;
  readonly dialer: Dialer;
  readonly cancels: CancelRouter;
  readonly secureContext: SecureContext | undefined;
  readonly tlsRequired: boolean;
  readonly authTimeoutMs: number;
  /** Whether a client at this address may get in without a challenge. */
  mayTrust(address: string | undefined): boolean;
  /** Gives the connection one of the limited places, or throws the reason why not. */
  admit(connection: Connection): void;
}

export function shuttingDown(): SqlError {
  return new SqlError(SqlState.cannotConnectNow, 'pg-forecast is shutting down');
}

/** One accepted socket, from its first byte until a session takes it over. */
export class Connection {
  private readonly client: ClientLeg;
  private readonly address: string | undefined;
  /** Aborted when start-up fails, which destroys any socket to Postgres. */
  private readonly startup = new AbortController();
  private readonly deadline: NodeJS.Timeout;
  private logger: Logger;
  private session: SessionControl | undefined;

  constructor(
    socket: Socket,
    private readonly gateway: Gateway,
  ) {
    this.client = new ClientLeg(socket, gateway.secureContext);
    this.address = socket.remoteAddress;
    this.logger = gateway.session.logger.child({ client: this.address, clientPort: socket.remotePort });
    this.deadline = setTimeout(() => {
      this.refuse(new SqlError(SqlState.queryCanceled, `start-up did not finish within ${gateway.authTimeoutMs} ms`));
    }, gateway.authTimeoutMs);
  }

  start(): void {
    this.serve().catch((error) => this.refuse(error));
  }

  /** Ends a connection that is still in start-up. */
  refuse(error: unknown): void {
    if (this.session || this.startup.signal.aborted) return;
    clearTimeout(this.deadline);
    this.startup.abort();
    this.client.close(reportFailure(error, this.logger));
  }

  drain(): void {
    if (this.session) this.session.drain();
    else this.refuse(shuttingDown());
  }

  destroy(): void {
    this.refuse(new ClientGone());
    this.client.peer.socket.destroy();
  }

  private async serve(): Promise<void> {
    const request = await this.client.readRequest();
    this.startup.signal.throwIfAborted();
    if (request.kind === 'startup') return this.logIn(request);
    // Taken without TLS even where TLS is required: libpq before 17 has no other way to send it.
    await this.gateway.cancels.route(request.key);
    clearTimeout(this.deadline);
    this.client.close();
  }

  private async logIn(request: StartupMessage): Promise<void> {
    const { gateway } = this;
    const client = this.client.peer;
    const user = request.parameters.get('user');
    this.logger = this.logger.child({ user, database: request.parameters.get('database') ?? user });
    if (gateway.tlsRequired && !this.client.encrypted) {
      throw new SqlError(SqlState.invalidAuthorizationSpecification, 'pg-forecast requires TLS', {
        hint: 'Connect with sslmode=require or stricter.',
      });
    }
    client.assertOpen();
    gateway.admit(this);
    client.socket.once('close', () => this.refuse(new ClientGone()));

    const { signal } = this.startup;
    const greeting = await greetBackend(gateway.dialer, request, signal);
    if (greeting.negotiation) client.socket.write(greeting.negotiation.raw);
    const login = new Login(client, greeting.backend, (encryption) =>
      greetAgain(gateway.dialer, request, encryption, signal),
    );
    await authenticate(login, !gateway.mayTrust(this.address));
    const { parameters, cancelKey } = await awaitReady(login);
    const { backend } = login;

    // The session would never hear of a close that has already happened.
    client.assertOpen();
    backend.assertOpen();
    const link: Link = {
      client: client.socket,
      backend: backend.socket,
      fromClient: client.release(),
      fromBackend: backend.release(),
      parameters,
      cancelBackend: gateway.cancels.cancellerOf(backend.socket, cancelKey),
    };
    this.session = isReplication(request) ? relayBlindly(link) : startSession(link, gateway.session);
    clearTimeout(this.deadline);
    if (cancelKey) gateway.cancels.register(cancelKey, this.session, client.socket);
    this.logger.debug({ tls: this.client.encrypted }, 'client connected');
  }
}
