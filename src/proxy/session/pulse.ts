/**
 * Postgres ignores a cancel while it waits for its client. So while we compute, the backend runs one short sleep after
 * another, which pg_stat_activity shows and pg_cancel_backend stops. One long sleep could be ended only by an error,
 * and would outlive a proxy that died.
 */
import { SqlError } from '../../common/errors.js';
import { decodeDataRow } from '../../wire/backend.js';
import { Backend, TEXT_FORMAT, TypeOid } from '../../wire/codes.js';
import { Route } from '../../wire/framer.js';
import type { Messages } from '../../wire/frontend.js';
import { NAMED } from '../borrower/own-messages.js';
import { type Exchange, IGNORE_REPLIES, type ReplyHandler } from './exchange.js';
import { connectionLost, type Loan } from './loan.js';

const SHORTEST_BEAT_MS = 6;
const LONGEST_BEAT_MS = 1000;
/** One stall must not lengthen the sleeps for long, or by much. */
const LATENESS_HALF_LIFE_MS = 2000;
const MOST_LATENESS_MS = 100;

/** A hardened database may have revoked it, and an error would fail the client's transaction. */
const MAY_SLEEP = Buffer.from(
  "SELECT pg_catalog.has_function_privilege('pg_catalog.pg_sleep(pg_catalog.float8)', 'EXECUTE')",
);

/** How late a reply has lately been heard. The machine's load decides that, so a statement starts with what others saw. */
const lateness = {
  worst: 0,
  seenAt: 0,
  get recent(): number {
    return this.worst * 0.5 ** ((performance.now() - this.seenAt) / LATENESS_HALF_LIFE_MS);
  },
  note(milliseconds: number): void {
    this.worst = Math.max(this.recent, Math.min(milliseconds, MOST_LATENESS_MS));
    this.seenAt = performance.now();
  },
};

/**
 * The statement's next query waits for the sleeps to end, so each is a small share of the wait so far. They grow faster
 * at first, because Postgres drops a cancel that comes in the microseconds between two. Each must also outlast our
 * lateness, or the backend would be left waiting.
 */
function beatAfter(waitedMs: number): number {
  const usual = Math.max(SHORTEST_BEAT_MS, Math.min(waitedMs / 30, 20), waitedMs / 150);
  return Math.min(Math.max(usual, 2 * lateness.recent), LONGEST_BEAT_MS);
}

export class Pulse {
  private isStopped = false;
  private latest!: Exchange;

  /** `comment` goes before each statement. No other exchange may be open. */
  constructor(
    private readonly loan: Loan,
    private readonly comment: Buffer,
  ) {
    void this.beat();
  }

  /** Sends nothing more. Other messages may follow at once: they share the fate of the last sleep. */
  stop(): void {
    this.isStopped = true;
  }

  /** Stops, waits for the last sleep, and throws if that was cancelled. */
  async finish(): Promise<void> {
    this.stop();
    await this.loan.finish(this.latest);
  }

  private get goesOn(): boolean {
    return !this.isStopped && !this.loan.signal.aborted;
  }

  private async beat(): Promise<void> {
    const startedAt = performance.now();
    let maySleep = false;
    await this.send(NAMED.query(MAY_SLEEP, [], TEXT_FORMAT), {
      route: (type) => (type === Backend.dataRow ? Route.take : Route.skip),
      take(row) {
        maySleep = decodeDataRow(row)[0]?.toString() === 't';
      },
    });
    const roundTrip = performance.now() - startedAt;
    if (!maySleep && this.goesOn)
      await this.send(NAMED.query(this.labelled('SELECT'), [], TEXT_FORMAT), IGNORE_REPLIES);

    const sql = this.labelled('SELECT pg_catalog.pg_sleep($1)');
    let running = { ended: Promise.resolve(), length: 0 };
    while (maySleep && this.goesOn) {
      const now = performance.now();
      // A distant server's round trip is no lateness, and has no cap.
      const length = Math.max(beatAfter(now - startedAt), Math.min(2 * roundTrip, LONGEST_BEAT_MS));
      const seconds = { type: TypeOid.float8, format: TEXT_FORMAT, bytes: Buffer.from((length / 1000).toFixed(3)) };
      // One sleep always waits behind the running one.
      const next = { ended: this.send(NAMED.query(sql, [seconds], TEXT_FORMAT), IGNORE_REPLIES), length };
      await running.ended;
      lateness.note(performance.now() - now - running.length);
      running = next;
    }
  }

  private labelled(sql: string): Buffer {
    return Buffer.concat([this.comment, Buffer.from(sql)]);
  }

  private async send(messages: Messages, handler: ReplyHandler): Promise<void> {
    const exchange = this.loan.start(messages, '', handler);
    this.latest = exchange;
    await exchange.finished;
    if (exchange.succeeded) return;
    const { C: code, M: message = '', D: detail, H: hint } = exchange.postgresError?.report ?? {};
    void this.loan.abort(code ? new SqlError(code, message, { detail, hint }) : connectionLost());
  }
}
