// The untyped packets that may open a connection.
import { SqlError, SqlState } from '../common/errors.js';
import { int32 } from './fields.js';

const CANCEL_REQUEST_CODE = 80877102;
const SSL_REQUEST_CODE = 80877103;
const GSSENC_REQUEST_CODE = 80877104;
const PROTOCOL_MAJOR = 3;

/** The length and the request code. */
const HEADER_BYTES = 8;
/** Postgres's MAX_STARTUP_PACKET_LENGTH, which does not count the length itself. */
const MAX_PACKET_BYTES = 10_000 + 4;
const PROCESS_ID_BYTES = 4;
/** Protocol 3.2 allows this much; 3.0 always has 4 bytes. */
const MAX_SECRET_BYTES = 256;

/** The first byte of a TLS handshake. No packet starts so: its length would be far past the limit. */
export const TLS_HANDSHAKE_BYTE = 0x16;
export const ALPN_PROTOCOL = 'postgresql';

export interface StartupMessage {
  readonly kind: 'startup';
  readonly parameters: ReadonlyMap<string, string>;
  /** Forwarded as it is, so that Postgres negotiates the minor version and the `_pq_.` options. */
  readonly raw: Buffer;
}

export interface CancelRequest {
  readonly kind: 'cancel';
  /** The process ID and the secret together, as in the body of BackendKeyData. */
  readonly key: Buffer;
}

export type StartupPacket = StartupMessage | CancelRequest | { readonly kind: 'ssl' } | { readonly kind: 'gssenc' };

export function protocolViolation(message: string): SqlError {
  return new SqlError(SqlState.protocolViolation, message);
}

/** Postgres answers this with silence. node-postgres counts on that: ended early, it sends a Terminate and no packet. */
export class BadPacketLength extends SqlError {
  constructor(what: string) {
    super(SqlState.protocolViolation, `invalid length of ${what}`);
  }
}

/** The size of the whole packet, from its first four bytes. */
export function packetLength(start: Buffer): number {
  const length = start.readUInt32BE(0);
  if (length < HEADER_BYTES || length > MAX_PACKET_BYTES) throw new BadPacketLength('startup packet');
  return length;
}

export function parseStartupPacket(raw: Buffer): StartupPacket {
  const code = raw.readUInt32BE(4);
  const body = raw.subarray(HEADER_BYTES);
  if (code === SSL_REQUEST_CODE || code === GSSENC_REQUEST_CODE) {
    if (body.length > 0) throw protocolViolation('invalid length of encryption request');
    return { kind: code === SSL_REQUEST_CODE ? 'ssl' : 'gssenc' };
  }
  if (code === CANCEL_REQUEST_CODE) {
    const secretBytes = body.length - PROCESS_ID_BYTES;
    if (secretBytes < 1 || secretBytes > MAX_SECRET_BYTES) throw new BadPacketLength('cancel key');
    return { kind: 'cancel', key: body };
  }
  const major = code >>> 16;
  if (major !== PROTOCOL_MAJOR) {
    throw new SqlError(
      SqlState.featureNotSupported,
      `unsupported frontend protocol ${major}.${code & 0xffff}: pg-forecast supports protocol ${PROTOCOL_MAJOR}`,
    );
  }
  return { kind: 'startup', parameters: parseParameters(body), raw };
}

function parseParameters(body: Buffer): Map<string, string> {
  const strings = body.toString('utf8').split('\0');
  const parameters = new Map<string, string>();
  let index = 0;
  for (; index + 1 < strings.length && strings[index] !== ''; index += 2) {
    parameters.set(strings[index], strings[index + 1]);
  }
  // The closing NUL splits into two empty strings.
  if (index !== strings.length - 2 || strings[index + 1] !== '') {
    throw protocolViolation('invalid startup packet layout: expected terminator as last byte');
  }
  return parameters;
}

/** Postgres reads `replication` as `database` or a boolean, which may be any unambiguous prefix. */
export function isReplication({ parameters }: StartupMessage): boolean {
  const value = parameters.get('replication');
  return value !== undefined && !/^(f|fa|fal|fals|false|n|no|of|off|0)$/i.test(value);
}

function encodePacket(code: number, body: Buffer): Buffer {
  return Buffer.concat([int32(HEADER_BYTES + body.length), int32(code), body]);
}

export const SSL_REQUEST = encodePacket(SSL_REQUEST_CODE, Buffer.alloc(0));

export function encodeCancelRequest(key: Buffer): Buffer {
  return encodePacket(CANCEL_REQUEST_CODE, key);
}
