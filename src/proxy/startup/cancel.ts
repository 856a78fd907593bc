import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { Logger } from 'pino';
import { encodeCancelRequest } from '../../wire/startup-packets.js';
import type { SessionControl } from '../types.js';
import { describeFailure } from './failure.js';
import type { Peer } from './peer.js';
import type { Dialer } from './upstream.js';

const CANCEL_TIMEOUT_MS = 5000;
/** Anyone may send unknown keys, and each costs Postgres a process, so only this many are under way at once. */
const MAX_UNKNOWN_KEYS = 32;

/** Takes each CancelRequest to its session. Clients hold Postgres's own keys, so `pg_backend_pid()` agrees with them. */
export class CancelRouter {
  private readonly sessions = new Map<string, SessionControl>();
  private unknownKeys = 0;

  constructor(
    private readonly dialer: Dialer,
    private readonly logger: Logger,
  ) {}

  /** Routes the key to the session for as long as the client is connected. */
  register(key: Buffer, session: SessionControl, client: Socket): void {
    const id = key.toString('hex');
    this.sessions.set(id, session);
    client.once('close', () => {
      if (this.sessions.get(id) === session) this.sessions.delete(id);
    });
  }

  /**
   * A key that we do not know may belong to a client of another proxy behind the same load balancer.
   * Passing it on grants nothing: Postgres checks the secret, and never says whether it was right.
   */
  async route(key: Buffer): Promise<void> {
    const session = this.sessions.get(key.toString('hex'));
    if (session) return session.cancel();
    if (this.unknownKeys >= MAX_UNKNOWN_KEYS) return;
    this.unknownKeys += 1;
    await this.send(key, (signal) => this.dialer.dial(signal));
    this.unknownKeys -= 1;
  }

  /** A function that cancels this backend's statement, at the address and with the encryption of its connection. */
  cancellerOf(backend: Socket, key: Buffer | undefined): () => Promise<void> {
    const address = backend.remoteAddress;
    const encryption = backend instanceof TLSSocket ? 'required' : 'none';
    return async () => {
      if (key) await this.send(key, (signal) => this.dialer.dialWith(encryption, signal, address));
    };
  }

  private async send(key: Buffer, dial: (signal: AbortSignal) => Promise<Peer>): Promise<void> {
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), CANCEL_TIMEOUT_MS);
    try {
      const postgres = await dial(deadline.signal);
      postgres.socket.write(encodeCancelRequest(key));
      // Postgres hangs up once it has signalled the backend. Until then the cancel could hit a later statement.
      await postgres.peek(1).catch(() => {});
      postgres.socket.destroy();
    } catch (error) {
      this.logger.warn(describeFailure(error), 'could not pass a cancel request to Postgres');
    } finally {
      clearTimeout(timer);
    }
  }
}
