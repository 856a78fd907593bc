/** A payload is a JSON header and a body of raw bytes, cut into chunks that no event loop or Redis chokes on. */

import type { z } from 'zod';
import { SqlError, SqlState } from '../../common/errors.js';

export const CHUNK_BYTES = 512 * 1024;
const LENGTH_BYTES = 4;

export function damagedPayload(detail: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, 'a warehouse job was damaged on its way through Redis', {
    detail,
    hint: 'Run the statement again, and check that nothing else writes to the pg-forecast keys in Redis.',
  });
}

/** Undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** Makes each chunk when it is asked for, and without a copy if it lies within one part. */
export function* toChunks(header: unknown, body: readonly ArrayBufferView[]): Generator<Buffer> {
  const json = Buffer.from(JSON.stringify(header));
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32LE(json.length);
  let pieces: Uint8Array[] = [];
  let room = CHUNK_BYTES;
  for (let rest of [length, json, ...body].map(bytesOf)) {
    while (rest.length >= room) {
      const last = Buffer.from(rest.buffer, rest.byteOffset, room);
      yield pieces.length === 0 ? last : Buffer.concat([...pieces, last]);
      rest = rest.subarray(room);
      pieces = [];
      room = CHUNK_BYTES;
    }
    if (rest.length > 0) pieces.push(rest);
    room -= rest.length;
  }
  if (room < CHUNK_BYTES) yield Buffer.concat(pieces);
}

/** Believes no length beyond the bytes that really arrived. */
export class ChunkReader {
  private remaining: number;
  private chunk = 0;
  private offset = 0;

  constructor(private readonly chunks: readonly Uint8Array[]) {
    this.remaining = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  }

  header<T>(schema: z.ZodType<T>): T {
    const length = new DataView(this.take(LENGTH_BYTES)).getUint32(0, true);
    const parsed = schema.safeParse(parseJson(new TextDecoder().decode(this.take(length))));
    if (!parsed.success) throw damagedPayload('Its header is not valid.');
    return parsed.data;
  }

  /** A copy, which is aligned and can be transferred. */
  take(size: number): ArrayBuffer {
    if (size > this.remaining) throw damagedPayload('It is shorter than its header says.');
    this.remaining -= size;
    const bytes = new Uint8Array(size);
    for (let filled = 0; filled < size; ) {
      const piece = this.chunks[this.chunk].subarray(this.offset, this.offset + size - filled);
      bytes.set(piece, filled);
      filled += piece.length;
      this.offset += piece.length;
      if (this.offset === this.chunks[this.chunk].length) {
        this.chunk++;
        this.offset = 0;
      }
    }
    return bytes.buffer;
  }

  expectEnd(): void {
    if (this.remaining > 0) throw damagedPayload('It is longer than its header says.');
  }
}
