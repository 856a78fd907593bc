import { EventEmitter, once } from 'node:events';
import { limitExceeded } from '../../common/limits.js';
import { type Connection, shuttingDown } from './connection.js';

/** Room for sockets that have not yet said what they want, however low the limit on connections is. */
const MIN_WAITING = 256;

/**
 * Counts connections. Only a StartupMessage takes one of the limited places, so a CancelRequest gets through
 * when the proxy is full or draining.
 */
export class Roster {
  /** Oldest first. */
  private readonly waiting = new Set<Connection>();
  private readonly admitted = new Set<Connection>();
  private readonly events = new EventEmitter();
  private draining = false;

  constructor(private readonly limit: number) {}

  get size(): number {
    return this.admitted.size;
  }

  add(connection: Connection): void {
    // Real clients speak at once, so under a flood of silent sockets the oldest is the one to lose.
    if (this.waiting.size >= Math.max(this.limit, MIN_WAITING)) {
      const [oldest] = this.waiting;
      this.waiting.delete(oldest);
      oldest.refuse(this.full());
    }
    this.waiting.add(connection);
  }

  admit(connection: Connection): void {
    if (this.draining) throw shuttingDown();
    if (this.admitted.size >= this.limit) throw this.full();
    this.waiting.delete(connection);
    this.admitted.add(connection);
  }

  remove(connection: Connection): void {
    this.waiting.delete(connection);
    if (this.admitted.delete(connection) && this.admitted.size === 0) this.events.emit('empty');
  }

  /** Admits nobody more, and settles when the last client has left or the time is up. */
  async drain(timeoutMs: number): Promise<void> {
    this.draining = true;
    if (this.admitted.size === 0) return;
    const timer = setTimeout(() => this.events.emit('empty'), timeoutMs);
    const empty = once(this.events, 'empty');
    for (const connection of this.admitted) connection.drain();
    await empty;
    clearTimeout(timer);
  }

  destroyAll(): void {
    for (const connection of [...this.waiting, ...this.admitted]) {
      connection.destroy();
      this.remove(connection);
    }
  }

  private full(): Error {
    return limitExceeded('connections', this.limit, 'too many connections to pg-forecast');
  }
}
