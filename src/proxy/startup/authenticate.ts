import { TLSSocket } from 'node:tls';
import {
  Authentication,
  encodeSaslOffer,
  parseAuthentication,
  parseMechanisms,
  parseStrings,
  SCRAM_PLUS,
} from '../../wire/startup-messages.js';
import type { Exchange } from './exchange.js';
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
export async function authenticate(exchange: Exchange, needsChallenge: boolean): Promise<void> {
  let challenged = false;
  for (;;) {
    const message = await exchange.nextFromBackend();
    const { code, data } = parseAuthentication(message);
    if (code === Authentication.ok) {
      if (needsChallenge && !challenged) throw unchallengedClient();
      exchange.client.socket.write(message.raw);
      return;
    }
    challenged = true;
    if (code === Authentication.saslFinal) exchange.client.socket.write(message.raw);
    else if (code === Authentication.sasl) await offerSasl(exchange, message.raw, parseMechanisms(data));
    else await relayChallenge(exchange, message.raw);
  }
}

async function relayChallenge(exchange: Exchange, request: Buffer): Promise<void> {
  const answer = await exchange.challenge(request);
  if (answer) exchange.backend.socket.write(answer.raw);
}

/** Channel binding ties SCRAM to the certificate that the client sees, which may not be Postgres's. */
function offerSasl(exchange: Exchange, offer: Buffer, mechanisms: readonly string[]): Promise<void> {
  const client = exchange.client.socket;
  const backend = exchange.backend.socket;
  if (!mechanisms.includes(SCRAM_PLUS)) return relayChallenge(exchange, offer);
  if (!(client instanceof TLSSocket && backend instanceof TLSSocket)) {
    // libpq gives up when it is offered channel binding without TLS.
    return relayChallenge(exchange, encodeSaslOffer(mechanisms.filter((name) => name !== SCRAM_PLUS)));
  }
  if (haveSameCertificate(client, backend)) return relayChallenge(exchange, offer);
  // Cutting the offer is no help here: the client would say that it can bind, and Postgres would see a downgrade.
  return runScramForClient(exchange, mechanisms);
}

function haveSameCertificate(client: TLSSocket, backend: TLSSocket): boolean {
  const ours = client.getX509Certificate();
  return ours !== undefined && ours.fingerprint256 === backend.getPeerCertificate()?.fingerprint256;
}

/** Relays what follows AuthenticationOk, up to and including the first ReadyForQuery. */
export async function awaitReady(exchange: Exchange): Promise<BackendState> {
  const client = exchange.client.socket;
  const parameters = new Map<string, string>();
  let cancelKey: Buffer | undefined;
  // A dozen or more small messages go out in one write. On a failure, ending the socket sends them.
  client.cork();
  for (;;) {
    const { type, body, raw } = await exchange.nextFromBackend();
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
