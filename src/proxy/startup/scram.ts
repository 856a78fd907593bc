// The client's side of SCRAM-SHA-256 (RFC 5802). That of node-postgres prepares passwords otherwise than Postgres.
import { isUtf8 } from 'node:buffer';
import { createHash, createHmac, pbkdf2, randomBytes } from 'node:crypto';
import type { TLSSocket } from 'node:tls';
import { promisify } from 'node:util';
import { saslprep } from '@mongodb-js/saslprep';
import { serialize } from 'pg-protocol';
import { SqlError, SqlState } from '../../common/errors.js';
import { FieldReader } from '../../wire/fields.js';
import {
  Authentication,
  PASSWORD_REQUEST,
  parseAuthentication,
  SCRAM,
  SCRAM_PLUS,
} from '../../wire/startup-messages.js';
import { protocolViolation } from '../../wire/startup-packets.js';
import { certificateHash } from './certificate-hash.js';
import { BackendRefusal, type Login } from './login.js';

/** Postgres's default is 4096. This allows hardened servers, and keeps one login to about a second of a thread. */
const MAX_ITERATIONS = 2_000_000;
const INVALID_PASSWORD = '28P01';
const KEY_BYTES = 32;
const SERVER_FIRST = /^r=(?<nonce>[^,]+),s=(?<salt>[^,]+),i=(?<iterations>[1-9]\d*)(,|$)/;

/**
 * Asks the client for its password, and proves it to Postgres by SCRAM bound to Postgres's certificate.
 * Both legs must have TLS. Returns once Postgres has shown that it knows the password too.
 */
export async function runScramForClient(login: Login): Promise<void> {
  const [likely, other] = spellingsOf(await askForPassword(login));
  try {
    await prove(likely, login);
  } catch (error) {
    if (!(error instanceof BackendRefusal && error.code === INVALID_PASSWORD) || other.equals(likely)) throw error;
    if (!(await login.restartSasl('required'))) throw error;
    await prove(other, login);
  }
}

/**
 * Postgres hashes a password as SASLprep gives it, or as it is if SASLprep refuses it. It departs from the standard
 * over a few characters that normalising replaces, so there is a second spelling to try.
 */
function spellingsOf(password: Buffer): [likely: Buffer, other: Buffer] {
  if (!isUtf8(password)) return [password, password];
  const text = password.toString();
  try {
    return [Buffer.from(saslprep(text) || text), password];
  } catch {
    return [password, Buffer.from(text.normalize('NFKC'))];
  }
}

function hmac(key: Buffer, text: string): Buffer {
  return createHmac('sha256', key).update(text).digest();
}

function failure(reason: string): SqlError {
  return new SqlError(SqlState.invalidAuthorizationSpecification, `SCRAM with Postgres failed: ${reason}`);
}

async function prove(password: Buffer, login: Login): Promise<void> {
  const socket = login.backend.socket as TLSSocket;
  const binding = certificateHash(socket.getPeerCertificate().raw);
  const header = binding ? 'p=tls-server-end-point,,' : 'n,,';
  const ourNonce = randomBytes(18).toString('base64');
  const clientFirst = `n=,r=${ourNonce}`;
  socket.write(serialize.sendSASLInitialResponseMessage(binding ? SCRAM_PLUS : SCRAM, header + clientFirst));

  const serverFirst = await readStep(login, Authentication.saslContinue);
  const { nonce, salt, iterations } = SERVER_FIRST.exec(serverFirst)?.groups ?? {};
  if (!nonce?.startsWith(ourNonce) || nonce === ourNonce) throw failure('its first message is malformed');
  if (Number(iterations) > MAX_ITERATIONS) throw failure(`it asks for more than ${MAX_ITERATIONS} iterations`);
  const salted = await promisify(pbkdf2)(
    password,
    Buffer.from(salt, 'base64'),
    Number(iterations),
    KEY_BYTES,
    'sha256',
  );

  const channel = Buffer.concat([Buffer.from(header), binding ?? Buffer.of()]);
  const clientFinal = `c=${channel.toString('base64')},r=${nonce}`;
  const transcript = [clientFirst, serverFirst, clientFinal].join();
  const clientKey = hmac(salted, 'Client Key');
  const signature = hmac(createHash('sha256').update(clientKey).digest(), transcript);
  const proof = Buffer.from(clientKey.map((byte, index) => byte ^ signature[index]));
  socket.write(serialize.sendSCRAMClientFinalMessage(`${clientFinal},p=${proof.toString('base64')}`));

  const [verifier] = (await readStep(login, Authentication.saslFinal)).split(',');
  const expected = hmac(hmac(salted, 'Server Key'), transcript).toString('base64');
  if (verifier !== `v=${expected}`) throw failure('it does not know the password');
}

async function askForPassword(login: Login): Promise<Buffer> {
  const answer = await login.challenge(PASSWORD_REQUEST);
  if (!answer) {
    await login.nextFromBackend();
    throw protocolViolation('Postgres did not wait for the SCRAM exchange');
  }
  const password = new FieldReader(answer.raw).cstring();
  if (password.length === 0) throw new SqlError(INVALID_PASSWORD, 'empty password returned by client');
  return password;
}

async function readStep(login: Login, expected: number): Promise<string> {
  const { code, data } = parseAuthentication(await login.nextFromBackend());
  if (code !== expected) throw protocolViolation('Postgres did not complete the SCRAM exchange');
  return data.toString('utf8');
}
