import { TLSSocket } from 'node:tls';
import { SqlError, SqlState } from '../../common/errors.js';
import {
  Authentication,
  couldHaveBound,
  encodeSaslOffer,
  parseAuthentication,
  parseMechanisms,
  parseStrings,
  SCRAM_PLUS,
} from '../../wire/startup-messages.js';
import type { Login } from './login.js';
import { runScramForClient } from './scram.js';
import { unchallengedClient } from './trust-guard.js';

export interface BackendState {
  readonly parameters: Map<string, string>;
  /** The body of BackendKeyData. */
  readonly cancelKey: Buffer | undefined;
}

/**
 * Relays authentication, up to and including AuthenticationOk. Only answers to challenges reach the backend,
 * so a statement sent ahead of time cannot run for a client that is then refused.
 */
export async function authenticate(login: Login, needsChallenge: boolean): Promise<void> {
  let challenged = false;
  for (;;) {
    const message = await login.nextFromBackend();
    const { code, data } = parseAuthentication(message);
    if (code === Authentication.ok) {
      if (needsChallenge && !challenged) throw unchallengedClient();
      login.client.socket.write(message.raw);
      return;
    }
    challenged = true;
    if (code === Authentication.saslFinal) login.client.socket.write(message.raw);
    else if (code === Authentication.sasl) await offerSasl(login, message.raw, parseMechanisms(data));
    else await relayChallenge(login, message.raw);
  }
}

async function relayChallenge(login: Login, request: Buffer): Promise<void> {
  const answer = await login.challenge(request);
  if (answer) login.backend.socket.write(answer.raw);
}

/** Channel binding ties SCRAM to the certificate that the client sees, which may not be Postgres's. */
function offerSasl(login: Login, offer: Buffer, mechanisms: readonly string[]): Promise<void> {
  const client = login.client.socket;
  const backend = login.backend.socket;
  if (!mechanisms.includes(SCRAM_PLUS)) return relayChallenge(login, offer);
  if (!(client instanceof TLSSocket && backend instanceof TLSSocket)) return offerUnbound(login, mechanisms);
  if (haveSameCertificate(client, backend)) return relayChallenge(login, offer);
  // Cutting the offer is no help here: the client would say that it can bind, and Postgres would see a downgrade.
  return runScramForClient(login);
}

/** libpq gives up when it is offered channel binding without TLS, so that is cut from the offer. */
async function offerUnbound(login: Login, mechanisms: readonly string[]): Promise<void> {
  const answer = await login.challenge(encodeSaslOffer(mechanisms.filter((name) => name !== SCRAM_PLUS)));
  if (!answer) return;
  // The proof covers this flag, which Postgres takes for a downgrade. Without TLS, it is what the client would meet directly.
  if (couldHaveBound(answer) && !(await login.restartSasl('none'))) {
    const message = 'the client asks for channel binding without TLS, and pg-forecast must use TLS to reach Postgres';
    throw new SqlError(SqlState.invalidAuthorizationSpecification, message, {
      hint: 'Connect with TLS, which needs --tls-cert on the proxy, or turn off channel binding (enableChannelBinding in node-postgres).',
    });
  }
  login.backend.socket.write(answer.raw);
}

function haveSameCertificate(client: TLSSocket, backend: TLSSocket): boolean {
  const ours = client.getX509Certificate();
  return ours !== undefined && ours.fingerprint256 === backend.getPeerCertificate()?.fingerprint256;
}

/** Relays what follows AuthenticationOk, up to and including the first ReadyForQuery. */
export async function awaitReady(login: Login): Promise<BackendState> {
  const client = login.client.socket;
  const parameters = new Map<string, string>();
  let cancelKey: Buffer | undefined;
  // A dozen or more small messages go out in one write. On a failure, ending the socket sends them.
  client.cork();
  for (;;) {
    const { type, body, raw } = await login.nextFromBackend();
    client.write(raw);
    if (type === 'K') cancelKey = Buffer.from(body);
    if (type === 'S') {
      const [name, value] = parseStrings(body);
      parameters.set(name, value);
    }
    if (type === 'Z') break;
  }
  client.uncork();
  return { parameters, cancelKey };
}
