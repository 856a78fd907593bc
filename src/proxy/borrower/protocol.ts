/** What crosses the border between the relay's thread and the statement thread. */
import type { Completion, StatementReport } from '../../commands/context.js';
import type { Prepared } from '../../commands/prepare.js';
import type { Failure } from '../../common/errors.js';
import type { TextSettings } from '../../wire/encoding.js';
import type { Claim } from './claim.js';
import type { PackedError } from './errors.js';

/** A prepared statement as the relay keeps it between uses. */
export interface PackedPrepared extends Pick<Prepared, 'userTypes' | 'work'> {
  /** The whole of it, serialized, so that the size of its syntax tree costs the relay nothing. */
  readonly packed: Uint8Array;
}

/** The work that a client's `message` asks for: a Query to run, a Parse to prepare, or a Bind to bind or execute. */
export type Task =
  | { readonly name: 'run'; readonly message: Uint8Array; readonly inTransaction: boolean }
  | { readonly name: 'prepare'; readonly message: Uint8Array }
  | { readonly name: 'bind' | 'execute'; readonly message: Uint8Array; readonly prepared: Uint8Array };

export interface TaskResults {
  /** The last statement's tag, which the client has yet to get. */
  run: string;
  prepare: PackedPrepared;
  bind: null;
  execute: Completion;
}

/** What a task gives, or a `claim`. */
export type TaskResult = TaskResults[Task['name']] | Claim;

/**
 * Where the replies to an exchange go.
 * - `fetch`: to the statement thread.
 * - `pass`: to the client.
 * - `show`, `showRows`, `hide`: they answer a statement in our portal. The client gets all, all but the tag, or nothing.
 * - `copyIn`: nowhere, but the statement thread hears when the backend wants data.
 */
export type ReplyUse = 'fetch' | 'pass' | 'show' | 'showRows' | 'hide' | 'copyIn';

/** What a task asks of the borrowed connection. It has one exchange at a time. */
export type LoanRequest =
  /** `types` are those of all the exchange's messages, and `bytes` is as much of them as fits in one piece. */
  | { readonly kind: 'start'; readonly use: ReplyUse; readonly types: readonly number[]; readonly bytes: Uint8Array }
  /** A further piece, or COPY data. `room` answers it. */
  | { readonly kind: 'write'; readonly bytes: Uint8Array }
  | { readonly kind: 'endCopy' }
  /** One `replies` has been dealt with, and its buffer may be filled again. */
  | { readonly kind: 'consumed'; readonly bytes: Uint8Array }
  | { readonly kind: 'giveUp' }
  | { readonly kind: 'toClient'; readonly bytes: Uint8Array }
  /** Keeps the backend running a statement that starts with this comment, until the next exchange. */
  | { readonly kind: 'pulse'; readonly bytes: Uint8Array }
  /** Whether the open transaction block is ours, to be rolled back after a failure. */
  | { readonly kind: 'block'; readonly isOurs: boolean }
  | { readonly kind: 'timeout'; readonly milliseconds: number };

export type LoanEvent =
  | { readonly kind: 'replies'; readonly bytes: Uint8Array }
  /** It gives back the written piece if it can: large garbage would bring on a full collection of the relay's heap. */
  | { readonly kind: 'room'; readonly bytes?: Uint8Array }
  | { readonly kind: 'copying' }
  | Settled
  | { readonly kind: 'abort'; readonly reason: Failure };

/** The end of an exchange, with the last of its replies. */
export interface Settled {
  readonly kind: 'settled';
  readonly bytes: Uint8Array;
  /** The command tag, for a statement in our portal. */
  readonly tag: string;
  readonly hadRows: boolean;
  readonly error: PackedError | null;
  readonly text: TextSettings;
}

export interface TaskStart {
  readonly session: number;
  readonly task: Task;
  /** Whether an ordinary query has returned rows since the session's last task. */
  readonly followsRows: boolean;
  readonly text: TextSettings;
}

/** `unparsed` counts a statement that failed before it became a task. `reset` is for DISCARD ALL. */
export interface SessionEvent {
  readonly kind: 'unparsed' | 'reset' | 'end';
  readonly session: number;
}

/** An `id` is that of a task, or of a `claim`, which asks whether a long message is ours. */
export type ToThread =
  | ({ readonly kind: 'task'; readonly id: number } & TaskStart)
  | { readonly kind: 'claim'; readonly id: number; readonly message: Uint8Array; readonly text: TextSettings }
  | (LoanEvent & { readonly id: number })
  | SessionEvent
  | { readonly kind: 'close' };

export type TaskMessage =
  | LoanRequest
  | { readonly kind: 'done'; readonly result: TaskResult }
  | { readonly kind: 'failed'; readonly error: PackedError };

/** The reports of statements that have ended go with their task's next message, since each message wakes the relay. */
export type FromThread =
  { readonly kind: 'ready' } | (TaskMessage & { readonly id: number; readonly reports?: readonly StatementReport[] });

interface Port {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
}

/** A message's `bytes` are moved, not copied, so they must have a buffer of their own. */
export function post(port: Port, message: ToThread | FromThread): void {
  port.postMessage(message, 'bytes' in message && message.bytes ? [message.bytes.buffer as ArrayBuffer] : []);
}

/** A Buffer arrives as a plain array. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
