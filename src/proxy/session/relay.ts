import type { Socket } from 'node:net';
import { serialize } from 'pg-protocol';
import { decodeCommandTag, decodeReport, type Report } from '../../wire/backend.js';
import { Backend, HEADER_SIZE } from '../../wire/codes.js';
import { codecOf, type TextCodec, type TextSettings } from '../../wire/encoding.js';
import { FieldReader } from '../../wire/fields.js';
import { Framer, flows, Route, type Router } from '../../wire/framer.js';
import { type Messages, typeOf } from '../../wire/frontend.js';
import { LONGEST_FIELD, ReportClipper } from '../../wire/report-clipper.js';
import type { Link } from '../types.js';
import { DirectWriter } from './direct-io.js';
import { ReplyQueue } from './reply-queue.js';

/** Hears the backend's replies to messages that we sent. */
export interface ReplyListener {
  /** As a Router's; a listener that answers `take` gets the message through `take`. */
  route(type: number, size: number, bytes: Buffer, start: number, available: number): number;
  take(message: Buffer): void;
  error(report: Report): void;
  /** One of its messages has had its last reply, or never will. */
  done(succeeded: boolean): void;
}

export const SWALLOW: ReplyListener = { route: () => Route.skip, take() {}, error() {}, done() {} };

export interface RelayEvents {
  /** The backend is ready for a query, outside any transaction. */
  idle(): void;
  discarded(what: 'DISCARD ALL' | 'DEALLOCATE ALL'): void;
  /** The backend's socket has filled up, or has room again. */
  pressure(): void;
}

const IDLE = 0x49;
const LETTER_D = 0x44;
/** Parts of a message up to this size are joined, for fewer writes. */
const SMALL_MESSAGE = 16 * 1024;

/** The settings that we follow are short. Others, such as `search_path`, are as long as the user likes. */
const LONGEST_NOTED_PARAMETER = 256;

function textSettingsOf({ parameters }: Link): TextSettings {
  return {
    clientEncoding: parameters.get('client_encoding') ?? 'UTF8',
    serverEncoding: parameters.get('server_encoding') ?? 'UTF8',
    standardConformingStrings: parameters.get('standard_conforming_strings') !== 'off',
  };
}

/** Writes to both sockets, and routes what the backend sends: to the client, or to the part of us that asked. */
export class Relay implements Router {
  readonly framer = new Framer(this);
  readonly replies = new ReplyQueue<ReplyListener>((listener, succeeded) => listener.done(succeeded));
  codec: TextCodec;
  text: TextSettings;
  inTransaction = false;
  /** Set when an ordinary query returns rows, for RESULT_SCAN's warning. */
  passedRows = false;
  /** Gets the replies that a listener diverts. */
  diverted: ((bytes: Buffer) => void) | null = null;
  /** A command tag that goes to the client before the next reply of its own, unless that is an error. */
  tagOfNextCommit: Buffer | null = null;
  private tagIsDue = false;
  /** Messages of ours, which wait for the end of one that is partly passed on. */
  private readonly unsent: Buffer[] = [];
  /** Set while a long error for a listener goes by. */
  private clipper: ReportClipper | null = null;
  private backendIsHeld = false;
  private onSettled: (() => void) | null = null;
  private onDrained: (() => void) | null = null;
  private readonly client: Socket;
  private readonly backend: Socket;
  private readonly clientWriter: DirectWriter;
  private readonly backendWriter: DirectWriter;

  constructor(
    private readonly link: Link,
    private readonly events: RelayEvents,
  ) {
    this.client = link.client;
    this.backend = link.backend;
    this.clientWriter = new DirectWriter(link.client);
    this.backendWriter = new DirectWriter(link.backend);
    this.text = textSettingsOf(link);
    this.codec = codecOf(this.text);
    this.client.on('drain', () => this.resumeBackend());
    this.backend.on('drain', () => {
      this.onDrained?.();
      events.pressure();
    });
  }

  get backendIsFull(): boolean {
    return this.backend.writableNeedDrain;
  }

  /** Whether the backend's socket is done with every buffer that it was given. */
  get backendIsFlushed(): boolean {
    return this.backend.writableLength === 0;
  }

  /** For whole messages of ours. */
  toClient(bytes: Buffer): void {
    if (this.framer.bytesToPass > 0) this.unsent.push(bytes);
    else this.pass(bytes);
  }

  /** For bytes whose messages are already in the reply queue, or have no reply. */
  toBackend(bytes: Buffer): void {
    if (!this.backendWriter.write(bytes)) this.events.pressure();
  }

  /** Stops reading the backend, or goes on. */
  holdBackend(isHeld: boolean): void {
    if (isHeld === this.backendIsHeld) return;
    this.backendIsHeld = isHeld;
    if (isHeld) this.backend.pause();
    else this.resumeBackend();
  }

  /** Goes on reading, unless the client or the statement thread is behind. */
  resumeBackend(): void {
    if (!this.backendIsHeld && !this.client.writableNeedDrain) this.backend.resume();
  }

  send(messages: Messages, listener: ReplyListener | null): void {
    for (const message of messages) this.replies.sent(typeOf(message), listener);
    const parts = messages.flat();
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    this.backend.cork();
    for (const part of size <= SMALL_MESSAGE ? [Buffer.concat(parts, size)] : parts) this.toBackend(part);
    this.backend.uncork();
  }

