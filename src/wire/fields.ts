import { SqlError, SqlState } from '../common/errors.js';
import { HEADER_SIZE } from './codes.js';

/** Reads the fields of one message, and never past its end. What it returns are views of the message. */
export class FieldReader {
  private at = HEADER_SIZE;

  constructor(private readonly message: Buffer) {}

  byte(): number {
    return this.message[this.advance(1)];
  }

  uint16(): number {
    return this.message.readUInt16BE(this.advance(2));
  }

  int32(): number {
    return this.message.readInt32BE(this.advance(4));
  }

  uint32(): number {
    return this.message.readUInt32BE(this.advance(4));
  }

  cstring(): Buffer {
    const end = this.message.indexOf(0, this.at);
    return this.message.subarray(this.advance(end < 0 ? -1 : end + 1 - this.at), end);
  }

  /** A statement's or portal's name. Latin-1 keeps its bytes, whatever the client's encoding. */
  name(): string {
    return this.cstring().toString('latin1');
  }

  /** A length and that many bytes; a length of -1 is NULL. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.message.subarray(this.advance(length), this.at);
  }

  list<T>(read: () => T): T[] {
    return Array.from({ length: this.uint16() }, read);
  }

  private advance(count: number): number {
    if (count < 0 || this.at + count > this.message.length) {
      throw new SqlError(SqlState.protocolViolation, 'invalid message format');
    }
    this.at += count;
    return this.at - count;
  }
}

export const NUL = Buffer.of(0);

export function uint16(value: number): Buffer {
  return Buffer.of(value >> 8, value);
}

export function int32(value: number): Buffer {
  return Buffer.of(value >> 24, value >> 16, value >> 8, value);
}

export function name(text: string): Buffer {
  return Buffer.from(`${text}\0`, 'latin1');
}

export function list<T>(items: readonly T[], write: (item: T) => Buffer): Buffer[] {
  return [uint16(items.length), ...items.map(write)];
}

export function value(bytes: Buffer | null): Buffer[] {
  return bytes === null ? [int32(-1)] : [int32(bytes.length), bytes];
}

/** A message as its parts, so that large values need not be copied. */
export function messageParts(type: number, fields: readonly Buffer[]): Buffer[] {
  const length = fields.reduce((sum, field) => sum + field.length, 4);
  return [Buffer.of(type, length >> 24, length >> 16, length >> 8, length), ...fields];
}

export function message(type: number, fields: readonly Buffer[]): Buffer {
  return Buffer.concat(messageParts(type, fields));
}
