import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { serialize } from 'pg-protocol';
import { SqlError, SqlState } from '../../common/errors.js';
import { Authentication, PASSWORD_REQUEST, parseAuthentication, parseStrings } from '../../wire/startup-messages.js';
import { protocolViolation } from '../../wire/startup-packets.js';
import type { Exchange } from './exchange.js';

interface SaslSession {
  readonly mechanism: string;
  readonly response: string;
}

/** node-postgres exports its SCRAM client, but has no types for it. */
interface Sasl {
  startSession(mechanisms: readonly string[], stream: Socket, maxIterations: number): SaslSession;
  continueSession(session: SaslSession, password: string, serverData: string, stream: Socket): Promise<void>;
  finalizeSession(session: SaslSession, serverData: string): void;
}

const sasl: Sasl = createRequire(import.meta.url)('pg/lib/crypto/sasl.js');

/** Postgres's default is 4096. This allows hardened servers, and keeps one login to about a second of a thread. */
const MAX_ITERATIONS = 2_000_000;
const INVALID_PASSWORD = '28P01';

/**
 * Asks the client for its password, and proves it to Postgres by SCRAM bound to Postgres's certificate.
 * Both legs must have TLS. Returns once Postgres has shown that it knows the password too.
 */
export async function runScramForClient(exchange: Exchange, mechanisms: readonly string[]): Promise<void> {
  const password = await askForPassword(exchange);
  const { socket } = exchange.backend;
  const session = sasl.startSession(mechanisms, socket, MAX_ITERATIONS);
  socket.write(serialize.sendSASLInitialResponseMessage(session.mechanism, session.response));

  const serverFirst = await readStep(exchange, Authentication.saslContinue);
  await checked(() => sasl.continueSession(session, password, serverFirst, socket));
  socket.write(serialize.sendSCRAMClientFinalMessage(session.response));

  const serverFinal = await readStep(exchange, Authentication.saslFinal);
  await checked(() => sasl.finalizeSession(session, serverFinal));
}

async function askForPassword(exchange: Exchange): Promise<string> {
  const answer = await exchange.challenge(PASSWORD_REQUEST);
  if (!answer) {
    await exchange.nextFromBackend();
    throw protocolViolation('Postgres did not wait for the SCRAM exchange');
  }
  const [password] = parseStrings(answer.body);
  if (!password) throw new SqlError(INVALID_PASSWORD, 'empty password returned by client');
  return password;
}

async function readStep(exchange: Exchange, expected: number): Promise<string> {
  const { code, data } = parseAuthentication(await exchange.nextFromBackend());
  if (code !== expected) throw protocolViolation('Postgres did not complete the SCRAM exchange');
  return data.toString('utf8');
}

async function checked(step: () => void | Promise<void>): Promise<void> {
  try {
    await step();
  } catch (error) {
    const reason = (error as Error).message;
    throw new SqlError(SqlState.invalidAuthorizationSpecification, `SCRAM with Postgres failed: ${reason}`);
  }
}
