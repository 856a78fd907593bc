import type { Socket } from 'node:net';
import { HEADER_SIZE } from '../../wire/codes.js';
import { type Message, messageLength, parseMessage } from '../../wire/startup-messages.js';

/** How far a peer may run ahead of us before its socket is paused. */
const READ_AHEAD_BYTES = 16 * 1024;

/** An 'error' event with no listener would end the process. 'close' follows it, and everyone acts on that. */
export function ignoreErrors(socket: Socket): void {
  socket.on('error', () => {});
}

/** One end of a connection during start-up: a socket that is read with `await`, until it is released. */
export class Peer {
  private chunks: Buffer[] = [];
  private bufferedBytes = 0;
  private ended = false;
  private wake: (() => void) | undefined;

  /** A read that the end of the stream cuts short throws `endedError()`. */
  constructor(
    readonly socket: Socket,
    private readonly endedError: () => Error,
  ) {
    socket.on('data', this.onData).on('end', this.onEnd).on('close', this.onEnd);
  }

  get hasUnreadBytes(): boolean {
    return this.bufferedBytes > 0;
  }

  assertOpen(): void {
    if (this.ended || this.socket.destroyed) throw this.endedError();
  }

  /** Waits for `length` bytes and leaves them unread. A later call takes over from one that still waits. */
  async peek(length: number): Promise<Buffer> {
    while (this.bufferedBytes < length) {
      this.assertOpen();
      this.socket.resume();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.chunks[0].length < length) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0].subarray(0, length);
  }

  async read(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    this.chunks[0] = this.chunks[0].subarray(length);
    this.bufferedBytes -= length;
    return bytes;
  }

  async peekMessage(maxBodyBytes: number): Promise<Message> {
    const header = await this.peek(HEADER_SIZE);
    return parseMessage(await this.peek(messageLength(header, maxBodyBytes)));
  }

  async readMessage(maxBodyBytes: number): Promise<Message> {
    const message = await this.peekMessage(maxBodyBytes);
    await this.read(message.raw.length);
    return message;
  }

  /** Pauses the socket, removes our listeners and returns the unread bytes. */
  release(): Buffer {
    this.socket.pause().off('data', this.onData).off('end', this.onEnd).off('close', this.onEnd);
    const unread = Buffer.concat(this.chunks);
    this.chunks = [];
    this.bufferedBytes = 0;
    this.ended = true;
    return unread;
  }

  private readonly onData = (chunk: Buffer): void => {
    this.chunks.push(chunk);
    this.bufferedBytes += chunk.length;
    if (this.bufferedBytes > READ_AHEAD_BYTES) this.socket.pause();
    this.wake?.();
  };

  private readonly onEnd = (): void => {
    this.ended = true;
    this.wake?.();
  };
}
