import { TLSSocket } from 'node:tls';
import { SqlState } from '../../common/errors.js';
import { type Message, sqlStateOf } from '../../wire/startup-messages.js';
import type { StartupMessage } from '../../wire/startup-packets.js';
import type { Peer } from './peer.js';
import type { Dialer, Encryption } from './upstream.js';

/** Far above any real message of start-up. It stops a server that is not Postgres from filling our memory. */
export const MAX_BACKEND_BODY_BYTES = 1024 * 1024;

/** A backend that has the client's StartupMessage, and whose verdict on it is still unread. */
export interface Greeting {
  readonly backend: Peer;
  /** NegotiateProtocolVersion, if Postgres sent it. */
  readonly negotiation?: Message;
  readonly refused: boolean;
}

/**
 * Sends the StartupMessage to a new backend. Under `allow` and `prefer`, a refusal by pg_hba.conf is tried again
 * with the other kind of connection, before the client has seen anything.
 */
export async function greetBackend(dialer: Dialer, startup: StartupMessage, signal: AbortSignal): Promise<Greeting> {
  const first = await greet(await dialer.dial(signal), startup);
  const encryption = first.refused ? secondChoice(dialer, first.backend) : undefined;
  if (!encryption) return first;
  let second: Greeting;
  try {
    second = await greet(await dialer.dialWith(encryption, signal), startup);
  } catch {
    // Postgres's own refusal says more than a failure to connect the other way.
    return first;
  }
  const [kept, dropped] = second.refused ? [first, second] : [second, first];
  dropped.backend.socket.destroy();
  return kept;
}

/** For a login that has to start again. Nothing, if the `sslmode` or pg_hba.conf rules this encryption out. */
export async function greetAgain(
  dialer: Dialer,
  startup: StartupMessage,
  encryption: Encryption,
  signal: AbortSignal,
): Promise<Peer | undefined> {
  if (encryption === 'none' && dialer.upstream.sslMode !== 'prefer') return undefined;
  const { backend, refused } = await greet(await dialer.dialWith(encryption, signal), startup);
  return refused ? undefined : backend;
}

function secondChoice({ upstream }: Dialer, backend: Peer): Encryption | undefined {
  if (upstream.sslMode === 'allow') return 'required';
  return upstream.sslMode === 'prefer' && backend.socket instanceof TLSSocket ? 'none' : undefined;
}

async function greet(backend: Peer, startup: StartupMessage): Promise<Greeting> {
  backend.socket.write(startup.raw);
  let negotiation: Message | undefined;
  let verdict = await backend.peekMessage(MAX_BACKEND_BODY_BYTES);
  if (verdict.type === 'v') {
    negotiation = await backend.readMessage(MAX_BACKEND_BODY_BYTES);
    verdict = await backend.peekMessage(MAX_BACKEND_BODY_BYTES);
  }
  const refused = verdict.type === 'E' && sqlStateOf(verdict) === SqlState.invalidAuthorizationSpecification;
  return { backend, negotiation, refused };
}
