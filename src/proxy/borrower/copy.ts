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
import { Backend, Frontend, HEADER_SIZE } from '../../wire/codes.js';
import { Route } from '../../wire/framer.js';
import type { Messages } from '../../wire/frontend.js';
import { CLOSE_PORTAL } from './own-messages.js';
import type { RemoteLoan } from './remote-loan.js';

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

export async function copyOut(
  loan: RemoteLoan,
  messages: Messages,
  sql: SqlText,
  checkRowSize: (size: number) => void,
  onData: (chunk: Buffer) => void,
): Promise<void> {
  // The library replaces the one data listener that it expects to find.
  const stream = new Readable({ read: () => {} }).on('data', () => {});
  const rows = copyTo(textOf(sql));
  rows.submit({ stream, query: () => {} } as unknown as Connection);

  const merger = new RowMerger((message) => stream.push(message));
  const exchange = loan.start('fetch', [...messages, CLOSE_PORTAL], sql, {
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
      if (exchange.readerFailure === null) onData(chunk);
    } catch (error) {
      exchange.giveUp(error);
    }
  });

  await exchange.finished;
  merger.flush();
  stream.push(serialize.copyDone());
  await finished(rows);
  await exchange.result();
}

/** The members that `pg` itself calls, which the library's type declarations leave out. */
interface CopyFromCallbacks {
  handleCopyInResponse(): void;
  handleReadyForQuery(): void;
}

export async function copyIn(
  loan: RemoteLoan,
  messages: Messages,
  sql: SqlText,
  chunks: Iterable<Buffer>,
): Promise<void> {
  const rows = copyFrom(textOf(sql)) as ReturnType<typeof copyFrom> & CopyFromCallbacks;
  const exchange = loan.start('copyIn', messages, sql);
  if (await exchange.copying) {
    const stream = new Writable({
      write(bytes: Buffer, _encoding, written) {
        if (bytes.length !== HEADER_SIZE || bytes[0] !== Frontend.copyDone) {
          exchange.writeCopyData(bytes).then(() => written(), written);
          return;
        }
        exchange.endCopy();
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
  await exchange.result();
  loan.signal.throwIfAborted();
}
