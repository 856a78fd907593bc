import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { join } from 'node:path';
import { checkServerIdentity, connect as connectTls, createSecureContext, type SecureContext } from 'node:tls';
import { SqlError, SqlState } from '../../common/errors.js';
import { ALPN_PROTOCOL, SSL_REQUEST } from '../../wire/startup-packets.js';
import { ignoreErrors, Peer } from './peer.js';
import type { Upstream } from './upstream-url.js';

/** For both legs. Keep-alive finds dead peers, and stops a NAT from forgetting a connection that idles in training. */
export const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 } as const;

/** `offered` uses TLS if the server has it. */
export type Encryption = 'none' | 'offered' | 'required';

/** The cause goes to the log. A client that has not authenticated learns nothing of the network behind the proxy. */
class UpstreamError extends SqlError {
  constructor(
    message: string,
    override readonly cause?: unknown,
  ) {
    super(SqlState.connectionFailure, message, {
      hint: "Postgres may be down or restarting. The proxy's log has the cause.",
    });
  }
}

class TlsError extends UpstreamError {
  override readonly details = {
    hint: "Check sslmode and sslrootcert in the proxy's upstream URL. Its log has the cause.",
  };

  constructor(cause: unknown) {
    super('pg-forecast could not set up TLS with Postgres', cause);
  }
}

function backendPeer(socket: Socket): Peer {
  return new Peer(socket, () => new UpstreamError('Postgres closed the connection during start-up', socket.errored));
}

/** Opens sockets to Postgres as the URL's `sslmode` asks, and keeps them until they close. */
export class Dialer {
  /** Each open socket, with a function that stops keeping it. */
  private readonly sockets = new Map<Socket, () => void>();
  private readonly secureContext: SecureContext;

  constructor(readonly upstream: Upstream) {
    this.secureContext = createSecureContext({ ca: upstream.rootCertificates });
  }

  /** Makes the first attempt of the `sslmode`. Aborting `signal` destroys the socket, now or later. */
  async dial(signal: AbortSignal): Promise<Peer> {
    const { sslMode } = this.upstream;
    if (sslMode === 'disable' || sslMode === 'allow') return this.dialWith('none', signal);
    if (sslMode !== 'prefer') return this.dialWith('required', signal);
    try {
      return await this.dialWith('offered', signal);
    } catch (error) {
      if (!(error instanceof TlsError)) throw error;
      return this.dialWith('none', signal);
    }
  }

  /** `address` picks one server, where the host's name stands for several. */
  async dialWith(encryption: Encryption, signal: AbortSignal, address = this.upstream.host): Promise<Peer> {
    signal.throwIfAborted();
    const { port, connectTimeoutMs } = this.upstream;
    const socket = address.startsWith('/')
      ? connect({ path: join(address, `.s.PGSQL.${port}`) })
      : connect({ host: address, port, ...SOCKET_OPTIONS });
    this.keep(socket, signal);
    const giveUp = (): Socket => socket.destroy(new Error(`no answer within connect_timeout (${connectTimeoutMs} ms)`));
    const timer = connectTimeoutMs > 0 ? setTimeout(giveUp, connectTimeoutMs) : undefined;
    try {
      await once(socket, 'connect');
      return encryption === 'none' ? backendPeer(socket) : await this.requestTls(socket, encryption, signal);
    } catch (error) {
      socket.destroy();
      throw error instanceof TlsError ? error : new UpstreamError('pg-forecast could not connect to Postgres', error);
    } finally {
      clearTimeout(timer);
    }
  }

  destroyAll(): void {
    for (const socket of this.sockets.keys()) socket.destroy(new Error('the proxy is closing'));
  }

  private keep(socket: Socket, signal: AbortSignal): void {
    // With an error, so that whoever waits for 'connect' or 'secureConnect' wakes.
    const destroy = (): Socket => socket.destroy(new Error('the connection attempt was given up'));
    const forget = (): void => {
      this.sockets.delete(socket);
      signal.removeEventListener('abort', destroy);
    };
    ignoreErrors(socket);
    this.sockets.set(socket, forget);
    signal.addEventListener('abort', destroy);
    socket.once('close', forget);
  }

  private async requestTls(socket: Socket, encryption: Encryption, signal: AbortSignal): Promise<Peer> {
    const plain = backendPeer(socket);
    socket.write(SSL_REQUEST);
    const answer = (await plain.read(1)).toString('latin1');
    // Anything more, an error message included, could come from a man in the middle.
    if (plain.hasUnreadBytes || !'SN'.includes(answer)) throw new Error('unexpected answer to SSLRequest');
    if (answer === 'N') {
      if (encryption === 'required') throw new TlsError(new Error('the server does not support TLS'));
      return plain;
    }
    plain.release();

    const { host, sslMode, rootCertificates } = this.upstream;
    const secure = connectTls({
      socket,
      secureContext: this.secureContext,
      servername: isIP(host) ? undefined : host,
      ALPNProtocols: [ALPN_PROTOCOL],
      // As in libpq, having root certificates turns on the check of the chain in every mode.
      rejectUnauthorized: sslMode.startsWith('verify') || rootCertificates !== undefined,
      checkServerIdentity: (_name, certificate) =>
        sslMode === 'verify-full' ? checkServerIdentity(host, certificate) : undefined,
    });
    // From here on only the TLS socket may be destroyed. If the one under it goes first, during a TLS callback,
    // Node frees the OpenSSL state that is in use, and the process dies of a segmentation fault.
    this.sockets.get(socket)?.();
    this.keep(secure, signal);
    try {
      await once(secure, 'secureConnect');
    } catch (error) {
      throw new TlsError(error);
    }
    return backendPeer(secure);
  }
}
