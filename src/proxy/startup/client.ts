import { constants } from 'node:crypto';
import type { Socket } from 'node:net';
import { createSecureContext, type SecureContext, TLSSocket } from 'node:tls';
import {
  ALPN_PROTOCOL,
  type CancelRequest,
  packetLength,
  parseStartupPacket,
  protocolViolation,
  type StartupMessage,
  TLS_HANDSHAKE_BYTE,
} from '../../wire/startup-packets.js';
import { ignoreErrors, Peer } from './peer.js';

/** How long a refused client has to read its error and hang up. */
const LINGER_MS = 1000;

export interface ClientTls {
  /** PEM: the certificate, then any intermediates. */
  readonly cert: string | Buffer;
  /** PEM, with no passphrase. */
  readonly key: string | Buffer;
  /** Refuse clients that do not use TLS. */
  readonly required?: boolean;
}

/** The client hung up, as psql does before it prompts for a password. */
export class ClientGone extends Error {
  constructor() {
    super('the client left during start-up');
  }
}

export function createClientContext({ cert, key }: ClientTls): SecureContext {
  try {
    if (cert.length === 0 || key.length === 0) throw new Error('the file is empty');
    const secureOptions = constants.SSL_OP_NO_RENEGOTIATION | constants.SSL_OP_NO_TICKET;
    return createSecureContext({ cert, key, secureOptions, minVersion: 'TLSv1.2' });
  } catch (error) {
    const { reason, message } = error as Error & { reason?: string };
    throw new Error(
      `cannot use the TLS certificate and key (a matching PEM pair, no passphrase): ${reason ?? message}`,
    );
  }
}

function clientPeer(socket: Socket): Peer {
  ignoreErrors(socket);
  return new Peer(socket, () => new ClientGone());
}

/** The client's leg, from its first byte to its request. `peer` changes when TLS starts. */
export class ClientLeg {
  peer: Peer;
  private handshaking = false;

  constructor(
    socket: Socket,
    private readonly secureContext: SecureContext | undefined,
  ) {
    this.peer = clientPeer(socket);
  }

  get encrypted(): boolean {
    return this.peer.socket instanceof TLSSocket;
  }

  /** Answers requests for encryption, each at most once, and returns the packet that follows them. */
  async readRequest(): Promise<StartupMessage | CancelRequest> {
    const [firstByte] = await this.peer.peek(1);
    if (firstByte === TLS_HANDSHAKE_BYTE) await this.acceptDirectTls();
    const answered = new Set<string>();
    for (;;) {
      const length = packetLength(await this.peer.peek(4));
      const packet = parseStartupPacket(await this.peer.read(length));
      if (packet.kind === 'startup' || packet.kind === 'cancel') return packet;
      if (this.encrypted || answered.has(packet.kind)) throw protocolViolation('encryption was already negotiated');
      answered.add(packet.kind);
      // Such bytes could have been put there by a man in the middle, to pass as part of the encrypted stream.
      if (this.peer.hasUnreadBytes) throw protocolViolation('received unencrypted data after an encryption request');
      const context = packet.kind === 'ssl' ? this.secureContext : undefined;
      this.peer.socket.write(context ? 'S' : 'N');
      if (context) await this.startTls(context);
    }
  }

  /** Sends a last message, if the client can read one, and closes. */
  close(lastMessage: Buffer = Buffer.alloc(0)): void {
    const { socket } = this.peer;
    this.peer.release();
    if (this.handshaking || !socket.writable) {
      socket.destroy();
      return;
    }
    // Closing with unread input would reset the connection, and could lose the message.
    socket.end(lastMessage).resume();
    setTimeout(() => socket.destroy(), LINGER_MS).unref();
  }

  private async acceptDirectTls(): Promise<void> {
    this.handshaking = true;
    if (!this.secureContext) throw protocolViolation('direct TLS was asked for, but the proxy has no certificate');
    const socket = await this.startTls(this.secureContext);
    if (socket.alpnProtocol !== ALPN_PROTOCOL) {
      throw protocolViolation(`direct TLS needs the ALPN protocol "${ALPN_PROTOCOL}"`);
    }
  }

  private async startTls(secureContext: SecureContext): Promise<TLSSocket> {
    const plain = this.peer.socket;
    plain.unshift(this.peer.release());
    const socket = new TLSSocket(plain, { isServer: true, secureContext, ALPNProtocols: [ALPN_PROTOCOL] });
    this.peer = clientPeer(socket);
    this.handshaking = true;
    await new Promise<void>((resolve, reject) => {
      const onClose = (): void => reject(new ClientGone());
      socket.once('close', onClose).once('secure', () => {
        socket.off('close', onClose);
        resolve();
      });
    });
    this.handshaking = false;
    return socket;
  }
}
