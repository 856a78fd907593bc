// The typed messages between StartupMessage and the first ReadyForQuery.
import type { SqlError } from '../common/errors.js';
import { protocolViolation } from './startup-packets.js';

export const MESSAGE_HEADER_BYTES = 5;

export interface Message {
  readonly type: string;
  readonly body: Buffer;
  readonly raw: Buffer;
}

/** The first field of an Authentication message, where the proxy tells them apart. */
export const Authentication = { ok: 0, cleartextPassword: 3, sasl: 10, saslContinue: 11, saslFinal: 12 } as const;

export const SCRAM_PLUS = 'SCRAM-SHA-256-PLUS';

/** The size of the whole message, from its header. */
export function messageLength(header: Buffer, maxBodyBytes: number): number {
  const bodyBytes = header.readUInt32BE(1) - 4;
  if (bodyBytes < 0 || bodyBytes > maxBodyBytes) throw protocolViolation('invalid message length during start-up');
  return MESSAGE_HEADER_BYTES + bodyBytes;
}

export function parseMessage(raw: Buffer): Message {
  return { type: String.fromCharCode(raw[0]), body: raw.subarray(MESSAGE_HEADER_BYTES), raw };
}

export function parseAuthentication({ type, body }: Message): { code: number; data: Buffer } {
  if (type !== 'R' || body.length < 4) throw protocolViolation('expected an authentication request from Postgres');
  return { code: body.readUInt32BE(0), data: body.subarray(4) };
}

export function parseStrings(body: Buffer): string[] {
  return body.toString('utf8').split('\0').slice(0, -1);
}

export function parseMechanisms(data: Buffer): string[] {
  return parseStrings(data).filter((name) => name !== '');
}

export function sqlStateOf(errorResponse: Message): string | undefined {
  const field = parseStrings(errorResponse.body).find((text) => text.startsWith('C'));
  return field?.slice(1);
}

function encodeMessage(type: string, body: Buffer): Buffer {
  const header = Buffer.alloc(MESSAGE_HEADER_BYTES, type);
  header.writeUInt32BE(4 + body.length, 1);
  return Buffer.concat([header, body]);
}

/** A list of strings, closed by an empty one. */
function encodeList(strings: readonly string[]): Buffer {
  return Buffer.from(`${strings.join('\0')}\0\0`);
}

function encodeAuthentication(code: number, data: Buffer): Buffer {
  const field = Buffer.alloc(4);
  field.writeUInt32BE(code);
  return encodeMessage('R', Buffer.concat([field, data]));
}

export const PASSWORD_REQUEST = encodeAuthentication(Authentication.cleartextPassword, Buffer.alloc(0));

export function encodeSaslOffer(mechanisms: readonly string[]): Buffer {
  return encodeAuthentication(Authentication.sasl, encodeList(mechanisms));
}

export function encodeFatal({ code, message, details }: SqlError): Buffer {
  const fields = ['SFATAL', 'VFATAL', `C${code}`, `M${message}`];
  if (details.detail) fields.push(`D${details.detail}`);
  if (details.hint) fields.push(`H${details.hint}`);
  return encodeMessage('E', encodeList(fields));
}
