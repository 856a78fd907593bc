import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { SqlError, SqlState } from '../../common/errors.js';
import { encodeReport } from '../../wire/backend.js';
import { Backend } from '../../wire/codes.js';
import type { Link, SessionControl, SessionOptions } from '../types.js';
import { readDirectly } from './direct-io.js';
import { logUnexpected } from './failure.js';
import { Interceptor } from './interceptor.js';
import { connectionLost } from './loan.js';
import { Relay } from './relay.js';

/** While we are busy we go on reading this much, since only a socket that is read tells that its peer has gone. */
const HELD_BYTES = 1024 * 1024;
/** How long a backend may take to stop our statement, and a peer to take its last bytes. */
const CANCEL_GRACE_MS = 2000;
const CLOSE_GRACE_MS = 60_000;

function closeSoon(socket: Socket): void {
  if (socket.destroyed) return;
  socket.setTimeout(CLOSE_GRACE_MS, () => socket.destroy());
  socket.destroySoon();
}

/** The life of a client's connection after start-up: its two sockets, their back-pressure, and their end. */
class Session implements SessionControl {
  private readonly relay: Relay;
  private readonly interceptor: Interceptor;
  private draining = false;
  private closed = false;

  constructor(
    private readonly link: Link,
    private readonly options: SessionOptions,
  ) {
    this.relay = new Relay(link, {
      idle: () => this.onIdle(),
      discarded: (what) => {
        this.interceptor.extended.forgetNamedStatements();
        if (what === 'DISCARD ALL') this.interceptor.tasks.reset();
      },
      pressure: () => this.regulateClient(),
    });
    this.interceptor = new Interceptor(link, this.relay, options, {
      resume: () => {
        this.fromClient(null);
        if (link.client.readableEnded || link.client.destroyed) this.onClientGone();
      },
      broken: (error) => this.breakOff(error),
    });

    const { client, backend } = link;
    client.allowHalfOpen = true;
    client.on('end', () => this.onClientGone());
    backend.on('end', () => this.onBackendGone());
    backend.on('close', () => this.onBackendGone());
    client.on('close', () => this.onClientGone());
    readDirectly(client, (chunk) => this.fromClient(chunk));
    readDirectly(backend, (chunk) => this.fromBackend(chunk));
    for (const socket of [client, backend]) socket.on('error', () => socket.destroy()).resume();
    this.fromBackend(link.fromBackend);
    this.fromClient(link.fromClient);
  }

  async cancel(): Promise<void> {
    if (!this.interceptor.cancel()) await this.link.cancelBackend();
  }

  drain(): void {
    this.draining = true;
    const { relay, interceptor } = this;
    const isQuiet = relay.replies.isEmpty && relay.replies.synced && interceptor.framer.betweenMessages;
    if (!isQuiet || relay.inTransaction || interceptor.isBusy) return;
    this.breakOff(new SqlError(SqlState.adminShutdown, 'terminating connection because pg-forecast is shutting down'));
  }

  /** Null goes on with the messages that were held back. */
  private fromClient(chunk: Buffer | null): void {
    if (this.closed) return;
    const { framer } = this.interceptor;
    try {
      if (chunk === null) framer.resume();
      else framer.push(chunk);
    } catch (error) {
      this.breakOff(error);
    }
    if (chunk === null || framer.heldBytes > 0 || this.interceptor.isBusy) this.regulateClient();
  }

  private fromBackend(chunk: Buffer): void {
    try {
      this.relay.fromBackend(chunk);
    } catch (error) {
      this.link.backend.destroy();
      this.breakOff(error);
    }
  }

  private regulateClient(): void {
    if (this.relay.backendIsFull || this.interceptor.framer.heldBytes > HELD_BYTES) this.link.client.pause();
    else this.link.client.resume();
  }

  private onIdle(): void {
    const { portals } = this.interceptor.extended;
    if (portals.size > 0) portals.clear();
    if (this.draining) setImmediate(() => this.drain());
  }

  private onClientGone(): void {
    // What the client sent last may be ordinary SQL, which Postgres would still run.
    if (this.closed || this.interceptor.screen.isConsulting) return;
    if (this.interceptor.isBusy || this.link.client.destroyed) void this.close();
    else this.link.backend.end();
  }

  private onBackendGone(): void {
    this.relay.abandon();
    void this.close();
  }

  private breakOff(error: unknown): void {
    if (this.closed) return;
    if (!(error instanceof SqlError)) logUnexpected(this.options.logger, error);
    const { code, message } = error instanceof SqlError ? error : connectionLost();
    const report = { S: 'FATAL', V: 'FATAL', C: code, M: message };
    if (this.relay.framer.betweenMessages) this.relay.toClient(encodeReport(Backend.error, report, this.relay.codec));
    void this.close();
  }

  private async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    const { client, backend } = this.link;
    closeSoon(client);
    const stopped = this.interceptor.loan?.abort(connectionLost());
    this.interceptor.tasks.end();
    // A backend that is running a statement does not notice that its socket has closed.
    if (stopped) {
      this.relay.resumeBackend();
      await Promise.race([stopped, sleep(CANCEL_GRACE_MS, undefined, { ref: false })]);
    }
    this.relay.abandon();
    closeSoon(backend);
  }
}

export function startSession(link: Link, options: SessionOptions): SessionControl {
  return new Session(link, options);
}
