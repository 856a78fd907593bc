import type { Socket } from 'node:net';
import type { Logger } from 'pino';
import type { StatementReport } from '../commands/context.js';
import type { Limits } from '../common/limits.js';
import type { StatementThread } from './borrower/thread.js';

export interface SessionOptions {
  readonly limits: Limits;
  readonly statements: StatementThread;
  readonly logger: Logger;
  readonly onStatement: (report: StatementReport) => void;
}

/** A client and its backend, just after the first ReadyForQuery has been relayed. Both sockets are paused. */
export interface Link {
  readonly client: Socket;
  readonly backend: Socket;
  /** Bytes that were read during start-up and belong to the session. */
  readonly fromClient: Buffer;
  readonly fromBackend: Buffer;
  /** The ParameterStatus values so far. */
  readonly parameters: Map<string, string>;
  /** Sends this backend a CancelRequest, and settles once Postgres has taken it. Never rejects. */
  cancelBackend(): Promise<void>;
}

/** A running session. It ends both sockets when either closes. */
export interface SessionControl {
  /** The client sent a CancelRequest: stop our own work, or pass it to the backend. */
  cancel(): Promise<void>;
  /** Close, with 57P01, as soon as no statement or transaction is open. */
  drain(): void;
}
