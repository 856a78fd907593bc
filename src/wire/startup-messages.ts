// The typed messages between StartupMessage and the first ReadyForQuery.
import type { SqlError } from '../common/errors.js';
import { encodeReport } from './backend.js';
import { Backend, HEADER_SIZE } from './codes.js';
import { UTF8 } from './encoding.js';
import { FieldReader, int32, message, NUL, name } from './fields.js';
import { protocolViolation } from './startup-packets.js';

const AUTHENTICATION_TYPE = 0x52;

export interface Message {
  readonly type: string;
  readonly body: Buffer;
  readonly raw: Buffer;
}

/** The first field of an Authentication message, where the proxy tells them apart. */
export const Authentication = { ok: 0, cleartextPassword: 3, sasl: 10, saslContinue: 11, saslFinal: 12 } as const;

export const SCRAM = 'SCRAM-SHA-256';
export const SCRAM_PLUS = 'SCRAM-SHA-256-PLUS';

/** The size of the whole message, from its header. */
export function messageLength(header: Buffer, maxBodyBytes: number): number {
  const bodyBytes = header.readUInt32BE(1) - 4;
  if (bodyBytes < 0 || bodyBytes > maxBodyBytes) throw protocolViolation('invalid message length during start-up');
  return HEADER_SIZE + bodyBytes;
}

export function parseMessage(raw: Buffer): Message {
  return { type: String.fromCharCode(raw[0]), body: raw.subarray(HEADER_SIZE), raw };
}

export function parseAuthentication({ type, body }: Message): { code: number; data: Buffer } {
  if (type !== 'R' || body.length < 4) throw protocolViolation('expected an authentication request from Postgres');
  return { code: body.readUInt32BE(0), data: body.subarray(4) };
}

export function parseStrings(body: Buffer): string[] {
  return body.toString('utf8').split('\0').slice(0, -1);
}

export function parseMechanisms(data: Buffer): string[] {
  return parseStrings(data).filter((mechanism) => mechanism !== '');
}

/** Whether a SASLInitialResponse has SCRAM's flag `y`: the client can bind to a channel, but was not offered that. */
export function couldHaveBound({ raw }: Message): boolean {
  const fields = new FieldReader(raw);
  return fields.name() === SCRAM && fields.value()?.toString('latin1', 0, 1) === 'y';
}

export function sqlStateOf(errorResponse: Message): string | undefined {
  const field = parseStrings(errorResponse.body).find((text) => text.startsWith('C'));
  return field?.slice(1);
}

export const PASSWORD_REQUEST = message(AUTHENTICATION_TYPE, [int32(Authentication.cleartextPassword)]);

export function encodeSaslOffer(mechanisms: readonly string[]): Buffer {
  return message(AUTHENTICATION_TYPE, [int32(Authentication.sasl), ...mechanisms.map(name), NUL]);
}

export function encodeFatal(error: SqlError): Buffer {
  const { detail, hint } = error.details;
  const report = { S: 'FATAL', V: 'FATAL', C: error.code, M: error.message, D: detail, H: hint };
  return encodeReport(Backend.error, report, UTF8);
}