  /** For a message whose effect and reply can wait until the backend is next written to. */
  sendWithNext(message: Buffer, listener: ReplyListener): void {
    this.replies.sent(message[0], listener);
    this.backendWriter.writeWithNext(message);
  }

  /** Resolves when all that was sent has been answered, or the backend is waiting for COPY data. */
  async settled(): Promise<void> {
    if (this.isSettled) return;
    if (!this.replies.synced) this.toBackend(serialize.flush());
    await new Promise<void>((resolve) => {
      this.onSettled = resolve;
    });
  }

  /** Resolves when the backend's socket has room, or is closed. */
  async drained(): Promise<void> {
    if (!this.backendIsFull || !this.backend.writable) return;
    await new Promise<void>((resolve) => {
      this.onDrained = resolve;
    });
  }

  fromBackend(chunk: Buffer): void {
    const { synced } = this.replies;
    if (this.clipper) this.clip(this.clipper, chunk);
    this.framer.push(this.unsent.length > 0 ? this.sendUnsent(chunk) : chunk);
    if (this.tagIsDue) this.sendTag();
    if (this.onSettled === null) return;
    if (this.isSettled) this.settle();
    // A COPY has swallowed the Sync that we counted on to flush its last reply.
    else if (synced && !this.replies.synced) this.toBackend(serialize.flush());
  }

  /** The connection is closing: nothing more will be answered. */
  abandon(): void {
    this.replies.abandon();
    this.onDrained?.();
    this.settle();
  }

  route(type: number, size: number, bytes: Buffer, start: number, available: number): number {
    const listener = this.replies.owner;
    if (this.tagOfNextCommit !== null && listener === null && type !== Backend.notice) {
      this.tagIsDue = type !== Backend.error;
      if (this.tagIsDue) return Route.hold;
      this.tagOfNextCommit = null;
    }
    if (listener === null && (type === Backend.dataRow || type === Backend.copyData)) {
      this.passedRows ||= type === Backend.dataRow;
      return Route.pass;
    }
    switch (type) {
      // These three come at any time.
      case Backend.notice:
      case Backend.notification:
        return Route.pass;
      case Backend.parameterStatus:
        if (size > LONGEST_NOTED_PARAMETER) return Route.pass;
        if (available < size) return size;
        this.noteParameter(bytes.subarray(start, start + size));
        return Route.pass;
      case Backend.readyForQuery:
        if (available < size) return size;
        this.inTransaction = bytes[start + HEADER_SIZE] !== IDLE;
        if (!this.inTransaction) this.events.idle();
        break;
      case Backend.commandComplete:
        if (available < size) return size;
        if (bytes[start + HEADER_SIZE] === LETTER_D) this.noteTag(bytes.subarray(start, start + size));
        break;
      case Backend.error:
        if (listener === null) break;
        if (available === size || size <= LONGEST_FIELD) return Route.take;
        this.clipper = new ReportClipper(type, size);
        this.clipper.push(bytes.subarray(start + HEADER_SIZE, start + available));
        return Route.skip;
    }
    const route = listener === null ? Route.pass : listener.route(type, size, bytes, start, available);
    if (flows(route)) this.replies.received(type);
    return route;
  }

  pass(bytes: Buffer): void {
    if (!this.clientWriter.write(bytes) && this.client.writableNeedDrain) this.backend.pause();
  }

  divert(bytes: Buffer): void {
    this.diverted?.(bytes);
  }

  take(message: Buffer): void {
    const listener = this.replies.owner;
    if (message[0] !== Backend.error) {
      listener?.take(message);
    } else {
      const report = decodeReport(message, this.codec);
      // After a fatal error the connection closes, before the listener could report it.
      if (report.S === 'FATAL' || report.V === 'FATAL' || report.V === 'PANIC') this.client.end(message);
      else listener?.error(report);
    }
    this.replies.received(message[0]);
  }

  private clip(clipper: ReportClipper, chunk: Buffer): void {
    clipper.push(chunk);
    if (!clipper.isComplete) return;
    this.clipper = null;
    this.take(clipper.message(this.codec));
  }

  /** Returns what is left of the chunk, after the message that was in the way. */
  private sendUnsent(chunk: Buffer): Buffer {
    const { bytesToPass } = this.framer;
    if (bytesToPass > chunk.length) return chunk;
    this.framer.push(chunk.subarray(0, bytesToPass));
    for (const bytes of this.unsent.splice(0)) this.pass(bytes);
    return chunk.subarray(bytesToPass);
  }

  private sendTag(): void {
    this.clientWriter.writeWithNext(this.tagOfNextCommit as Buffer);
    this.tagOfNextCommit = null;
    this.tagIsDue = false;
    this.framer.resume();
  }

  private get isSettled(): boolean {
    return this.replies.isEmpty || this.replies.copyingIn;
  }

  private settle(): void {
    this.onSettled?.();
    this.onSettled = null;
  }

  private noteTag(message: Buffer): void {
    const tag = decodeCommandTag(message);
    if (tag === 'DISCARD ALL' || tag === 'DEALLOCATE ALL') this.events.discarded(tag);
  }

  private noteParameter(message: Buffer): void {
    const fields = new FieldReader(message);
    const name = fields.name();
    this.link.parameters.set(name, fields.name());
    if (name !== 'client_encoding' && name !== 'standard_conforming_strings') return;
    this.text = textSettingsOf(this.link);
    this.codec = codecOf(this.text);
  }
}
