/**
 * Reads sockets, and writes plain ones, past Node's streams, which cost more per message than all the rest of the relay.
 * This is the one file that touches a socket's private handle. Whatever it does not find there, as on Windows or in
 * some later Node, it does through the stream instead.
 */
import { writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { TLSSocket } from 'node:tls';

interface Handle {
  readonly fd?: number;
  useUserBuffer?(buffer: Uint8Array): void;
}

/** One for all sockets: each read is dealt with before the next begins. */
const READ_BUFFER = Buffer.allocUnsafeSlow(64 * 1024);

/** The views of short reads are kept, so that relaying a short message allocates nothing. */
const SHORT_VIEWS = new Array<Buffer | undefined>(512).fill(undefined);

function viewOfRead(length: number): Buffer {
  if (length >= SHORT_VIEWS.length) return READ_BUFFER.subarray(0, length);
  SHORT_VIEWS[length] ??= READ_BUFFER.subarray(0, length);
  return SHORT_VIEWS[length];
}

function handleOf(socket: Socket): Handle | undefined {
  return (socket as { _handle?: Handle | null })._handle ?? undefined;
}

/** Node offers `onread` only to sockets that dial out. A spare socket shows where it keeps that option's two parts. */
function findOnreadSlots(): { buffer: symbol; callback: symbol } | undefined {
  const onread = { buffer: READ_BUFFER, callback: (): boolean => true };
  const spare = new Socket({ onread } as SocketConstructorOpts);
  const slotOf = (value: unknown): symbol | undefined =>
    Object.getOwnPropertySymbols(spare).find((slot) => Reflect.get(spare, slot) === value);
  const [buffer, callback] = [slotOf(onread.buffer), slotOf(onread.callback)];
  return buffer && callback && { buffer, callback };
}

const ONREAD_SLOTS = findOnreadSlots();

/** Like `socket.on('data')`, but a chunk is only lent: its bytes change once `onData` returns. */
export function readDirectly(socket: Socket, onData: (chunk: Buffer) => void): void {
  socket.on('data', onData);
  const handle = handleOf(socket);
  // Bytes that the stream already holds would be overtaken.
  if (!ONREAD_SLOTS || !handle?.useUserBuffer || socket.readableLength > 0) return;
  Reflect.set(socket, ONREAD_SLOTS.buffer, READ_BUFFER);
  Reflect.set(socket, ONREAD_SLOTS.callback, (length: number): void => {
    onData(viewOfRead(length));
  });
  handle.useUserBuffer(READ_BUFFER);
}

export class DirectWriter {
  /** Negative where there is none, or where bytes must be encrypted first. It is closed only after the socket has stopped being writable. */
  private readonly descriptor: number;
  private deferred: Buffer | null = null;

  constructor(private readonly socket: Socket) {
    this.descriptor = socket instanceof TLSSocket ? -1 : (handleOf(socket)?.fd ?? -1);
  }

  /** Like `socket.write`, but keeps no view of a lent chunk, and does nothing once the socket is closing. */
  write(chunk: Buffer): boolean {
    const { socket, deferred } = this;
    const bytes = deferred === null ? chunk : Buffer.concat([deferred, chunk]);
    this.deferred = null;
    if (!socket.writable) return true;
    const written = this.descriptor >= 0 && socket.writableLength === 0 ? this.writeNow(bytes) : 0;
    if (written === bytes.length) return true;
    const rest = written === 0 ? bytes : bytes.subarray(written);
    return socket.write(rest.buffer === READ_BUFFER.buffer ? Buffer.from(rest) : rest);
  }

  /** For bytes that nobody waits for until the next are written. Each write costs a system call, and wakes the peer. */
  writeWithNext(bytes: Buffer): void {
    this.deferred = this.deferred === null ? bytes : Buffer.concat([this.deferred, bytes]);
  }

  private writeNow(bytes: Buffer): number {
    try {
      return writeSync(this.descriptor, bytes, 0, bytes.length);
    } catch {
      // The socket is full, or broken. The stream then waits for room, or reports the fault.
      return 0;
    }
  }
}
