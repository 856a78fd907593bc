import { SqlError } from '../../common/errors.js';
import type { SqlText } from '../../common/sql-text.js';
import type { TextSettings } from '../../wire/encoding.js';
import type { Messages } from '../../wire/frontend.js';
import type { LoanEvent, LoanRequest, ReplyUse } from './protocol.js';
import { RemoteExchange, type ReplyReader } from './remote-exchange.js';

/** A statement that ends sooner costs the backend nothing more, and never waits for a pulse. */
const QUIET_START_MS = 100;
/** Nor does a short pause between two queries. */
const QUIET_PAUSE_MS = 20;

/** The statement thread's hold on a borrowed connection, whose sockets stay with the relay. */
export class RemoteLoan {
  /** Whether the latest statement in our portal returned any. */
  hadRows = false;
  private readonly controller = new AbortController();
  private current: RemoteExchange | null = null;
  private hasTimeout = false;
  private activity: { readonly comment: Buffer; readonly since: number } | null = null;
  private pulseTimer: NodeJS.Timeout | undefined;

  constructor(
    public text: TextSettings,
    private readonly request: (request: LoanRequest) => void,
  ) {}

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** Sends messages that each get a reply. `sql` is the text that an error's position counts in. */
  start(use: ReplyUse, messages: Messages, sql: SqlText, reader?: ReplyReader): RemoteExchange {
    this.signal.throwIfAborted();
    clearTimeout(this.pulseTimer);
    this.current = new RemoteExchange(this.request, use, messages, sql, reader);
    return this.current;
  }

  toClient(bytes: Buffer): void {
    this.request({ kind: 'toClient', bytes: new Uint8Array(bytes) });
  }

  noteBlock(isOurs: boolean): void {
    this.request({ kind: 'block', isOurs });
  }

  setTimeout(milliseconds: number): void {
    // Most sessions have none, and each message wakes the relay.
    if (milliseconds > 0 || this.hasTimeout) this.request({ kind: 'timeout', milliseconds });
    this.hasTimeout = milliseconds > 0;
  }

  /** Whenever we leave the backend waiting, it runs statements that start with `comment`. Null ends that. */
  setActivity(comment: Buffer | null): void {
    this.activity = comment && { comment, since: performance.now() };
    this.schedulePulse();
  }

  receive(event: LoanEvent): void {
    if (event.kind === 'settled') {
      this.text = event.text;
      this.hadRows = event.hadRows;
    }
    if (event.kind === 'abort') this.controller.abort(SqlError.from(event.reason));
    else this.current?.receive(event);
    if (event.kind === 'settled') this.schedulePulse();
  }

  private schedulePulse(): void {
    const { activity } = this;
    clearTimeout(this.pulseTimer);
    if (activity === null || this.current?.isFinished === false) return;
    const delay = Math.max(activity.since + QUIET_START_MS - performance.now(), QUIET_PAUSE_MS);
    this.pulseTimer = setTimeout(() => this.request({ kind: 'pulse', bytes: new Uint8Array(activity.comment) }), delay);
  }
}
