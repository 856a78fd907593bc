import { Authentication, type Message, parseAuthentication, sqlStateOf } from '../../wire/startup-messages.js';
import { protocolViolation } from '../../wire/startup-packets.js';
import { ClientGone } from './client.js';
import { MAX_BACKEND_BODY_BYTES } from './greeting.js';
import type { Peer } from './peer.js';
import type { Encryption } from './upstream.js';

/** Postgres's PG_MAX_AUTH_TOKEN_LENGTH. */
const MAX_ANSWER_BYTES = 65_535;

/** Postgres ended start-up with an ErrorResponse, which the client gets as it is. */
export class BackendRefusal extends Error {
  readonly code: string | undefined;

  constructor(readonly response: Message) {
    super('Postgres refused the connection');
    this.code = sqlStateOf(response);
  }
}

/** The two ends of one start-up. */
export class Login {
  constructor(
    readonly client: Peer,
    public backend: Peer,
    /** Gives a new backend that has the same StartupMessage, or nothing if `sslmode` or Postgres will not have it so. */
    private readonly greetAgain: (encryption: Encryption) => Promise<Peer | undefined>,
  ) {}

  /** Leaves the backend for a new one, which has just offered SASL too. False if there is none. */
  async restartSasl(encryption: Encryption): Promise<boolean> {
    this.backend.socket.destroy();
    const backend = await this.greetAgain(encryption);
    if (!backend) return false;
    this.backend = backend;
    return parseAuthentication(await this.nextFromBackend()).code === Authentication.sasl;
  }

  /** The backend's next message that needs a decision. Notices are passed on, and an error is thrown. */
  async nextFromBackend(): Promise<Message> {
    for (;;) {
      const message = await this.backend.readMessage(MAX_BACKEND_BODY_BYTES);
      if (message.type === 'E') throw new BackendRefusal(message);
      if (message.type !== 'N') return message;
      this.client.socket.write(message.raw);
    }
  }

  /**
   * Sends the client a challenge and returns its answer, or nothing if the backend speaks first:
   * it may have given up waiting, and the last token of a GSSAPI exchange needs no answer.
   */
  async challenge(request: Buffer): Promise<Message | undefined> {
    const { client, backend } = this;
    client.socket.write(request);
    const speaker = await Promise.race([client, backend].map((peer) => peer.peek(1).then(() => peer)));
    if (speaker === backend) return undefined;
    const answer = await client.readMessage(MAX_ANSWER_BYTES);
    if (answer.type === 'X') throw new ClientGone();
    if (answer.type !== 'p') throw protocolViolation('expected a password response');
    return answer;
  }
}
