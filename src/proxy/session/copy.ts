/**
 * Runs pg-copy-streams on a borrowed connection. It expects a `pg` connection of its own, sends a simple Query and
 * stops at any message that it does not know, so it gets a facade that shows it the COPY messages alone.
 */
import { Readable, Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import type { Connection } from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { serialize } from 'pg-protocol';
import { type SqlText, textOf } from '../../common/sql-text.js';
import { Backend, Frontend, HEADER_SIZE, TEXT_FORMAT } from '../../wire/codes.js';
import { Route } from '../../wire/framer.js';
import { IGNORE_REPLIES } from './exchange.js';
import type { Loan, Messages } from './loan.js';
import { CLOSE_PORTAL, EXECUTE, portalMessages } from './own-messages.js';

const MERGED_MESSAGE_SIZE = 64 * 1024;
/** Below this, a loop beats the call into `Buffer.copy`. */
const SHORT_ROW = 64;

/** Postgres sends one CopyData per row, and the library makes objects per message, so rows are merged first. */
class RowMerger {
  private merged = Buffer.alloc(0);
  private length = HEADER_SIZE;

  constructor(private readonly emit: (message: Buffer) => void) {}

  add(bytes: Buffer, start: number, end: number): void {
    const count = end - start;
    if (this.length + count > this.merged.length) {
      this.flush();
      this.merged = Buffer.allocUnsafe(Math.max(MERGED_MESSAGE_SIZE, HEADER_SIZE + count));
    }
    const { merged, length } = this;
    if (count > SHORT_ROW) bytes.copy(merged, length, start, end);
    else for (let index = 0; index < count; index++) merged[length + index] = bytes[start + index];
    this.length += count;
  }

  flush(): void {
    if (this.length === HEADER_SIZE) return;
    this.merged[0] = Backend.copyData;
    this.merged.writeInt32BE(this.length - 1, 1);
    this.emit(this.merged.subarray(0, this.length));
    this.length = HEADER_SIZE;
  }
}

function copyMessages(loan: Loan, sql: SqlText): Messages {
  loan.signal.throwIfAborted();
  return [...portalMessages(loan.relay.codec.encode(textOf(sql)), [], TEXT_FORMAT), EXECUTE];
}

export async function copyOut(
  loan: Loan,
  sql: SqlText,
  checkRowSize: (size: number) => void,
  onData: (chunk: Buffer) => void,
): Promise<void> {
  const messages = [...copyMessages(loan, sql), CLOSE_PORTAL];
  // The library replaces the one data listener that it expects to find.
  const stream = new Readable({ read: () => {} }).on('data', () => {});
  const rows = copyTo(textOf(sql));
  rows.submit({ stream, query: () => {} } as unknown as Connection);

  const merger = new RowMerger((message) => stream.push(message));
  const exchange = loan.start(messages, sql, {
    route(type, size, bytes, start, available) {
      if (type !== Backend.copyData) return Route.skip;
      if (available < size) {
        checkRowSize(size);
        return size;
      }
      merger.add(bytes, start + HEADER_SIZE, start + size);
      return Route.skip;
    },
  });
  rows.on('data', (chunk: Buffer) => {
    try {
      if (exchange.handlerFailure === null) onData(chunk);
    } catch (error) {
      exchange.giveUp(error);
    }
  });

  await exchange.finished;
  merger.flush();
  stream.push(serialize.copyDone());
  await finished(rows);
  await loan.finish(exchange);
}

/** The members that `pg` itself calls, which the library's type declarations leave out. */
interface CopyFromCallbacks {
  handleCopyInResponse(): void;
  handleReadyForQuery(): void;
}

export async function copyIn(loan: Loan, sql: SqlText, chunks: Iterable<Buffer>): Promise<void> {
  const { relay } = loan;
  const rows = copyFrom(textOf(sql)) as ReturnType<typeof copyFrom> & CopyFromCallbacks;
  let accepted = false;
  let onAccepted: () => void;
  const acceptance = new Promise<void>((resolve) => {
    onAccepted = resolve;
  });
  // No Close may follow the Execute: the backend would take it for a broken COPY.
  const exchange = loan.start(copyMessages(loan, sql), sql, {
    route(type) {
      accepted ||= type === Backend.copyInResponse;
      if (accepted) onAccepted();
      return Route.skip;
    },
  });
  await Promise.race([acceptance, exchange.finished]);

  if (accepted) {
    const stream = new Writable({
      write(bytes: Buffer, _encoding, written) {
        if (bytes.length !== HEADER_SIZE || bytes[0] !== Frontend.copyDone) {
          relay.toBackend(bytes);
          void relay.drained().then(() => written());
          return;
        }
        relay.send([bytes, serialize.flush()], null);
        void exchange.finished.then(() => rows.handleReadyForQuery());
        written();
      },
    });
    rows.submit({ stream, query: () => {} } as unknown as Connection);
    rows.handleCopyInResponse();
    // The library hangs if it is destroyed early, so a failure just ends the data. Our error then rolls it back.
    await pipeline(async function* () {
      for (const chunk of chunks) {
        if (exchange.isFinished || loan.signal.aborted) return;
        yield chunk;
        await setImmediate();
      }
    }, rows);
  }
  await loan.finish(exchange);
  await loan.exchange([CLOSE_PORTAL], '', IGNORE_REPLIES);
}
