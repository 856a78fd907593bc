import { Backend, Frontend } from '../../wire/codes.js';

/**
 * The frontend messages that the backend has yet to answer, in order, each with its owner: null for the client's own.
 * Counting Syncs would not do, since Postgres ignores them during COPY IN, and ignores all else after an error.
 */
export class ReplyQueue<Owner> {
  private readonly types: number[] = [];
  private readonly owners: (Owner | null)[] = [];
  private head = 0;
  private tail = 0;
  /** The backend is waiting for COPY data, and will answer nothing until that ends. */
  copyingIn = false;
  /** An extended-protocol message has failed, and the backend discards all that follows, until a Sync. */
  skipping = false;
  /** No extended-protocol message has been sent since the last Sync or Query. */
  synced = true;

  /** `onDone` hears of each owned message once: when it is answered, has failed, or will never be answered. */
  constructor(private readonly onDone: (owner: Owner, succeeded: boolean) => void) {}

  get isEmpty(): boolean {
    return this.head === this.tail;
  }

  /** Whose message the backend is answering. */
  get owner(): Owner | null {
    return this.head === this.tail ? null : this.owners[this.head];
  }

  sent(type: number, owner: Owner | null): void {
    switch (type) {
      case Frontend.sync:
        if (this.copyingIn) return;
        this.skipping = false;
        this.synced = true;
        break;
      case Frontend.query:
      case Frontend.functionCall:
        this.synced = !this.skipping;
        break;
      case Frontend.parse:
      case Frontend.bind:
      case Frontend.describe:
      case Frontend.execute:
      case Frontend.close:
        this.synced = false;
        break;
      case Frontend.copyDone:
      case Frontend.copyFail:
        // It is queued only when it was sent ahead of the CopyInResponse, to mark where the COPY will end.
        if (!this.copyingIn && !this.isEmpty) break;
        this.copyingIn = false;
        return;
      default:
        return;
    }
    if (this.skipping) {
      if (owner !== null) this.onDone(owner, false);
      return;
    }
    this.types[this.tail] = type;
    this.owners[this.tail++] = owner;
  }

  received(type: number): void {
    const asked = this.head === this.tail ? 0 : this.types[this.head];
    switch (type) {
      case Backend.readyForQuery:
        if (endsWithReady(asked)) this.shift(true);
        else if (asked === 0) this.skipping = false;
        break;
      case Backend.commandComplete:
      case Backend.emptyQuery:
      case Backend.portalSuspended:
        if (asked === Frontend.execute) this.shift(true);
        break;
      case Backend.rowDescription:
      case Backend.noData:
        if (asked === Frontend.describe) this.shift(true);
        break;
      case Backend.parseComplete:
      case Backend.bindComplete:
      case Backend.closeComplete:
        if (asked !== 0) this.shift(true);
        break;
      case Backend.copyInResponse:
        this.startCopyIn();
        break;
      case Backend.error:
        this.copyingIn = false;
        if (asked !== 0 && !endsWithReady(asked)) this.skipToSync();
        break;
    }
  }

  /** The connection is gone. */
  abandon(): void {
    this.skipping = true;
    while (!this.isEmpty) this.shift(false);
  }

  private skipToSync(): void {
    while (!this.isEmpty && this.types[this.head] !== Frontend.sync) this.shift(false);
    this.skipping = this.isEmpty;
  }

  private startCopyIn(): void {
    const first = this.head + 1;
    let end = first;
    while (end < this.tail && this.types[end] === Frontend.sync) end++;
    this.copyingIn = end === this.tail || !endsCopy(this.types[end]);
    if (!this.copyingIn) end++;
    if (end === this.tail && this.types[this.head] === Frontend.execute) this.synced = false;
    this.remove(first, end - first);
  }

  private shift(succeeded: boolean): void {
    const owner = this.owners[this.head];
    this.owners[this.head++] = null;
    while (this.head < this.tail && endsCopy(this.types[this.head])) this.head++;
    if (this.head === this.tail) {
      this.head = 0;
      this.tail = 0;
    } else if (this.head > 1024 && this.head * 2 > this.tail) {
      // A pipeline that never runs dry must not grow the arrays for ever.
      this.remove(0, this.head);
      this.head = 0;
    }
    if (owner !== null) this.onDone(owner, succeeded);
  }

  private remove(start: number, count: number): void {
    this.types.splice(start, count);
    this.owners.splice(start, count);
    this.tail -= count;
  }
}

function endsWithReady(type: number): boolean {
  return type === Frontend.query || type === Frontend.sync || type === Frontend.functionCall;
}

function endsCopy(type: number): boolean {
  return type === Frontend.copyDone || type === Frontend.copyFail;
}
