import { serialize } from 'pg-protocol';
import type { SqlText } from '../../common/sql-text.js';
import { Framer, type Router } from '../../wire/framer.js';
import { type Messages, typeOf } from '../../wire/frontend.js';
import { postgresErrorIn, unpackError } from './errors.js';
import { asBuffer, type LoanEvent, type LoanRequest, type ReplyUse, type Settled } from './protocol.js';

/** Takes or skips the replies that an exchange fetches. Errors and notices never reach it. */
export type ReplyReader = Pick<Router, 'route'> & Partial<Pick<Router, 'take'>>;

/** The most that the relay is handed at once, so that it never holds a large result. */
const PIECE_BYTES = 256 * 1024;

/** Cuts the same bytes anew. A piece that is passed back to `next` is filled again, since fresh memory is slow to touch. */
type Pieces = Generator<Uint8Array, undefined, Uint8Array | undefined>;

/** Each piece has a buffer of its own. */
function* piecesOf(parts: readonly Buffer[]): Pieces {
  let left = parts.reduce((sum, part) => sum + part.length, 0);
  let index = 0;
  let at = 0;
  let spare: Uint8Array | undefined;
  while (left > 0) {
    const size = Math.min(left, PIECE_BYTES);
    const piece: Uint8Array = spare?.length === size ? spare : Buffer.allocUnsafeSlow(size);
    for (let filled = 0; filled < piece.length; ) {
      const copied = parts[index].copy(piece, filled, at);
      filled += copied;
      at += copied;
      if (at < parts[index].length) continue;
      index++;
      at = 0;
    }
    left -= piece.length;
    spare = yield piece;
  }
}

/** One group of messages to the backend, as the statement thread sees it. */
export class RemoteExchange {
  /** Resolves when the backend has nothing more to say about these messages. */
  readonly finished: Promise<Settled>;
  /** Resolves when the backend waits for COPY data (true), or never will (false). */
  readonly copying: Promise<boolean>;
  isFinished = false;
  /** What the reader threw. Later replies are then discarded. */
  readerFailure: unknown = null;
  private readonly framer: Framer | undefined;
  private readonly sent: Promise<void>;
  private onSettled!: (settled: Settled) => void;
  private onCopying!: (isCopying: boolean) => void;
  private onRoom: ((written: Uint8Array | undefined) => void) | null = null;

  constructor(
    private readonly request: (request: LoanRequest) => void,
    use: ReplyUse,
    messages: Messages,
    private readonly sql: SqlText,
    reader: ReplyReader | undefined,
  ) {
    this.finished = new Promise((resolve) => {
      this.onSettled = resolve;
    });
    this.copying = new Promise((resolve) => {
      this.onCopying = resolve;
    });
    this.framer = reader && new Framer({ pass() {}, take() {}, ...reader });
    const pieces = piecesOf([...messages.flat(), serialize.flush()]);
    request({ kind: 'start', use, types: messages.map(typeOf), bytes: pieces.next().value as Uint8Array });
    // The rest goes out whatever happens meanwhile: the backend must never be left with half a message.
    this.sent = this.writePieces(pieces);
  }

  /** Waits for the last reply, throws whatever went wrong, and gives the command tag if there is one. */
  async result(): Promise<string> {
    await this.sent;
    const { error, tag } = await this.finished;
    if (this.readerFailure !== null) throw this.readerFailure;
    if (error === null) return tag;
    throw 'report' in error ? postgresErrorIn(this.sql, error.report) : unpackError(error);
  }

  /** Resolves when the backend's socket has room for more. */
  async writeCopyData(bytes: Buffer): Promise<void> {
    await this.sent;
    await this.writePieces(piecesOf([bytes]));
  }

  endCopy(): void {
    this.request({ kind: 'endCopy' });
  }

  /** Cancels the statement, and makes this error its result. */
  giveUp(error: unknown): void {
    this.readerFailure ??= error;
    if (!this.isFinished) this.request({ kind: 'giveUp' });
  }

  receive(event: Exclude<LoanEvent, { kind: 'abort' }>): void {
    switch (event.kind) {
      case 'room':
        this.onRoom?.(event.bytes);
        break;
      case 'copying':
        this.onCopying(true);
        break;
      case 'replies':
        this.read(event.bytes);
        // Not at once: a port that is refilled as fast as it is read would keep the workers' replies waiting.
        setImmediate(() => this.request({ kind: 'consumed', bytes: event.bytes }));
        break;
      case 'settled':
        this.isFinished = true;
        this.read(event.bytes);
        this.onCopying(false);
        this.onSettled(event);
    }
  }

  private read(replies: Uint8Array): void {
    try {
      if (this.readerFailure === null) this.framer?.push(asBuffer(replies));
    } catch (error) {
      this.giveUp(error);
    }
  }

  private async writePieces(pieces: Pieces): Promise<void> {
    for (let piece = pieces.next().value; piece; ) piece = pieces.next(await this.write(piece)).value;
  }

  /** Gives the piece back, if the relay is done with it. */
  private write(bytes: Uint8Array): Promise<Uint8Array | undefined> {
    return new Promise((resolve) => {
      this.onRoom = resolve;
      this.request({ kind: 'write', bytes });
    });
  }
}
