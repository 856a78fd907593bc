import { SqlError, SqlState } from '../common/errors.js';
import { HEADER_SIZE } from './codes.js';

/** What to do with a message. A router may instead answer with the number of its bytes that it needs to see first. */
export const Route = {
  /** Send it on as it arrives. */
  pass: -1,
  /** Collect it whole, and give it to `take`. */
  take: -2,
  /** Discard it as it arrives. */
  skip: -3,
  /** Stop before it, until `resume`. */
  hold: -4,
  /** Give it to `divert` as it arrives. */
  divert: -5,
} as const;

/** Whether a message that is routed so goes by as it arrives, and is not routed again. */
export function flows(route: number): boolean {
  return route === Route.pass || route === Route.skip || route === Route.divert;
}

/** The bytes that `route`, `pass` and `divert` see are only lent, for that call. A message that is taken may be kept. */
export interface Router {
  /** The message has `size` bytes, header included, and starts at `bytes[start]`; `available` of them are there. */
  route(type: number, size: number, bytes: Buffer, start: number, available: number): number;
  pass(bytes: Buffer): void;
  divert?(bytes: Buffer): void;
  take(message: Buffer): void;
}

/** The memory of a lent chunk is used again once `push` returns. */
type Ownership = 'lent' | 'own';

function keepable(bytes: Buffer, ownership: Ownership): Buffer {
  return ownership === 'lent' ? Buffer.from(bytes) : bytes;
}

/**
 * Cuts a byte stream into messages. It skips from header to header and passes whole runs on without copying, so a
 * relayed message costs one call, and a message of any size needs no memory.
 */
export class Framer {
  private waiting: Buffer[] = [];
  private waitingBytes = 0;
  private needed = 0;
  private held = false;
  private scanning = false;
  /** The message at the front of `waiting` is already routed to `take`. */
  private collecting = false;
  /** Bytes yet to come of a message that is being passed, diverted or skipped, and which of those it is. */
  private remaining = 0;
  private flow: number = Route.pass;

  constructor(private readonly router: Router) {}

  /** Bytes that are waiting for `resume`. */
  get heldBytes(): number {
    return this.held ? this.waitingBytes : 0;
  }

  get betweenMessages(): boolean {
    return this.waitingBytes === 0 && this.remaining === 0;
  }

  /** Bytes yet to come of a message that is partly passed on. */
  get bytesToPass(): number {
    return this.flow === Route.pass ? this.remaining : 0;
  }

  /** Keeps no view of `chunk`. Throws on an impossible length. */
  push(chunk: Buffer): void {
    if (this.waitingBytes === 0) {
      this.scan(chunk, 'lent');
      return;
    }
    this.waitingBytes += chunk.length;
    const isDue = !this.held && this.waitingBytes >= this.needed;
    // Joining it to what waits is a copy already.
    this.waiting.push(isDue ? chunk : Buffer.from(chunk));
    if (isDue) this.scanWaiting();
  }

  resume(): void {
    if (!this.held || this.scanning) return;
    this.held = false;
    this.scanWaiting();
  }

  private scanWaiting(): void {
    const bytes = this.waiting.length === 1 ? this.waiting[0] : Buffer.concat(this.waiting, this.waitingBytes);
    this.waiting = [];
    this.waitingBytes = 0;
    this.scan(bytes, 'own');
  }

  private scan(bytes: Buffer, ownership: Ownership): void {
    this.scanning = true;
    const end = bytes.length;
    let at = Math.min(this.remaining, end);
    this.remaining -= at;
    let runStart = 0;

    while (at < end) {
      this.needed = HEADER_SIZE;
      if (end - at < HEADER_SIZE) break;
      const size = 1 + ((bytes[at + 1] << 24) | (bytes[at + 2] << 16) | (bytes[at + 3] << 8) | bytes[at + 4]);
      if (size < HEADER_SIZE) throw new SqlError(SqlState.protocolViolation, 'invalid message length');
      const available = Math.min(size, end - at);
      const route = this.collecting ? Route.take : this.router.route(bytes[at], size, bytes, at, available);

      if (flows(route)) {
        if (route !== this.flow) {
          this.endRun(bytes, runStart, at);
          runStart = at;
          this.flow = route;
        }
        this.remaining = size - available;
        at += available;
      } else if (route === Route.take && available === size) {
        this.collecting = false;
        this.endRun(bytes, runStart, at);
        this.router.take(keepable(bytes.subarray(at, at + size), ownership));
        at += size;
        runStart = at;
      } else {
        this.held = route === Route.hold;
        this.collecting = route === Route.take;
        this.needed = this.collecting ? size : route;
        break;
      }
    }

    this.endRun(bytes, runStart, at);
    if (at < end) {
      this.waiting.push(keepable(bytes.subarray(at), ownership));
      this.waitingBytes = end - at;
    }
    this.scanning = false;
  }

  private endRun(bytes: Buffer, start: number, end: number): void {
    if (end === start || this.flow === Route.skip) return;
    const run = end - start === bytes.length ? bytes : bytes.subarray(start, end);
    if (this.flow === Route.pass) this.router.pass(run);
    else this.router.divert?.(run);
  }
}
